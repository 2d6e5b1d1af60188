/* SPDX-License-Identifier: GPL-2.0-only */
/* Fetch and draw a board's V-Fmax curves, as of its last calibration. */
#ifndef VFCAL_VFCAL_BOARD_TABLE_H
#define VFCAL_VFCAL_BOARD_TABLE_H

#include "io/plot.h"
#include "model/fmax/fmax-curves.h"
#include "vfcal/board/session.h"

int board_curves_find(struct fmax_curves *curves, struct session *session, size_t domain,
		      struct message *msg);

/* Adds a panel. */
void board_curves_draw(struct plot *plot, const struct fmax_curves *curves, const char *title);

/* What 'vfcal table' does when no domain of @session can be steered. */
int ring_table(const struct cli *cli, struct session *session, struct message *msg);

#endif
