// SPDX-License-Identifier: GPL-2.0-only
/*
 * The groups are formed by maximum distance to the average vector (MDAV), and tightened by
 * exchanging chips. A group's stand-ins lie along its principal axes in a fixed pattern, so they
 * follow from its mean and covariance alone, and nothing in them says how its chips lay.
 */
#include "model/profile/condense.h"

#include <gsl/gsl_eigen.h>
#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/rng.h"
#include "base/util.h"
#include "model/math/pca.h"
#include "model/math/vector.h"

/* A group has at least this many chips and stand-ins, and fewer than twice as many stand-ins. */
#define GROUP_SIZE PROFILE_MIN_CHIPS
#define MAX_GROUP (2 * GROUP_SIZE)
/* Chips are similar if they are near in the principal components of their first few values. */
#define PLACING_VALUES 6
#define DIMENSIONS 10
#define CHIPS_PER_DIMENSION 6
/* The small components tell which path is critical, so size counts only to this power. */
#define SIZE_POWER 0.125
#define READING_SD 0.001
/* An exchange must gain more than rounding could, or it might be undone for ever. */
#define LEAST_GAIN 1e-9
/* Exchanges cost the square of the lot, and hardly move the broad groups of a large one. */
#define MAX_EXCHANGED 300
/* No reading is so far from 1, and a file could not hold it. */
#define MAX_LOG 100

struct condensation {
	const struct profile *chips;
	struct profile *profile;
	size_t n, *members; /* the chips that are kept; they end up sorted by group */
	size_t n_groups;
	double (*places)[DIMENSIONS]; /* for each chip of the lot */
};

/* Where a group starts, among @n chips or stand-ins. */
static size_t start_of(const struct condensation *job, size_t group, size_t n)
{
	return group * n / job->n_groups;
}

/* A delay says what Fmax does, in steps so coarse that chips would be grouped by their rounding. */
static bool places_chips(const struct profile *chips, size_t value)
{
	return chips->logs[value] && value != VALUE_STEP &&
	       (value != VALUE_DELAY || !chips->logs[VALUE_FMAX]);
}

/* As [feature][member], for the caller to free. */
static double *placing_columns(const struct condensation *job, size_t *n_features)
{
	const struct profile *chips = job->chips;
	size_t n_points = grid_size(&chips->grid);
	double *columns = xcalloc(PLACING_VALUES * n_points * job->n, sizeof(double)),
	       *to = columns;

	*n_features = 0;
	for (size_t value = 0; value < MAX_VALUES && *n_features < PLACING_VALUES * n_points;
	     value++) {
		if (!places_chips(chips, value))
			continue;
		for (size_t point = 0; point < n_points; point++)
			for (size_t i = 0; i < job->n; i++)
				*to++ = chips->logs[value]
						   [point * chips->n_chips + job->members[i]];
		*n_features += n_points;
	}
	return columns;
}

static void place_chips(struct condensation *job)
{
	size_t n_features, most = job->n / CHIPS_PER_DIMENSION;
	double *columns = placing_columns(job, &n_features);
	double *features = xcalloc(n_features, sizeof(double));
	struct pca pca;

	pca_init(&pca, n_features);
	for (size_t k = 0; k < n_features; k++)
		pca.features[k].noise = READING_SD;
	pca_fit(&pca, columns, job->n, most < DIMENSIONS ? most : DIMENSIONS);
	for (size_t i = 0; i < job->n; i++) {
		double *place = job->places[job->members[i]];

		for (size_t k = 0; k < n_features; k++)
			features[k] = columns[k * job->n + i];
		pca_project(&pca, features, place);
		for (size_t k = 0; k < pca.n; k++)
			place[k] *= pow(pca.sd[k], SIZE_POWER);
	}
	pca_free(&pca);
	free(features);
	free(columns);
}

/* Sort the members from @first on by their distance from @place. */
static void sort_from(struct condensation *job, size_t first, const double *place)
{
	size_t n = job->n - first, *members = job->members + first;
	size_t *order = xcalloc(n, sizeof(size_t));
	double *squares = xcalloc(n, sizeof(double));

	for (size_t i = 0; i < n; i++)
		for (size_t k = 0; k < DIMENSIONS; k++)
			squares[i] += pow(job->places[members[i]][k] - place[k], 2);
	gsl_sort_index(order, squares, 1, n);
	for (size_t i = 0; i < n; i++)
		order[i] = members[order[i]];
	memcpy(members, order, n * sizeof(size_t));
	free(squares);
	free(order);
}

