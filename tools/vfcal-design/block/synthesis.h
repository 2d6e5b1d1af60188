/* SPDX-License-Identifier: GPL-2.0-only */
/* This maps the block's Verilog to the library with Yosys, and gives the area of each part. */
#ifndef VFCAL_DESIGN_BLOCK_SYNTHESIS_H
#define VFCAL_DESIGN_BLOCK_SYNTHESIS_H

#include "vfcal-design/block/block.h"

#define N_RTL_PARTS 8
#define N_BLOCK_PARTS (N_LOGIC_PARTS + N_RTL_PARTS)

struct part_size {
	const char *name;
	double n_cells, area;
};

struct block_synthesis {
	struct part_size parts[N_BLOCK_PARTS]; /* those of the logic come first */
	/* vfcal_top in cells, for the caller to free. NULL if the library lacks a cell for it. */
	char *verilog;
};

int block_synthesise(struct block_synthesis *synthesis, const struct monitor_block *block,
		     struct message *msg);

#endif
