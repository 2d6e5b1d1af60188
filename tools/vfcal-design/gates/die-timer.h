/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The die timer matches a suite's gates to those of the netlist that it was planned for. Given
 * each gate's variation, it can then give the delay of every link on that die.
 */
#ifndef VFCAL_DESIGN_GATES_DIE_TIMER_H
#define VFCAL_DESIGN_GATES_DIE_TIMER_H

#include "vfcal-design/design.h"
#include "vfcal-design/infer/suite.h"
#include "vfcal-design/timing/longest-paths.h"

struct die_timer {
	const struct graph *graph;
	const float *nominal_ps; /* by link */
	const struct suite *suite;
	uint32_t *places; /* of each of the netlist's gates in the suite */
};

/* @path is where the suite's gates came from. @timer is to be freed, whatever comes back. */
int die_timer_init(struct die_timer *timer, const struct design *design, const struct suite *suite,
		   const char *path, struct message *msg);
void die_timer_free(struct die_timer *timer);

/* Each link's delay on a die with @variation_um. */
void die_timer_link_delays(const struct die_timer *timer, const double *variation_um,
			   float *delay_ps);
/* A path's stages as gates of the suite. The caller frees the stages. */
struct suite_path die_timer_suite_path(const struct die_timer *timer, const struct path *path);

#endif
