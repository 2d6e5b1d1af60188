// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/features.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/math/ridge-regression.h"
#include "model/math/vector.h"
#include "model/profile/range.h"

#define READING_SD 0.001
/* Each path ring adds a component for its own gates. The die adds a few that all rings share. */
#define DIE_COMPONENTS 3
#define CHIPS_PER_COMPONENT 6
/* Rings this close to the slowest count too, since any of them may be the critical path. */
#define SOFTNESS 0.01
/* A ring this many times as far from the slowest adds nothing to the soft minimum. */
#define SOFT_CUTOFF 20
/* The ridge penalty of the anchors' fit, as noise on each score. */
#define SCORE_NOISE 0.01
#define UNLIKE_RISK 0.001
#define OUTSIDE_TIMES 2.2
#define RESIDUAL_OUTSIDE_TIMES 6

/* The rings, or the anchors. */
struct reading_group {
	size_t n, *keys;
	struct pca pca;
	double *work;
};

struct feature_model {
	const struct profile *profile;
	size_t n;
	struct reading_key *keys;
	long *points; /* each key's on the grid, or -1 */
	double *lot; /* [key][chip] */
	struct reading_group rings, anchors;
	double *anchor_fits; /* [anchor][component], and then a constant */
	double unlike_distance, unlike_residual, *work;
};

static bool is_anchor(const struct reading_key *key)
{
	return key->value < VALUE_FIRST_RING;
}

static bool is_path_ring(const struct feature_model *model, const struct reading_key *key)
{
	return !is_anchor(key) && key->value < layout_tv(&model->profile->layout, 0, 0);
}

static double speed_of(const struct reading_key *key, double log_reading)
{
	return speed_sign(key->value) * log_reading;
}

/* How far the lot's readings at @key may be off, if they are interpolated. */
static double bias_at(const struct profile *profile, const struct reading_key *key)
{
	if (grid_find(&profile->grid, key->voltage_v, key->temperature_c) >= 0)
		return 0;
	return READING_SD + profile_doubt(profile, key->value, key->voltage_v, key->temperature_c);
}

static void group_init(struct reading_group *group, const struct feature_model *model, bool anchors,
		       const double *biases)
{
	group->keys = xcalloc(model->n, sizeof(size_t));
	for (size_t i = 0; i < model->n; i++)
		if (is_anchor(&model->keys[i]) == anchors)
			group->keys[group->n++] = i;
	group->work = xcalloc(group->n, sizeof(double));
	pca_init(&group->pca, group->n);
	for (size_t k = 0; k < group->n; k++)
		group->pca.features[k] = (struct pca_feature){ READING_SD, biases[group->keys[k]] };
}

/* As [member][chip], for the caller to free. */
static double *group_columns(const struct reading_group *group, const struct feature_model *model)
{
	size_t n = model->profile->n_chips;
	double *columns = xcalloc(group->n * n, sizeof(double));

	for (size_t k = 0; k < group->n; k++)
		vector_add(columns + k * n, speed_of(&model->keys[group->keys[k]], 1),
			   model->lot + group->keys[k] * n, n);
	return columns;
}

static void group_free(struct reading_group *group)
{
	free(group->keys);
	free(group->work);
	pca_free(&group->pca);
}

static size_t at_most(const struct feature_model *model, size_t wanted)
{
	size_t most = model->profile->n_chips / CHIPS_PER_COMPONENT ?: 1;

	return wanted < most ? wanted : most;
}

static void fit_ring_components(struct feature_model *model)
{
	double *columns = group_columns(&model->rings, model);
	size_t wanted = DIE_COMPONENTS, n_sensor_rings = 0;
	bool seen[MAX_VALUES] = {};

	for (size_t k = 0; k < model->rings.n; k++) {
		const struct reading_key *key = &model->keys[model->rings.keys[k]];

		if (!seen[key->value] &&
		    (is_path_ring(model, key) || n_sensor_rings++ < DIE_COMPONENTS))
			wanted += wanted < PCA_MAX_COMPONENTS;
		seen[key->value] = true;
	}
	pca_fit(&model->rings.pca, columns, model->profile->n_chips, at_most(model, wanted));
	free(columns);
}

static struct worst_residual group_project(const struct reading_group *group, double *scores)
{
	struct worst_residual residual = pca_project(&group->pca, group->work, scores);

	residual.feature = group->keys[residual.feature];
	return residual;
}

