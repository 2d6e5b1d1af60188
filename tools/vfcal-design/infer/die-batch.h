/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A batch holds the measured dies of one design, and gives the Bayesian estimate of each. It
 * caches posteriors, since dies with the same paths and similar noise can share one.
 */
#ifndef VFCAL_DESIGN_INFER_DIE_BATCH_H
#define VFCAL_DESIGN_INFER_DIE_BATCH_H

#include "base/message.h"
#include "vfcal-design/infer/posterior.h"

struct measured_die {
	char *name;
	double *excess_ps; /* over nominal, for each path; NAN if it was not measured */
	bool *used; /* measured, and no outlier */
	double deviation_ps, noise_ps;
	int ridge_log2; /* the ridge is rounded, so that dies can share a posterior */
};

/* Take a die's noise as no less of its deviation: a linear model of delay is not that exact. */
#define LEAST_NOISE 1e-3
#define BATCH_MAX_CACHED 64

struct die_batch {
	struct prior prior;
	size_t n;
	struct measured_die *dies;
	size_t n_cached, max_cached;
	struct posterior *cached[BATCH_MAX_CACHED];
};

struct die_estimate {
	struct posterior *posterior; /* valid until the batch's next estimate */
	double *variation_um, *weights, *residual_ps;
	double residual_ps2, fine_um2; /* sums of squares */
};

/* Start from a rough guess at the model and each die's noise. @dies stay the caller's. */
int batch_init(struct die_batch *batch, const struct suite *suite, struct measured_die *dies,
	       size_t n, size_t n_waves, struct message *msg);
void batch_free(struct die_batch *batch);

/* Drop the posteriors kept so far. */
void batch_drop_cache(struct die_batch *batch);

/* Sort so that dies which share a posterior follow each other. */
void batch_order(const struct die_batch *batch, struct measured_die **dies, size_t n);

void die_estimate_init(struct die_estimate *estimate, const struct die_batch *batch);
void die_estimate_free(struct die_estimate *estimate);
void batch_estimate(struct die_batch *batch, struct measured_die *die,
		    struct die_estimate *estimate);

/* Improve the die's noise from its @estimate. Returns the logarithm of the change. */
double batch_fit_noise(const struct die_batch *batch, struct measured_die *die,
		       const struct die_estimate *estimate);

/* The logarithm of the density of these measurements, among all dies of the lot. */
double die_estimate_log_density(const struct die_estimate *estimate);

#endif
