/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The open logic is the design with its rings and scan, but with each ring cut before its tap, so
 * that it can be timed and simulated.
 */
#ifndef VFCAL_DESIGN_BLOCK_OPEN_LOGIC_H
#define VFCAL_DESIGN_BLOCK_OPEN_LOGIC_H

#include "vfcal-design/block/event-sim.h"
#include "vfcal-design/block/scan.h"
#include "vfcal-design/rings/selection.h"

/* The nets by which the block runs a ring. */
struct ring_wiring {
	uint32_t select, run; /* inputs */
	uint32_t tap;
};

/* It must not move. */
struct open_logic {
	const struct ring_selection *selection;
	const struct scan_chains *scan;
	const struct ring_wiring *rings;
	struct netlist netlist;
	struct graph graph;
	uint32_t cuts[MAX_RINGS]; /* the input that each tap reads in place of its path's end */
	struct timing timing;
	struct event_sim sim; /* with those delays */
};

/* Free it even on failure. */
int open_logic_init(struct open_logic *logic, const struct netlist *closed,
		    const struct ring_selection *selection, const struct scan_chains *scan,
		    const struct ring_wiring *rings, struct message *msg);
void open_logic_free(struct open_logic *logic);

/* The calls below use the corner that was last timed. */
void open_logic_time(struct open_logic *logic, size_t corner);
/* Put the simulator in test mode, with a state for each scan cell. It has yet to settle. */
void open_logic_load(struct open_logic *logic, const bool *cells);
/* NAN if the ring does not oscillate under that vector. */
double open_logic_ring_ps(struct open_logic *logic, size_t ring, const bool *cells);

/* The least clock period with the block idle. */
double open_logic_idle_ps(const struct open_logic *logic, size_t corner);

static inline uint32_t open_logic_source(const struct open_logic *logic, size_t scan_cell)
{
	return logic->netlist.gates[logic->scan->cells[scan_cell]].source;
}

#endif
