/* SPDX-License-Identifier: GPL-2.0-only */
/* This saves the files of a design with its block, and prints what the block costs and covers. */
#ifndef VFCAL_DESIGN_BLOCK_REPORT_H
#define VFCAL_DESIGN_BLOCK_REPORT_H

#include "vfcal-design/block/synthesis.h"

int block_save(const struct monitor_block *block, const struct block_synthesis *synthesis,
	       const char *folder, struct message *msg);
void block_print(const struct monitor_block *block, const struct block_synthesis *synthesis,
		 const struct cli *cli);

#endif
