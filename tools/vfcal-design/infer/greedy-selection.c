// SPDX-License-Identifier: GPL-2.0-only
/*
 * If C is the posterior covariance, measuring path a reduces its trace by
 * |C a|^2 / (a'C a + noise). Each round estimates that gain for every path from random probes, and
 * computes it closely for a shortlist. It then picks greedily from the shortlist, and conditions
 * the rest on each pick.
 */
#include "vfcal-design/infer/greedy-selection.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/infer/posterior.h"

#define WAVES 100
#define PROBES 48
#define MAX_SHORTLIST 1536
#define SHORTLIST_PER_PICK 4
#define MIN_PICKS 16
/* A count sketch of this length stands for each C a, and keeps its norm within a few percent. */
#define SKETCH_LENGTH 768
#define AT_ONCE 64

struct greedy_state {
	const struct suite *pool;
	struct suite chosen; /* it borrows the pool's gates and stages */
	size_t *order;
	bool *taken;
	struct rng rng;
};

/* The posterior after measuring every path of a suite. */
struct gaussian_model {
	struct prior prior;
	struct posterior *posterior;
};

/* Variances are in the posterior's units, so that its ridge is the noise. */
struct shortlist {
	size_t n, sketch_length;
	size_t *paths;
	double *effects; /* the sketch of C a for each */
	double *covariance; /* a'C b for each pair */
};

static size_t least(size_t a, size_t b)
{
	return a < b ? a : b;
}

static void gaussian_model_init(struct gaussian_model *gp, const struct suite *suite,
				const struct variation_model *model, double noise_ps)
{
	struct prior *prior = &gp->prior;
	bool *all = suite_all(suite);

	prior_init(prior, suite, WAVES);
	prior_set(prior, model);
	gp->posterior = posterior_new(prior, all,
				      fmax(noise_ps * noise_ps / prior->fine_um2,
					   ridge_least(prior->plan)));
	free(all);
}

static void gaussian_model_free(struct gaussian_model *gp)
{
	posterior_free(gp->posterior);
	prior_free(&gp->prior);
}

/* With nothing measured, the posterior's draws are dies of the lot. */
static double expected_noise_ps(const struct suite *suite, const struct greedy_options *how)
{
	double *variation_um = xcalloc(suite->n_gates, sizeof(double)), sum = 0;
	struct suite none = { suite->n_gates, 0, suite->gates };
	struct gaussian_model gp;
	struct rng rng = {};

	gaussian_model_init(&gp, &none, &how->model, 1);
	for (int i = 0; i < PROBES; i++) {
		posterior_draw(gp.posterior, &rng, variation_um);
		sum += pow(suite_rms_ps(suite, variation_um), 2);
	}
	gaussian_model_free(&gp);
	free(variation_um);
	return how->noise_share * sqrt(sum / PROBES);
}

/* For z with unit covariance, (a'C z)^2 averages |C a|^2; for a draw d, (a'd)^2 averages a'C a. */
static double *estimate_gains(struct greedy_state *greedy, const struct posterior *posterior)
{
	const struct suite *pool = greedy->pool;
	size_t n = pool->n_gates;
	double *probes = xcalloc(2 * n * PROBES, sizeof(double)), *draws = probes + n * PROBES;
	double *gains = xcalloc(pool->n_paths, sizeof(*gains));

	for (size_t i = 0; i < n * PROBES; i++)
		probes[i] = rng_next(&greedy->rng) & 1 ? 1 : -1;
	posterior_multiply(posterior, probes, PROBES);
	for (size_t i = 0; i < PROBES; i++)
		posterior_draw(posterior, &greedy->rng, draws + i * n);
	for (size_t p = 0; p < pool->n_paths; p++) {
		double effect = 0,
		       variance = PROBES * posterior->ridge * posterior->prior->fine_um2;

		for (size_t i = 0; i < PROBES && !greedy->taken[p]; i++) {
			effect += pow(suite_excess_ps(pool, &pool->paths[p], probes + i * n), 2);
			variance += pow(suite_excess_ps(pool, &pool->paths[p], draws + i * n), 2);
		}
		gains[p] = greedy->taken[p] ? -1 : effect / variance;
	}
	free(probes);
	return gains;
}

static int compare_gains(const void *a, const void *b, void *gains)
{
	size_t i = *(const size_t *)a, j = *(const size_t *)b;
	double one = ((double *)gains)[i], other = ((double *)gains)[j];

	return (one < other) - (one > other) ?: (i > j) - (i < j);
}

/* Fill in @count entries of the shortlist from @first on. */
static void fill_shortlist(const struct suite *pool, const struct posterior *posterior,
			   struct shortlist *list, size_t first, size_t count)
{
	size_t n = pool->n_gates;
	double *columns = xcalloc(n * count, sizeof(*columns));

