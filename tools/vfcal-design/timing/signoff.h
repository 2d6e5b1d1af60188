/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This times a netlist at every corner, from whatever sign-off files there are. Delays come from
 * SDF if there is one, else from OpenSTA if there is SPEF or SDC, and else from Liberty alone.
 */
#ifndef VFCAL_DESIGN_TIMING_SIGNOFF_H
#define VFCAL_DESIGN_TIMING_SIGNOFF_H

#include "vfcal-design/timing/timer.h"

enum { SIGNOFF_SPEF, SIGNOFF_SDF, SIGNOFF_SDC, SIGNOFF_KINDS };

struct signoff_files {
	/* Each kind has no file, one for all corners, or one for each in the order given. */
	size_t n[SIGNOFF_KINDS];
	const char *const *paths[SIGNOFF_KINDS];
	const char *clock; /* or NULL to choose it */
};

/*
 * Fill @constraints from the SDC of corner @nominal, build @graph under them, and fill @timings by
 * corner. All start zeroed, and must be freed even on failure.
 */
int signoff_time(const struct netlist *netlist, const struct signoff_files *files, size_t nominal,
		 struct constraints *constraints, struct graph *graph, struct timing *timings,
		 struct message *msg);

#endif
