// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/power-law.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define GOLDEN_SHARE 0.381966
#define GOLDEN_STEPS 32
/* The start, the amount and the exponent. */
#define CURVE_TERMS 3
#define SHARED_SIGNIFICANCE 0.1

static int compare_hours(const void *x, const void *y)
{
	const double *a = x, *b = y;

	return (*a > *b) - (*a < *b);
}

void power_law_init(struct power_law *law, const struct burn_in_part *parts, size_t n)
{
	size_t n_readings = 0, at = 0;

	for (size_t i = 0; i < n; i++)
		n_readings += parts[i].n;
	*law = (struct power_law){ parts, n, .hours = xcalloc(3 * n_readings + 1, sizeof(double)),
				   .times = xcalloc(n_readings + 1, sizeof(size_t)),
				   .fits = xcalloc(n + 1, sizeof(struct part_fit)) };
	law->shifts = law->hours + n_readings;
	law->shape = law->shifts + n_readings;
	for (size_t i = 0; i < n; i++)
		for (size_t k = 0; k < parts[i].n; k++)
			law->hours[law->n_times++] = parts[i].readings[k].hours;
	law->n_times = sort_unique(law->hours, law->n_times);
	for (size_t i = 0; i < n; i++) {
		for (size_t k = 0; k < parts[i].n; k++) {
			const double *found = bsearch(&parts[i].readings[k].hours, law->hours,
						      law->n_times, sizeof(double), compare_hours);

			law->times[at++] = (size_t)(found - law->hours);
		}
	}
}

void power_law_free(struct power_law *law)
{
	free(law->hours);
	free(law->times);
	free(law->fits);
}

/* A straight line against the law's shape. Returns the sum of its squared residuals. */
static double fit_part(const struct power_law *law, const struct burn_in_part *part,
		       const size_t *times, struct part_fit *fit)
{
	double n = (double)part->n, x = 0, y = 0, xx = 0, xy = 0, yy = 0;

	for (size_t k = 0; k < part->n; k++) {
		double along = law->shape[times[k]];
		double rise = part->readings[k].level - part->readings->level +
			      law->shifts[times[k]];

		x += along;
		y += rise;
		xx += along * along;
		xy += along * rise;
		yy += rise * rise;
	}
	fit->leverage = 1 / (xx - x * x / n);
	fit->wear = (xy - x * y / n) * fit->leverage;
	fit->start = part->readings->level + (y - fit->wear * x) / n;
	return yy - y * y / n - fit->wear * fit->wear / fit->leverage;
}

static double fit_parts(struct power_law *law, double log_exponent)
{
	const size_t *times = law->times;
	double squares = 0;

	law->exponent = exp(log_exponent);
	law->freedom = -1;
	for (size_t i = 0; i < law->n_times; i++)
		law->shape[i] = pow(law->hours[i] / law->hours[law->n_times - 1], law->exponent);
	for (size_t i = 0; i < law->n_parts; times += law->parts[i++].n) {
		if (law->fits[i].left_out)
			continue;
		squares += fit_part(law, &law->parts[i], times, &law->fits[i]);
		law->freedom += (double)law->parts[i].n - 2;
	}
	return squares;
}

/* A golden-section search. GSL's needs a point inside that is lower than both ends. */
void power_law_fit(struct power_law *law)
{
	double near = log(POWER_LAW_LEAST), far = log(POWER_LAW_MOST);
	double best = near + GOLDEN_SHARE * (far - near), least = fit_parts(law, best);

	for (int step = 0; step < GOLDEN_STEPS; step++) {
		double next = best + GOLDEN_SHARE * (far - best), squares = fit_parts(law, next);

		if (squares < least) {
			near = best;
			best = next;
			least = squares;
		} else {
			far = near;
			near = next;
		}
	}
	least = fit_parts(law, best);
	law->noise_variance = fmax(0, least) / fmax(1, law->freedom);
}

/* A one-way analysis of variance of the residuals, by read point. */
double power_law_shared_variance(const struct power_law *law, double *freedom)
{
	double *sums = xcalloc(2 * law->n_times, sizeof(double)), *counts = sums + law->n_times;
	double between = 0, n = 0, within_freedom, within;
	const size_t *time = law->times;

	for (size_t i = 0; i < law->n_parts; i++) {
		for (size_t k = 0; k < law->parts[i].n; k++, time++) {
			sums[*time] += law->parts[i].readings[k].level - law->fits[i].start -
				       law->fits[i].wear * law->shape[*time];
			counts[*time]++;
			n++;
		}
	}
	for (size_t i = 0; i < law->n_times; i++)
		between += sums[i] * sums[i] / counts[i];
	free(sums);
	*freedom = (double)law->n_times - CURVE_TERMS;
	within_freedom = law->freedom - *freedom;
	if (*freedom < 1 || within_freedom < 1)
		return 0;
	within = fmax(0, law->noise_variance * law->freedom - between) / within_freedom;
	between /= *freedom;
	if (between <= within * gsl_cdf_fdist_Qinv(SHARED_SIGNIFICANCE, fmin(*freedom, 100),
						   fmin(within_freedom, 1000)))
		return 0;
	return (between - within) * (double)law->n_times / n;
}
