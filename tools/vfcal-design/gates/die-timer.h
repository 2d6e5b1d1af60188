/* SPDX-License-Identifier: GPL-2.0-only */
/* A suite joined to the design that it was planned for, so that a die can be timed as a whole. */
#ifndef VFCAL_DESIGN_GATES_DIE_TIMER_H
#define VFCAL_DESIGN_GATES_DIE_TIMER_H

#include "vfcal-design/design.h"
#include "vfcal-design/infer/suite.h"
#include "vfcal-design/timing/longest-paths.h"

struct forecaster {
	const struct graph *graph;
	const float *nominal_ps; /* by link */
	const struct suite *suite;
	uint32_t *places; /* of each of the netlist's gates in the suite */
};

/* @path is where the suite's gates came from. @forecaster is to be freed, whatever comes back. */
int forecaster_init(struct forecaster *forecaster, const struct design *design,
		    const struct suite *suite, const char *path, struct diag *diag);
void forecaster_free(struct forecaster *forecaster);

/* Each link's delay on a die with @variation_um. */
void forecaster_vary(const struct forecaster *forecaster, const double *variation_um,
		     float *delay_ps);
/* A path's stages as gates of the suite. The caller frees the hops. */
struct route forecaster_route(const struct forecaster *forecaster, const struct path *path);

#endif