	for (size_t i = 0; i < count; i++) {
		const struct suite_path *path = &pool->paths[list->paths[first + i]];

		for (size_t k = 0; k < path->n; k++)
			columns[i * n + path->stages[k].gate] += suite_rate(pool, path->stages[k]);
	}
	posterior_multiply(posterior, columns, count);
	for (size_t i = 0; i < count; i++) {
		double *effect = list->effects + (first + i) * list->sketch_length;
		struct rng signs = {};

		for (size_t g = 0; g < n; g++)
			effect[g % list->sketch_length] += columns[i * n + g] *
							   (rng_next(&signs) & 1 ? 1 : -1);
		for (size_t j = 0; j < list->n; j++)
			list->covariance[(first + i) * list->n + j] =
				suite_excess_ps(pool, &pool->paths[list->paths[j]],
						columns + i * n);
	}
	free(columns);
}

static void make_shortlist(struct greedy_state *greedy, const struct posterior *posterior,
			   struct shortlist *list)
{
	const struct suite *pool = greedy->pool;
	double *gains = estimate_gains(greedy, posterior);

	list->paths = xcalloc(pool->n_paths, sizeof(*list->paths));
	for (size_t p = 0; p < pool->n_paths; p++)
		list->paths[p] = p;
	qsort_r(list->paths, pool->n_paths, sizeof(*list->paths), compare_gains, gains);
	free(gains);
	list->sketch_length = least(pool->n_gates, SKETCH_LENGTH);
	list->effects = xcalloc(list->n * list->sketch_length, sizeof(double));
	list->covariance = xcalloc(list->n * list->n, sizeof(double));
	for (size_t i = 0; i < list->n; i += AT_ONCE)
		fill_shortlist(pool, posterior, list, i, least(list->n - i, AT_ONCE));
}

/* Take the best of the shortlist, and condition the rest on it. */
static void pick(struct greedy_state *greedy, struct shortlist *list, double noise)
{
	double *shared = xcalloc(list->n + list->sketch_length, sizeof(double)),
	       *effect = shared + list->n;
	double most = -1, weight;
	size_t best = 0;

	for (size_t i = 0; i < list->n; i++) {
		const double *own = list->effects + i * list->sketch_length;
		double gain = cblas_ddot(list->sketch_length, own, 1, own, 1) /
			      (fmax(list->covariance[i * list->n + i], 0) + noise);

		if (gain > most && !greedy->taken[list->paths[i]]) {
			most = gain;
			best = i;
		}
	}
	memcpy(shared, list->covariance + best * list->n, list->n * sizeof(double));
	memcpy(effect, list->effects + best * list->sketch_length,
	       list->sketch_length * sizeof(double));
	weight = -1 / (fmax(shared[best], 0) + noise);
	cblas_dger(CblasRowMajor, list->n, list->n, weight, shared, 1, shared, 1, list->covariance,
		   list->n);
	cblas_dger(CblasRowMajor, list->n, list->sketch_length, weight, shared, 1, effect, 1,
		   list->effects, list->sketch_length);
	free(shared);

	greedy->taken[list->paths[best]] = true;
	greedy->order[greedy->chosen.n_paths] = list->paths[best];
	greedy->chosen.paths[greedy->chosen.n_paths++] = greedy->pool->paths[list->paths[best]];
}

/* The first picks change the most, so rounds grow with what is already chosen. */
static void pick_round(struct greedy_state *greedy, const struct variation_model *model,
		       double noise_ps, size_t budget)
{
	struct suite so_far = greedy->chosen;
	size_t n_picks = least(MIN_PICKS + so_far.n_paths / 8, MAX_SHORTLIST / 2);
	size_t wanted = least(SHORTLIST_PER_PICK * (n_picks + 2 * MIN_PICKS), MAX_SHORTLIST);
	struct shortlist list = { least(wanted, greedy->pool->n_paths - so_far.n_paths) };
	struct gaussian_model gp;

	gaussian_model_init(&gp, &so_far, model, noise_ps);
	make_shortlist(greedy, gp.posterior, &list);
	while (n_picks-- && greedy->chosen.n_paths < budget)
		pick(greedy, &list, gp.posterior->ridge);
	gaussian_model_free(&gp);
	free(list.paths);
	free(list.effects);
	free(list.covariance);
}

size_t greedy_choose_paths(const struct suite *pool, const struct greedy_options *how,
			   size_t *order)
{
	size_t budget = least(how->budget, pool->n_paths);
	double noise = expected_noise_ps(pool, how);
	struct greedy_state greedy = {
		.pool = pool,
		.chosen = { pool->n_gates, 0, pool->gates,
			    xcalloc(budget, sizeof(struct suite_path)) },
		.order = order,
		.taken = xcalloc(pool->n_paths, sizeof(bool)),
	};

	while (greedy.chosen.n_paths < budget) {
		if (how->progress)
			how->progress("choosing paths", greedy.chosen.n_paths, budget);
		pick_round(&greedy, &how->model, noise, budget);
	}
	free(greedy.chosen.paths);
	free(greedy.taken);
	return budget;
}

double greedy_expected_error(const struct suite *suite, const struct greedy_options *how)
{
	struct gaussian_model gp;
	double variance_um2;

	gaussian_model_init(&gp, suite, &how->model, expected_noise_ps(suite, how));
	posterior_variances(gp.posterior);
	variance_um2 = gp.prior.fine_um2 * cblas_dasum(suite->n_gates, gp.posterior->of_gates, 1) /
		       (double)suite->n_gates;
	gaussian_model_free(&gp);
	return sqrt(variance_um2) / variation_model_shares(&how->model, suite).total_sd_um;
}
