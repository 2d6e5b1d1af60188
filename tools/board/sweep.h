/* SPDX-License-Identifier: GPL-2.0-only */
/* Reading a domain at each of its stock voltages. */
#ifndef VFCAL_BOARD_SWEEP_H
#define VFCAL_BOARD_SWEEP_H

#include "board/board.h"

/* Asked before each point. Returns whether the sweep must end, with -ECANCELED. */
struct sweep_guard {
	bool (*interrupts)(struct sweep_guard *guard, size_t done, size_t total);
};

/* A board that cannot be held gives one point, as it is. @guard may be NULL. */
int sweep_take(struct board *board, struct sweep *sweep, struct sweep_guard *guard,
	       struct diag *diag);

/* The voltages that sweep_take() asks for, rising. Returns how many there are. */
size_t sweep_voltages(const struct vfcal_limits *limits, int uv[SWEEP_MAX_POINTS]);

#endif
