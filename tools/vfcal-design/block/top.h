/* SPDX-License-Identifier: GPL-2.0-only */
/* This writes the module vfcal_top, which joins the logic to the block and its bus adapter. */
#ifndef VFCAL_DESIGN_BLOCK_TOP_H
#define VFCAL_DESIGN_BLOCK_TOP_H

#include "vfcal-design/block/block.h"

/* Every file of rtl/, one after another. The build makes it. */
extern const unsigned char block_rtl_text[];

/* The port of the bus's clock. */
const char *top_reference_port(const struct monitor_block *block);

void top_write(FILE *out, const struct monitor_block *block);

#endif
