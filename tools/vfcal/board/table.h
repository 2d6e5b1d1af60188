/* SPDX-License-Identifier: GPL-2.0-only */
/* A board's V-Fmax curves, from its last calibration. */
#ifndef VFCAL_VFCAL_BOARD_TABLE_H
#define VFCAL_VFCAL_BOARD_TABLE_H

#include "io/plot.h"
#include "vfcal/board/session.h"

struct fmax_curves {
	struct grid grid;
	double *fmax_mhz, *safe_mhz; /* at each point of the grid; the voltage is the die's */
};

int board_curves_find(struct fmax_curves *curves, struct session *session, size_t domain,
		      struct message *msg);
void fmax_curves_free(struct fmax_curves *curves);

/* Adds a panel. */
void board_curves_draw(struct plot *plot, const struct fmax_curves *curves, const char *title);

/* What 'vfcal table' does when no domain of @session can be steered. */
int ring_table(const struct cli *cli, struct session *session, struct message *msg);

#endif