static struct worst_residual project_rings(const struct feature_model *model, const double *logs,
					   double *scores)
{
	const struct reading_group *rings = &model->rings;

	for (size_t k = 0; k < rings->n; k++)
		rings->work[k] = logs[rings->keys[k]];
	return group_project(rings, scores);
}

static const double *lot_chip(const struct feature_model *model, size_t chip)
{
	for (size_t i = 0; i < model->n; i++)
		model->work[i] = model->lot[i * model->profile->n_chips + chip];
	return model->work;
}

/* Regress each anchor on the rings' scores, and leave the residuals in @columns. */
static void fit_anchors(struct feature_model *model, double *columns)
{
	size_t n = model->profile->n_chips, m = model->rings.pca.n;
	double *errors = xcalloc(n, sizeof(double)), scores[PCA_MAX_COMPONENTS];
	struct regression lot;

	regression_init(&lot, n, m);
	for (size_t chip = 0; chip < n; chip++) {
		project_rings(model, lot_chip(model, chip), scores);
		for (size_t i = 0; i < m; i++)
			regression_column(&lot, i)[chip] = scores[i];
	}
	for (size_t i = 0; i < m; i++)
		regression_noise(&lot, i, SCORE_NOISE);
	regression_factor(&lot);
	for (size_t k = 0; k < model->anchors.n; k++) {
		double *anchor_fit = model->anchor_fits + k * (m + 1);

		anchor_fit[m] = regression_solve(&lot, columns + k * n, INFINITY, anchor_fit,
						 errors);
		for (size_t chip = 0; chip < n; chip++)
			columns[k * n + chip] = -errors[chip];
	}
	regression_free(&lot);
	free(errors);
}

static void fit_anchor_residuals(struct feature_model *model)
{
	double *columns = group_columns(&model->anchors, model);

	model->anchor_fits = xcalloc(model->anchors.n * (model->rings.pca.n + 1), sizeof(double));
	if (model->rings.n)
		fit_anchors(model, columns);
	pca_fit(&model->anchors.pca, columns, model->profile->n_chips,
		at_most(model, FEATURES_MAX_ANCHOR_SCORES));
	free(columns);
}

/* Hotelling's limit for a new chip, and Student's for the worst of its readings. */
static void set_limits(struct feature_model *model)
{
	double n = (double)model->profile->n_chips, k = (double)feature_model_n_scores(model);

	model->unlike_distance =
		sqrt(k * (n + 1) / (n - k) * gsl_cdf_fdist_Qinv(UNLIKE_RISK, k, n - k));
	model->unlike_residual = gsl_cdf_tdist_Qinv(UNLIKE_RISK / (double)model->n, n - k);
}

struct feature_model *feature_model_new(const struct profile *profile,
					const struct evidence *evidence)
{
	struct feature_model *model = xcalloc(1, sizeof(*model));
	const struct reading_key *keys = evidence->keys;
	size_t n = evidence->n;
	double *biases = xcalloc(n, sizeof(double));

	*model = (struct feature_model){
		.profile = profile,
		.n = n,
		.keys = memcpy(xcalloc(n, sizeof(*keys)), keys, n * sizeof(*keys)),
		.points = xcalloc(n, sizeof(long)),
		.lot = xcalloc(n * profile->n_chips, sizeof(double)),
		.work = xcalloc(n, sizeof(double)),
	};
	for (size_t i = 0; i < n; i++) {
		model->points[i] = grid_find(&profile->grid, keys[i].voltage_v,
					     keys[i].temperature_c);
		biases[i] = bias_at(profile, &keys[i]);
	}
	evidence_read_lot(evidence, profile, model->lot);
	group_init(&model->rings, model, false, biases);
	group_init(&model->anchors, model, true, biases);
	free(biases);
	fit_ring_components(model);
	fit_anchor_residuals(model);
	set_limits(model);
	return model;
}

void feature_model_free(struct feature_model *model)
{
	group_free(&model->rings);
	group_free(&model->anchors);
	free(model->keys);
	free(model->points);
	free(model->lot);
	free(model->anchor_fits);
	free(model->work);
	free(model);
}

size_t feature_model_n_components(const struct feature_model *model)
{
	return model->rings.pca.n;
}

size_t feature_model_n_scores(const struct feature_model *model)
{
	return model->rings.pca.n + model->anchors.pca.n;
}

void features_init(struct chip_features *features, const struct profile *profile)
{
	*features = (struct chip_features){
		.slowest_ring = xcalloc(grid_size(&profile->grid), sizeof(double)),
		.anchor_here = xcalloc(grid_size(&profile->grid), sizeof(double)),
	};
}

