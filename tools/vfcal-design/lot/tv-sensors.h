/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This chooses the cells of the monitor block's own instruments, the temperature-voltage (TV)
 * sensors and the delay line. insert builds them, and simulate reads them on its virtual chips.
 */
#ifndef VFCAL_DESIGN_LOT_TV_SENSORS_H
#define VFCAL_DESIGN_LOT_TV_SENSORS_H

#include "base/layout.h"
#include "vfcal-design/process/virtual-chip.h"
#include "vfcal-design/rings/oscillator.h"

#define TV_MAX_STAGES 30

/* clang-format off */
#define SENSORS_OPTION \
	{ "sensors", CLI_INTEGER, "N", "TV sensors (default: 4)", .min = 0, .max = SENSOR_SITES }
/* clang-format on */

/* A ring of identical stages. */
struct cell_chain {
	struct chain_stage stage;
	size_t n_stages;
	double period_ps[GRID_MAX_POINTS]; /* by point */
};

struct tv_sensors {
	struct cell_chain rings[RINGS_PER_SENSOR];
	struct cell_chain line; /* a piece of it */
};

/* The three rings are those from which voltage and temperature can best be told apart. */
void tv_sensors_design(struct tv_sensors *sensors, const struct process_model *process,
		       const struct ring_cells *ring_cells);

/* @stages has room for TV_MAX_STAGES, and must outlive the result. */
struct oscillator cell_chain_oscillator(const struct cell_chain *chain, struct chain_stage *stages);
/* One step of the delay line, at a corner of the library. */
double tv_sensors_step_ps(const struct tv_sensors *sensors, const struct library *library,
			  const struct ring_cells *ring_cells, size_t corner);

/* How one chip's instruments differ from the library's. */
struct tv_sensor_deviations {
	struct gate_deviation rings[SENSOR_SITES][RINGS_PER_SENSOR];
	struct gate_deviation line;
};

void tv_sensors_draw(struct tv_sensor_deviations *deviations, const struct tv_sensors *sensors,
		     const struct virtual_chip *chip);

/* Fill in the step and the sensors' frequencies, at their places in @values. */
void tv_sensors_read(const struct tv_sensors *sensors,
		     const struct tv_sensor_deviations *deviations,
		     const struct process_model *process, size_t point, double age_years,
		     const struct layout *layout, double *values);

#endif
