// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/infer/fingerprint.h"

#include <math.h>

/* Another tester, or a few degrees, scales every delay by about this much. */
#define DRIFT_SD 0.02
/* The best die must be this many times likelier than the next. */
#define MIN_ODDS 1000
/* The noise may lie anywhere in three decades. */
#define NOISE_RANGE (3 * M_LN10)

/* Sums over the measured paths, of the miss and the nominal delay. */
struct residual_sums {
	double n, miss2, cross, nominal2;
};

static struct residual_sums take_moments(const struct suite *suite, const struct measured_die *die,
					 const double *enrolled_ps)
{
	struct residual_sums sums = {};

	for (size_t p = 0; p < suite->n_paths; p++) {
		double miss_ps = die->excess_ps[p] - enrolled_ps[p];
		double delay_ps = suite->paths[p].nominal_ps + enrolled_ps[p];

		if (!die->used[p])
			continue;
		sums.n++;
		sums.miss2 += miss_ps * miss_ps;
		sums.cross += miss_ps * delay_ps;
		sums.nominal2 += delay_ps * delay_ps;
	}
	return sums;
}

/* Of @n Gaussian misses with this sum of squares, their deviation integrated out (Laplace). */
static double log_density(double n, double squares_ps2)
{
	return -n / 2 * (1 + log(2 * M_PI * squares_ps2 / n)) + log(sqrt(M_PI / n) / NOISE_RANGE);
}

/* With and without drift, as likely as each other. */
static double log_density_if_same(struct residual_sums sums, double least_ps)
{
	double least_ps2 = sums.n * least_ps * least_ps, drift = sums.cross / sums.nominal2;
	double rest_ps2 = fmax(sums.miss2 - drift * sums.cross, least_ps2);
	double drift_variance = rest_ps2 / sums.n / sums.nominal2,
	       width2 = drift_variance + DRIFT_SD * DRIFT_SD;
	double drifted = log_density(sums.n, rest_ps2) +
			 (log(drift_variance / width2) - drift * drift / width2) / 2;

	return fmax(log_density(sums.n, fmax(sums.miss2, least_ps2)), drifted) - M_LN2;
}

/* The posterior's noise is rounded. The die's own fits an unenrolled die better. */
static double log_density_if_other(const struct die_estimate *estimate,
				   const struct measured_die *die)
{
	const struct posterior *posterior = estimate->posterior;
	double residual_freedom = (double)suite_count(posterior->prior->suite, die->used) -
				  posterior->freedom;
	double ratio = pow(die->noise_ps, 2) / (posterior->ridge * posterior->prior->fine_um2);

	return die_estimate_log_density(estimate) + residual_freedom / 2 * (ratio - 1 - log(ratio));
}

struct identification fingerprint_match(const struct die_estimate *estimate,
					const struct measured_die *die, const double *enrolled_ps,
					size_t n, double risk)
{
	const struct suite *suite = estimate->posterior->prior->suite;
	double if_other = log_density_if_other(estimate, die), runner_up = -INFINITY;
	double needed = log((double)n / risk);
	struct identification match = { .evidence = -INFINITY };

	for (size_t i = 0; i < n; i++) {
		struct residual_sums sums = take_moments(suite, die,
							 enrolled_ps + i * suite->n_paths);
		/* A fit closer than the die's own noise is luck. */
		double evidence = log_density_if_same(sums, die->noise_ps / 2) - if_other;

		if (evidence > match.evidence) {
			runner_up = match.evidence;
			match = (struct identification){ .best = i,
							 .second = match.best,
							 .evidence = evidence,
							 .distance_ps = sqrt(sums.miss2 / sums.n) };
		} else if (evidence > runner_up) {
			runner_up = evidence;
			match.second = i;
		}
	}
	if (match.evidence > needed)
		match.verdict = match.evidence - runner_up > log(MIN_ODDS) ? MATCH_FOUND :
									     MATCH_AMBIGUOUS;
	return match;
}
