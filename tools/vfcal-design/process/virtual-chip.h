/* SPDX-License-Identifier: GPL-2.0-only */
/* Virtual chips of a design, and their timing. */
#ifndef VFCAL_DESIGN_PROCESS_VIRTUAL_CHIP_H
#define VFCAL_DESIGN_PROCESS_VIRTUAL_CHIP_H

#include "base/rng.h"
#include "vfcal-design/design.h"
#include "vfcal-design/process/corner-grid.h"
#include "vfcal-design/process/placement.h"
#include "vfcal-design/process/technology.h"

#define FACTORY_SITES 4

struct factory {
	const struct design *design;
	struct technology technology;
	struct placement placement;
	struct mesh mesh;
	double *slowing_per_v; /* [point][cell]: of the delay's logarithm, as the threshold rises */
	uint32_t sites[FACTORY_SITES]; /* the gate at the middle of each quarter of the die */
};

/* Reads --technology. On failure there is nothing to free. */
int factory_init(struct factory *factory, const struct design *design, const struct cli *cli,
		 struct diag *diag);
void factory_free(struct factory *factory);

static inline const struct corner *factory_corner(const struct factory *factory, size_t point)
{
	return &factory->design->library.corners[factory->mesh.corners[point]];
}

/* How one gate differs from the library's. */
struct deviation {
	double length_um, threshold_v;
	double wear_v; /* after ten years */
};

/* The factor on the delay of cell @cell. */
double factory_slowing(const struct factory *factory, size_t point, uint32_t cell,
		       struct deviation deviation, double age_years);

/* Each batch has chips of its own, whatever the seed. */
enum batch_kind { BATCH_SELECTION, BATCH_LOT, BATCH_FIELD, BATCH_STOCK, BATCH_TRACING };

struct specimen {
	const struct factory *factory;
	struct deviation *gates;
	struct deviation sites[FACTORY_SITES]; /* without what each gate has alone */
	double wear_v; /* of its median gate */
	struct rng rng; /* for whatever else is random about it */

	/* As specimen_time() left them. */
	float *slowing; /* by gate */
	float *delay_ps; /* by link */
	double *arrival_ps; /* by node */
};

void specimen_make(struct specimen *specimen, const struct factory *factory, uint64_t seed,
		   enum batch_kind batch, size_t number);
void specimen_free(struct specimen *specimen);
void specimen_scale_wear(struct specimen *specimen, double times);
/* Time every path at a point of the mesh, and return the longest. */
double specimen_time(struct specimen *specimen, size_t point, double age_years);

#endif
