/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This gives a design full scan. Each flip-flop gets a multiplexer, each input a wrapper cell that
 * stands in for it in test mode, and each asynchronous set or reset a guard that holds it off.
 */
#ifndef VFCAL_DESIGN_BLOCK_SCAN_H
#define VFCAL_DESIGN_BLOCK_SCAN_H

#include "vfcal-design/insert/gate-builder.h"

#define SCAN_MAX_CHAINS 32

struct scan_chains {
	size_t n_chains, length; /* of the longest */
	/* Gates. Cell i is in chain i % n_chains, and is i / n_chains places from its input. */
	size_t n_cells;
	uint32_t *cells;
	uint32_t *cell_of; /* by source of the design: its number in @cells, or NONE */
	uint32_t test_mode, enable; /* input nets */
};

/*
 * The builder's netlist is @design, which has passed the scan rules, and perhaps its rings. It gets
 * the ports test_mode, scan_enable, scan_in and scan_out, and clk if @clock is NONE.
 * If @n_chains is 0, the number is chosen. The arrays last as long as the netlist.
 */
void scan_insert(struct scan_chains *scan, struct gate_builder *builder,
		 const struct netlist *design, uint32_t clock, size_t n_chains);

#endif
