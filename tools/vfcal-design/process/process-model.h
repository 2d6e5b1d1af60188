/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The process model joins a design to its placement and its technology's variation. It gives the
 * design's delays at each point of the corner grid, whether the library has them or they are
 * assumed.
 */
#ifndef VFCAL_DESIGN_PROCESS_PROCESS_MODEL_H
#define VFCAL_DESIGN_PROCESS_PROCESS_MODEL_H

#include "vfcal-design/design.h"
#include "vfcal-design/process/corner-grid.h"
#include "vfcal-design/process/placement.h"
#include "vfcal-design/process/technology.h"

#define SENSOR_SITES 4

struct process_model {
	const struct design *design;
	struct technology technology;
	struct placement placement;
	struct corner_grid grid;
	struct timing *timings; /* by point; only delay_ps and critical_ps follow an assumed one */
	double *scales; /* [point][cell]: its delay over that at the point's corner */
	double *sensitivity_per_v; /* [point][cell]: d ln(delay) / d Vth */
	uint32_t sites[SENSOR_SITES]; /* the gate at the middle of each quarter of the die */
};

/* Reads --technology. On failure there is nothing to free. */
int process_model_init(struct process_model *process, const struct design *design,
		       const struct cli *cli, struct message *msg);
void process_model_free(struct process_model *process);

/* The corner that @point is; or, if that is assumed, the one that it starts from. */
static inline const struct corner *process_corner(const struct process_model *process, size_t point)
{
	return &process->design->library.corners[process->grid.corners[point]];
}

/* The factor on any delay of @cell that is read from that corner. */
static inline double process_cell_scale(const struct process_model *process, size_t point,
					uint32_t cell)
{
	return process->scales[point * process_corner(process, point)->n_cells + cell];
}

/* cell_typical_delay_ps() at @point. */
double process_cell_delay_ps(const struct process_model *process, size_t point, uint32_t cell);

#endif
