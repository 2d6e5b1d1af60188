/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The simulation gives the true value of everything that can be read from a virtual chip: its
 * Fmax, its self-test delay, its path rings and its TV sensors.
 */
#ifndef VFCAL_DESIGN_LOT_SIMULATION_H
#define VFCAL_DESIGN_LOT_SIMULATION_H

#include "vfcal-design/lot/tv-sensors.h"
#include "vfcal-design/rings/selection.h"

#define LIFETIME_YEARS 10

struct lot_simulation {
	const struct ring_selection *selection;
	const struct process_model *process;
	uint64_t seed;
	struct tv_sensors sensors;
	struct layout layout;
	bool *self_tested; /* for each link into NODE_END */
	struct fine_grid lot_grid, chip_grid;
};

void simulation_init(struct lot_simulation *simulation, const struct ring_selection *selection,
		     uint64_t seed, size_t n_sensors);
void simulation_free(struct lot_simulation *simulation);

/* The true values, as logarithms by [grid point][value], for the caller to free. */
double *simulation_read(const struct lot_simulation *simulation, struct virtual_chip *chip,
			double age_years);
/* The chip's Fmax at each voltage of @chip_grid, at the temperature where that is lowest. */
void simulation_worst_fmax(const struct lot_simulation *simulation, struct virtual_chip *chip,
			   double age_years, double *fmax_mhz);

#endif