/* The chip furthest from the mean of those that are left takes its neighbours with it. */
static void form_groups(struct condensation *job)
{
	for (size_t group = 0; group + 1 < job->n_groups; group++) {
		size_t first = start_of(job, group, job->n);
		double mean[DIMENSIONS] = {};

		for (size_t i = first; i < job->n; i++)
			vector_add(mean, 1 / (double)(job->n - first), job->places[job->members[i]],
				   DIMENSIONS);
		sort_from(job, first, mean);
		sort_from(job, first, job->places[job->members[job->n - 1]]);
	}
}

struct centroid {
	double place[DIMENSIONS], share; /* of each member in it */
};

/* Exchange two members if that lessens the sum of squares about their groups' centroids. */
static bool try_exchange(struct condensation *job, size_t i, size_t k, struct centroid *of_i,
			 struct centroid *of_k)
{
	size_t chip = job->members[i];
	double step[DIMENSIONS], gain = 0;

	for (size_t d = 0; d < DIMENSIONS; d++) {
		step[d] = job->places[job->members[k]][d] - job->places[chip][d];
		gain += step[d] * (2 * (of_i->place[d] - of_k->place[d]) +
				   step[d] * (of_i->share + of_k->share));
	}
	if (!(gain > LEAST_GAIN))
		return false;
	job->members[i] = job->members[k];
	job->members[k] = chip;
	vector_add(of_i->place, of_i->share, step, DIMENSIONS);
	vector_add(of_k->place, -of_k->share, step, DIMENSIONS);
	return true;
}

/* MDAV is greedy, and its last groups get the chips that no other wanted. */
static void tighten_groups(struct condensation *job)
{
	struct centroid centroids[PROFILE_MAX_STAND_INS / GROUP_SIZE] = {};
	size_t group_of[MAX_EXCHANGED] = {};

	for (size_t group = 0, i = 0; group < job->n_groups; group++) {
		size_t end = start_of(job, group + 1, job->n);
		struct centroid *centroid = &centroids[group];

		centroid->share = 1 / (double)(end - i);
		for (; i < end; i++) {
			group_of[i] = group;
			vector_add(centroid->place, centroid->share, job->places[job->members[i]],
				   DIMENSIONS);
		}
	}
	for (bool moved = true; moved;) {
		moved = false;
		for (size_t i = 0; i < job->n; i++)
			for (size_t k = 0; group_of[k] != group_of[i]; k++)
				moved |= try_exchange(job, i, k, &centroids[group_of[i]],
						      &centroids[group_of[k]]);
	}
}

struct chip_group {
	const size_t *members;
	size_t n_members, first, n; /* the last two are of its stand-ins */
	double *shares; /* of each member in its sum */
};

/*
 * Leave the stand-ins of one reading as sums of the members' departures from their mean. With as
 * many stand-ins as members, each sum has one term. With fewer, the terms have random signs, which
 * keeps the covariance on average.
 */
static void sketch(const struct chip_group *group, const double *logs, double *stand_ins)
{
	double mean = 0;

	for (size_t i = 0; i < group->n_members; i++)
		mean += logs[group->members[i]] / (double)group->n_members;
	for (size_t i = 0; i < group->n_members; i++)
		stand_ins[i % group->n] += group->shares[i] * (logs[group->members[i]] - mean);
	vector_centre(stand_ins, group->n);
	for (size_t k = 0; k < group->n; k++)
		stand_ins[k] += mean;
}

/* What the sums of a group have in common, over all readings. */
struct group_moments {
	double products[MAX_GROUP * MAX_GROUP], totals[MAX_GROUP];
};

static void add_moments(struct group_moments *moments, const double *stand_ins, size_t n)
{
	double gaps[MAX_GROUP];

	memcpy(gaps, stand_ins, n * sizeof(double));
	vector_centre(gaps, n);
	vector_add(moments->totals, 1, gaps, n);
	for (size_t i = 0; i < n; i++)
		vector_add(moments->products + i * n, gaps[i], gaps, n);
}

/* The rotation that takes the sums to the principal axes, and those to a pattern of cosines. */
static void find_rotation(struct group_moments *moments, size_t n, double *rotation)
{
	double axes[MAX_GROUP * MAX_GROUP], sizes[MAX_GROUP];
	gsl_matrix_view products = gsl_matrix_view_array(moments->products, n, n);
	gsl_matrix_view vectors = gsl_matrix_view_array(axes, n, n);
	gsl_vector_view values = gsl_vector_view_array(sizes, n);
	gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(n);

	gsl_eigen_symmv(&products.matrix, &values.vector, &vectors.matrix, workspace);
	gsl_eigen_symmv_free(workspace);
	gsl_eigen_symmv_sort(&values.vector, &vectors.matrix, GSL_EIGEN_SORT_VAL_DESC);
	gsl_matrix_transpose(&vectors.matrix);
	for (size_t rank = 0; rank + 1 < n; rank++) {
		const double *axis = axes + rank * n;
		double size = copysign(sqrt(2 / (double)n), vector_dot(axis, moments->totals, n));

		for (size_t k = 0; k < n; k++)
			vector_add(rotation + k * n,
				   size * cos(M_PI * ((double)k + 0.5) * (double)(rank + 1) /
					      (double)n),
				   axis, n);
	}
}

