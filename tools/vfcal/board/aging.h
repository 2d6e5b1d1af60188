/* SPDX-License-Identifier: GPL-2.0-only */
/* Fetch a board's history, and find its aging. */
#ifndef VFCAL_VFCAL_BOARD_AGING_H
#define VFCAL_VFCAL_BOARD_AGING_H

#include "model/aging/board-aging.h"
#include "vfcal/board/session.h"

struct board_aging {
	size_t n;
	struct record *records; /* oldest first */
	struct aging aging;
};

/* Free it whatever the result. A history with no records for @domain gives n = 0. */
int board_aging_find(struct board_aging *board, struct session *session, size_t domain,
		     struct message *msg);
void board_aging_free(struct board_aging *board);

#endif
