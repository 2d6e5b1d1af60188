/* SPDX-License-Identifier: GPL-2.0-only */
/* Find a machine's domains by asking every back end. */
#ifndef VFCAL_BOARD_FIND_H
#define VFCAL_BOARD_FIND_H

#include "board/board.h"

/* This machine's domains: the one called @name, or with NULL all. None is an error. */
int boards_find(struct boards *boards, const struct config *config, const char *name,
		struct message *msg);
/* Close all but the one called @name. */
int boards_keep(struct boards *boards, const char *name, struct message *msg);
/* Whether the device tree has a node that only vfcal.ko can reach. */
bool boards_need_driver(const struct config *config);
void boards_close(struct boards *boards);

#endif
