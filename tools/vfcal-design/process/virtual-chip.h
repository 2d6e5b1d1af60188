/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A virtual chip is one random draw from the process model, in which each gate has its own length,
 * threshold and wear. It can be timed at any point of the corner grid, and at any age.
 */
#ifndef VFCAL_DESIGN_PROCESS_VIRTUAL_CHIP_H
#define VFCAL_DESIGN_PROCESS_VIRTUAL_CHIP_H

#include "base/rng.h"
#include "vfcal-design/process/process-model.h"

/* How one gate differs from the library's. */
struct gate_deviation {
	double length_um, threshold_v;
	double wear_v; /* after ten years */
};

/* The factor on the delay of cell @cell. */
double process_delay_factor(const struct process_model *process, size_t point, uint32_t cell,
			    struct gate_deviation deviation, double age_years);

/* Each set has chips of its own, whatever the seed. */
enum chip_set { CHIPS_SELECTION, CHIPS_LOT, CHIPS_FIELD, CHIPS_STOCK, CHIPS_TRACING };

struct virtual_chip {
	const struct process_model *process;
	struct gate_deviation *gates;
	struct gate_deviation sites[SENSOR_SITES]; /* without what each gate has alone */
	double wear_v; /* of its median gate */
	struct rng rng; /* for whatever else is random about it */

	/* As virtual_chip_time() left them. */
	float *delay_factor; /* by gate */
	float *delay_ps; /* by link */
	double *arrival_ps; /* by node */
};

void virtual_chip_make(struct virtual_chip *chip, const struct process_model *process,
		       uint64_t seed, enum chip_set set, size_t number);
void virtual_chip_free(struct virtual_chip *chip);
void virtual_chip_scale_wear(struct virtual_chip *chip, double times);
/* Time every path at a point of the grid, and return the longest. */
double virtual_chip_time(struct virtual_chip *chip, size_t point, double age_years);

#endif