static void rotate(double *stand_ins, size_t n, const double *rotation)
{
	double gaps[MAX_GROUP], mean;

	memcpy(gaps, stand_ins, n * sizeof(double));
	mean = vector_centre(gaps, n);
	for (size_t k = 0; k < n; k++) {
		double log_value =
			fmax(-MAX_LOG, fmin(mean + vector_dot(rotation + k * n, gaps, n), MAX_LOG));

		stand_ins[k] = PROFILE_LOG_UNIT * round(log_value / PROFILE_LOG_UNIT);
	}
}

static void draw_shares(struct chip_group *group)
{
	double n = (double)group->n, size = sqrt(n * n / (n - 1) / (double)group->n_members);
	struct rng rng = { group->first };

	group->shares = xcalloc(group->n_members, sizeof(double));
	for (size_t i = 0; i < group->n_members; i++)
		group->shares[i] = group->n == group->n_members ?
					   1 :
					   copysign(size, rng_uniform(&rng, -1, 1));
}

static void condense_group(const struct condensation *job, struct chip_group *group)
{
	const struct profile *chips = job->chips, *profile = job->profile;
	size_t n_points = grid_size(&chips->grid);
	double rotation[MAX_GROUP * MAX_GROUP] = {};
	struct group_moments moments = {};

	draw_shares(group);
	for (size_t value = 0; value < MAX_VALUES; value++) {
		for (size_t point = 0; chips->logs[value] && point < n_points; point++) {
			double *stand_ins = profile->logs[value] + point * profile->n_chips +
					    group->first;

			sketch(group, chips->logs[value] + point * chips->n_chips, stand_ins);
			add_moments(&moments, stand_ins, group->n);
		}
	}
	free(group->shares);
	find_rotation(&moments, group->n, rotation);
	for (size_t value = 0; value < MAX_VALUES; value++)
		for (size_t point = 0; chips->logs[value] && point < n_points; point++)
			rotate(profile->logs[value] + point * profile->n_chips + group->first,
			       group->n, rotation);
}

static void *copy_of(const void *array, size_t n, size_t size)
{
	return array ? memcpy(xcalloc(n, size), array, n * size) : NULL;
}

static void start_profile(struct profile *profile, const struct profile *chips, size_t n_lot)
{
	size_t n_points = grid_size(&chips->grid);

	*profile = (struct profile){
		.layout = chips->layout,
		.grid = grid_copy(&chips->grid),
		.nominal_v = chips->nominal_v,
		.nominal_c = chips->nominal_c,
		.n_lot = n_lot,
		.n_chips = n_lot < PROFILE_MAX_STAND_INS ? n_lot : PROFILE_MAX_STAND_INS,
		.fmax_doubt = copy_of(chips->fmax_doubt, n_points, sizeof(double)),
		.fmax_step = chips->fmax_step,
		.tuned = chips->tuned,
	};
	for (size_t value = 0; value < MAX_VALUES; value++) {
		if (!chips->logs[value])
			continue;
		profile->logs[value] = xcalloc(n_points * profile->n_chips, sizeof(double));
		profile->support[value] = copy_of(chips->support[value], n_points,
						  sizeof(enum support));
	}
}

void condense_lot(struct profile *profile, const struct profile *chips, const bool *keep)
{
	struct condensation job = {
		chips,
		profile,
		.members = xcalloc(chips->n_chips, sizeof(size_t)),
		.places = xcalloc(chips->n_chips, sizeof(*job.places)),
	};

	for (size_t chip = 0; chip < chips->n_chips; chip++)
		if (!keep || keep[chip])
			job.members[job.n++] = chip;
	start_profile(profile, chips, job.n);
	job.n_groups = profile->n_chips / GROUP_SIZE ?: 1;
	if (job.n_groups > 1) {
		place_chips(&job);
		form_groups(&job);
		if (job.n <= MAX_EXCHANGED)
			tighten_groups(&job);
	}
	for (size_t i = 0; i < job.n_groups; i++) {
		size_t first_member = start_of(&job, i, job.n);
		struct chip_group group = {
			.members = job.members + first_member,
			.n_members = start_of(&job, i + 1, job.n) - first_member,
			.first = start_of(&job, i, profile->n_chips),
		};

		group.n = start_of(&job, i + 1, profile->n_chips) - group.first;
		condense_group(&job, &group);
	}
	free(job.places);
	free(job.members);
	profile_finish(profile);
}
