/* SPDX-License-Identifier: GPL-2.0-only */
/* Fetch a board's history for the aging estimate, and show the result. */
#ifndef VFCAL_VFCAL_BOARD_AGING_H
#define VFCAL_VFCAL_BOARD_AGING_H

#include "io/plot.h"
#include "model/aging/board-aging.h"
#include "vfcal/board/session.h"

/* Free it whatever the result. A history with no records for @domain gives n = 0. */
int board_aging_find(struct board_aging *aging, struct session *session, size_t domain,
		     struct message *msg);

/* Adds two panels: raw and corrected delay, and aging with its trend. */
void board_aging_draw(struct plot *plot, const struct board_aging *aging);
/* Prints and draws chip after chip, as the options of 'vfcal aging' ask. */
struct aging_view {
	const struct cli *cli;
	double margin_ps;
	bool summary;
	double time_unit_s; /* 0 prints dates */
	struct table_writer *writer;
	struct plot *plot;
	size_t n_chips, n_notes;
	struct message notes[MAX_BOARDS];
};

void aging_view_open(struct aging_view *view, const struct cli *cli);
void aging_view_add(struct aging_view *view, const struct board_aging *aging);
/* Unless @err is set, give the notes and save the chart. Returns the first error. */
int aging_view_close(struct aging_view *view, int err, struct message *msg);

#endif
