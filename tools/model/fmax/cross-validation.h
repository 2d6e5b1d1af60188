/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * K-fold cross-validation measures a profile's errors: each chip of the lot is estimated by a
 * profile that was fitted without it.
 */
#ifndef VFCAL_MODEL_FMAX_CROSS_VALIDATION_H
#define VFCAL_MODEL_FMAX_CROSS_VALIDATION_H

#include "model/fmax/features.h"
#include "model/profile/lot.h"

/* Sums over the trials at one point, or at all. */
struct error_stats {
	double n, sum, squares;
	double worst; /* the highest, not the largest in size */
};

enum measure {
	MEASURE_FMAX, /* as a share of Fmax, from rings and the nominal Fmax */
	MEASURE_FMAX_UNANCHORED, /* from rings alone */
	MEASURE_SAFE, /* the safe frequency less Fmax, as a share of it */
	MEASURE_DELAY, /* as a share, from the nominal delay and the lot's mean curve */
	MEASURE_VOLTAGE_V, /* from the TV rings, anchored at the nominal point */
	MEASURE_TEMPERATURE_C,
	N_MEASURES,
};

struct chip_review {
	enum lot_match lot_match;
	struct reading_key residual; /* its least typical reading */
	double residual_size;
	double unsafe; /* the most by which its safe frequency was too high, as a share; or 0 */
};

struct validation {
	size_t n_folds;
	struct error_stats all[N_MEASURES], (*points)[N_MEASURES];
	size_t n_unlocated; /* trials in which the sensors did not agree */
	struct chip_review *chips;
};

void validation_run(struct validation *validation, const struct lot *lot);
void validation_free(struct validation *validation);

/* These are NAN without trials. */
double error_stats_mean_abs(const struct error_stats *stats);
double error_stats_rms(const struct error_stats *stats);
double error_stats_worst(const struct error_stats *stats);

/* With 95 % confidence, a share of chips below this fails, if @n_failed of @n did. */
double failure_bound(size_t n_failed, size_t n);
/* The chips that must all pass to bound that share by @share. */
size_t chips_to_show(double share);

#endif
