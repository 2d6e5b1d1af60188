/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is the monitor block of rtl/, run by Verilator. The die's instruments stand in for its
 * rings, its line and the logic's delay, and for the foundry's fuses, thermometer and test clock.
 */
#ifndef VFCAL_SIM_REGVERILOG_H
#define VFCAL_SIM_REGVERILOG_H

#include "sim/regmodel.h"

enum regverilog_bus { REGVERILOG_APB, REGVERILOG_WISHBONE };

/*
 * @library is one that mk/rtl.mk builds, and settles which parts the block has, whatever
 * @options says of the self-test. The block starts as after a reset. Returns NULL on failure.
 */
struct regblock *regverilog_open(const char *library, enum regverilog_bus bus,
				 const struct die *die, const struct regmodel_options *options,
				 struct message *msg);
void regverilog_close(struct regblock *block);

#endif
