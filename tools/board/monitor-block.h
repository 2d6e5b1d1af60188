/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Take one sample from a monitor, through the driver or in the simulator. The self-test's delay is
 * found by searching for the edge between passing and failing.
 */
#ifndef VFCAL_BOARD_MONITOR_BLOCK_H
#define VFCAL_BOARD_MONITOR_BLOCK_H

#include "board/board.h"

/* Each returns 0 or the driver's errno. */
struct block_ops {
	int (*rail_v)(struct board *board, double *voltage_v);
	int (*thermometer_c)(struct board *board, double *temperature_c);
	int (*path_rings)(struct board *board, double *mhz);
	int (*tv_rings)(struct board *board, double *mhz);
	int (*line)(struct board *board, unsigned int code, double *mhz);
	int (*self_test)(struct board *board, unsigned int period_ps, unsigned int code,
			 bool *passed);
};

/* What struct board_ops calls read. */
int block_read(struct board *board, const struct block_ops *ops, struct sample *sample,
	       struct message *msg);

#endif
