// SPDX-License-Identifier: GPL-2.0-only
/*
 * A path's score is its distance from what the other paths predict, in standard deviations. One
 * gross error also raises the scores of the paths that share its gates. So only the worst path is
 * removed at a time, and the other scores are corrected for its absence. That is one step of a
 * pivoted Cholesky factorisation of I - H, where H is the hat matrix.
 */
#include "vfcal-design/infer/outliers.h"

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"

/* The chance that a die with only Gaussian noise has any outlier reported. */
#define FALSE_ALARM 1e-3
/* With fewer paths there is no majority to go by. */
#define MIN_PATHS 16
#define MAX_AT_ONCE 512

struct outlier_screen {
	const struct posterior *posterior;
	struct measured_die *die;
	size_t n;
	double least_noise_ps;
	double *residual_ps;
	double *slack; /* 1 - H on the diagonal; for an unused path, 1 + H */
	size_t n_columns;
	double *columns[MAX_AT_ONCE];
};

static double score_ps(const struct outlier_screen *screen, size_t p)
{
	return fabs(screen->residual_ps[p]) / sqrt(fmax(screen->slack[p], 1e-9));
}

/*
 * The score past which a path is an outlier. Student's t allows for estimating the noise by the
 * median.
 */
static double limit_ps(const struct outlier_screen *screen, size_t *worst)
{
	double *scores = xcalloc(screen->n, sizeof(*scores)), largest = -1, noise_ps;
	size_t n = 0;

	for (size_t p = 0; p < screen->n; p++) {
		if (!screen->die->used[p])
			continue;
		scores[n] = score_ps(screen, p);
		if (scores[n] > largest) {
			largest = scores[n];
			*worst = p;
		}
		n++;
	}
	noise_ps = n < MIN_PATHS ? INFINITY : median(scores, n) / gsl_cdf_ugaussian_Qinv(0.25);
	free(scores);
	return fmax(noise_ps, screen->least_noise_ps) *
	       gsl_cdf_tdist_Qinv(FALSE_ALARM / 2 / (double)(n + 1), 0.37 * (double)(n + 1));
}

static void take_out(struct outlier_screen *screen, size_t worst)
{
	const struct posterior *posterior = screen->posterior;
	const struct suite *suite = posterior->prior->suite;
	const struct suite_path *path = &suite->paths[worst];
	double *gates = xcalloc(suite->n_gates, sizeof(*gates));
	double *column = xcalloc(screen->n, sizeof(*column));
	double root = sqrt(fmax(screen->slack[worst], 1e-9));

	for (size_t k = 0; k < path->n; k++)
		gates[path->stages[k].gate] -= suite_rate(suite, path->stages[k]) /
					       posterior->ridge;
	posterior_multiply(posterior, gates, 1);
	suite_apply(suite, posterior->used, gates, column);
	column[worst] += 1;
	for (size_t i = 0; i < screen->n_columns; i++)
		cblas_daxpy(screen->n, -screen->columns[i][worst], screen->columns[i], 1, column,
			    1);
	cblas_dscal(screen->n, 1 / root, column, 1);

	cblas_daxpy(screen->n, -screen->residual_ps[worst] / root, column, 1, screen->residual_ps,
		    1);
	for (size_t p = 0; p < screen->n; p++)
		screen->slack[p] -= column[p] * column[p];
	screen->columns[screen->n_columns++] = column;
	screen->die->used[worst] = false;
	free(gates);
}

static bool take_back(struct outlier_screen *screen, double limit)
{
	struct measured_die *die = screen->die;
	bool any = false;

	for (size_t p = 0; p < screen->n; p++) {
		/* A little inside the limit, so that no path goes out and in for ever. */
		if (die->used[p] || isnan(die->excess_ps[p]) || score_ps(screen, p) > 0.9 * limit)
			continue;
		die->used[p] = true;
		any = true;
	}
	return any;
}

bool outliers_screen(const struct die_batch *batch, struct measured_die *die,
		     struct die_estimate *estimate)
{
	struct posterior *posterior = estimate->posterior;
	struct outlier_screen screen = { .posterior = posterior,
					 .die = die,
					 .n = batch->prior.suite->n_paths,
					 .least_noise_ps = LEAST_NOISE * die->deviation_ps,
					 .residual_ps = estimate->residual_ps };
	size_t worst = 0;
	double limit;
	bool changed;

	posterior_variances(posterior);
	screen.slack = xcalloc(screen.n, sizeof(double));
	for (size_t p = 0; p < screen.n; p++)
		screen.slack[p] = 1 + (die->used[p] ? -1 : 1) * posterior->of_paths[p] /
					      posterior->ridge;
	for (;;) {
		limit = limit_ps(&screen, &worst);
		if (screen.n_columns == MAX_AT_ONCE || !(score_ps(&screen, worst) > limit))
			break;
		take_out(&screen, worst);
	}
	changed = screen.n_columns || (isfinite(limit) && take_back(&screen, limit));
	while (screen.n_columns)
		free(screen.columns[--screen.n_columns]);
	free(screen.slack);
	return changed;
}
