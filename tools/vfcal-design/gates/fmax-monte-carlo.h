/* SPDX-License-Identifier: GPL-2.0-only */
/* One die's timing over every path of the design, from what its measurements say of its gates. */
#ifndef VFCAL_DESIGN_GATES_FMAX_MONTE_CARLO_H
#define VFCAL_DESIGN_GATES_FMAX_MONTE_CARLO_H

#include "vfcal-design/gates/die-timer.h"
#include "vfcal-design/infer/die-batch.h"
#include "vfcal-design/timing/longest-paths.h"

struct suspect {
	double sd_ps, chance; /* of being the die's slowest path */
};

struct forecast {
	double period_ps, low_ps, high_ps; /* the median, and a 95 % interval */
	struct paths paths; /* the slowest, on the estimated die */
	struct suspect *suspects; /* one for each of those */
};

void forecast_make(struct forecast *forecast, const struct forecaster *forecaster,
		   const struct estimate *estimate, size_t n_paths);
void forecast_free(struct forecast *forecast);

#endif
