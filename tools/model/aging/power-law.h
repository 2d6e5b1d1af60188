/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Fit the parts of a burn-in to one power of time, by least squares. Each part has its own start
 * and its own amount of wear, so the exponent is all that is searched for.
 */
#ifndef VFCAL_MODEL_AGING_POWER_LAW_H
#define VFCAL_MODEL_AGING_POWER_LAW_H

#include "model/aging/burn-in.h"

#define POWER_LAW_LEAST 0.02
#define POWER_LAW_MOST 2

struct part_fit {
	bool left_out; /* the caller sets this */
	double start, wear; /* the second is at the last read point */
	double leverage; /* the variance of that, over the variance of a reading */
};

struct power_law {
	const struct burn_in_part *parts;
	size_t n_parts, n_times;
	double *hours; /* the read points, rising */
	double *shifts; /* the caller may add this to every reading at each of them */
	double *shape; /* the fitted law at each, from 0 to 1 */
	size_t *times; /* the read point of each reading, part after part */
	struct part_fit *fits;
	double exponent, noise_variance, freedom;
};

void power_law_init(struct power_law *law, const struct burn_in_part *parts, size_t n);
void power_law_free(struct power_law *law);
void power_law_fit(struct power_law *law);

/*
 * The variance of an error that all parts share at a read point, as when the tester drifts; 0
 * unless the residuals show one. @freedom gets its degrees of freedom.
 */
double power_law_shared_variance(const struct power_law *law, double *freedom);

#endif
