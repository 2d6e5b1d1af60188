/* SPDX-License-Identifier: GPL-2.0-only */
/* A sweep reads a domain's monitor at each of its stock voltages, from the lowest up. */
#ifndef VFCAL_BOARD_SWEEP_H
#define VFCAL_BOARD_SWEEP_H

#include "board/board.h"

#define SWEEP_WELL_BELOW_UV 20000
/* The CPU runs freely for this long between points. */
#define SWEEP_PAUSE_S 0.005

/* Asked before each point. Returns whether the sweep must end, with -ECANCELED. */
struct sweep_hook {
	bool (*interrupts)(struct sweep_hook *hook, size_t done, size_t total);
};

/*
 * @present_uv is the lowest OPP's voltage now, and a point too if it is well below stock. A board
 * that cannot be held gives one point, as it is. @hook may be NULL.
 */
int sweep_take(struct board *board, int present_uv, struct sweep *sweep, struct sweep_hook *hook,
	       struct message *msg);

#endif