void features_free(struct chip_features *features)
{
	free(features->slowest_ring);
	free(features->anchor_here);
}

/* A soft minimum over the path rings among the readings from @first up to @end. */
static double slowest_ring(const struct feature_model *model, const double *logs, size_t first,
			   size_t end)
{
	double least = INFINITY, sum = 0;

	for (size_t i = first; i < end; i++)
		if (is_path_ring(model, &model->keys[i]) && logs[i] < least)
			least = logs[i];
	for (size_t i = first; i < end; i++)
		if (is_path_ring(model, &model->keys[i]) &&
		    logs[i] < least + SOFT_CUTOFF * SOFTNESS)
			sum += exp((least - logs[i]) / SOFTNESS);
	return sum ? least - SOFTNESS * log(sum) : 0;
}

static void extract_points(struct chip_features *features, const struct feature_model *model,
			   const double *logs)
{
	const struct reading_key *keys = model->keys;
	double n_anchors = (double)model->anchors.n;

	for (size_t first = 0, end; first < model->n; first = end) {
		double slowest, anchor_here = 0;

		for (end = first + 1; end < model->n; end++)
			if (keys[end].voltage_v != keys[first].voltage_v ||
			    keys[end].temperature_c != keys[first].temperature_c)
				break;
		slowest = slowest_ring(model, logs, first, end);
		for (size_t i = first; i < end; i++) {
			if (!is_anchor(&keys[i]))
				continue;
			anchor_here = anchor_here ?: speed_of(&keys[i], logs[i]);
			features->anchor += speed_of(&keys[i], logs[i]) / n_anchors;
			features->ring_at_anchor += slowest / n_anchors;
		}
		if (model->points[first] >= 0) {
			features->slowest_ring[model->points[first]] = slowest;
			features->anchor_here[model->points[first]] = anchor_here;
		}
	}
}

static void extract_anchor_residuals(struct chip_features *features,
				     const struct feature_model *model, const double *logs)
{
	const struct reading_group *anchors = &model->anchors;
	size_t m = feature_model_n_components(model);
	struct worst_residual residual;

	for (size_t k = 0; k < anchors->n; k++) {
		const double *anchor_fit = model->anchor_fits + k * (m + 1);
		size_t i = anchors->keys[k];

		anchors->work[k] = speed_of(&model->keys[i], logs[i]) - anchor_fit[m] -
				   vector_dot(anchor_fit, features->scores, m);
		features->shortfall -= m ? anchors->work[k] / (double)anchors->n : 0;
	}
	residual = group_project(anchors, features->scores + m);
	if (residual.sds > features->residual.sds)
		features->residual = residual;
	features->anchor_residual = features->scores[m];
}

static enum lot_match match_lot(const struct chip_features *features,
				const struct feature_model *model)
{
	double squares = features->mean_square * (double)feature_model_n_scores(model);
	double distance = sqrt(squares) / model->unlike_distance;
	double residual = features->residual.sds / model->unlike_residual;

	/* The first score is overall speed, along which the lot is extrapolated furthest. */
	if (!(distance < OUTSIDE_TIMES && residual < RESIDUAL_OUTSIDE_TIMES &&
	      fabs(features->scores[0]) < fmax(model->unlike_distance, model->unlike_residual) + 1))
		return OUTSIDE_THE_LOT;
	return distance > 1 || residual > 1 ? UNLIKE_THE_LOT : LIKE_THE_LOT;
}

void features_extract(struct chip_features *features, const struct feature_model *model,
		      const double *logs)
{
	size_t n_points = grid_size(&model->profile->grid), k = feature_model_n_scores(model);

	*features = (struct chip_features){
		.slowest_ring = memset(features->slowest_ring, 0, n_points * sizeof(double)),
		.anchor_here = memset(features->anchor_here, 0, n_points * sizeof(double)),
	};
	features->residual = project_rings(model, logs, features->scores);
	extract_anchor_residuals(features, model, logs);
	extract_points(features, model, logs);
	/* A fit shrinks the scores, so overall speed needs a direct term even with no anchor. */
	if (!model->anchors.n)
		features->ring_at_anchor = vector_mean(logs, model->n);
	features->mean_square = vector_dot(features->scores, features->scores, k) / (double)k;
	features->lot_match = match_lot(features, model);
}

void features_of_lot_chip(struct chip_features *features, const struct feature_model *model,
			  size_t chip)
{
	features_extract(features, model, lot_chip(model, chip));
}
