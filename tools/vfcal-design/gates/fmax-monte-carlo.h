/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This predicts a die's Fmax and critical paths by Monte Carlo timing. It times every path of the
 * design, measured or not, on draws from the posterior of the die's gates.
 */
#ifndef VFCAL_DESIGN_GATES_FMAX_MONTE_CARLO_H
#define VFCAL_DESIGN_GATES_FMAX_MONTE_CARLO_H

#include "vfcal-design/gates/die-timer.h"
#include "vfcal-design/infer/die-batch.h"
#include "vfcal-design/timing/longest-paths.h"

struct path_criticality {
	double sd_ps, probability; /* of being the die's slowest path */
};

struct fmax_prediction {
	double period_ps, low_ps, high_ps; /* the median, and a 95 % interval */
	struct paths paths; /* the slowest, on the estimated die */
	struct path_criticality *criticalities; /* one for each of those */
};

void fmax_predict(struct fmax_prediction *prediction, const struct die_timer *timer,
		  const struct die_estimate *estimate, size_t n_paths);
void fmax_prediction_free(struct fmax_prediction *prediction);

#endif
