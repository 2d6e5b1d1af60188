/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Put a lot's rows on its grid. A reading goes to the nearest set point. Vmin searches and the
 * edges of a shmoo are points on a chip's curve, which is interpolated to the grid's voltages.
 */
#ifndef VFCAL_MODEL_PROFILE_REGRID_H
#define VFCAL_MODEL_PROFILE_REGRID_H

#include "base/readings.h"
#include "model/profile/lot.h"

/* How far from its grid point a cell was measured. */
struct cell_offset {
	float v, c;
};

struct regridding {
	struct lot *lot; /* with its grid, and room for its values */
	const char *file;
	bool scattered; /* as set_points_find() has it */
	struct cell_offset *offsets; /* [point][chip], zero at first */
};

/*
 * @rows are those of one chip. A second reading of one value at one point is an error. Of a tuned
 * board, only the rings are taken.
 */
int regrid_chip(const struct regridding *job, size_t chip, struct reading *const *rows, size_t n,
		struct message *msg);

/* Once the holes are filled, move the readings by their offsets, along the mean chip's slopes. */
void regrid_correct(const struct regridding *job);

#endif
