/* SPDX-License-Identifier: GPL-2.0-only */
/* These write what other tools need to know of the block: its constraints and its tree node. */
#ifndef VFCAL_DESIGN_BLOCK_INTEGRATION_H
#define VFCAL_DESIGN_BLOCK_INTEGRATION_H

#include "vfcal-design/block/block.h"

void integration_write_sdc(FILE *out, const struct monitor_block *block);
void integration_write_dts(FILE *out, const struct monitor_block *block);

#endif
