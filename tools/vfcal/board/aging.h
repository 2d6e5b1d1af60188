/* SPDX-License-Identifier: GPL-2.0-only */
/* A board's aging, from its history. */
#ifndef VFCAL_VFCAL_BOARD_AGING_H
#define VFCAL_VFCAL_BOARD_AGING_H

#include "io/plot.h"
#include "model/aging/drift.h"
#include "model/aging/trend.h"
#include "vfcal/board/session.h"

struct board_aging {
	const char *chip;
	/* On a board that is only read, the delays are the period of its rings. */
	bool of_rings;
	size_t n;
	struct record *records; /* oldest first, with raw_ps, corrected_ps and aging_ps filled */
	double *trend_ps; /* the fitted aging at each record; NAN while learning */

	/* From the fuses, or with none from the first reading, to the last reading; with 95 %. */
	double start_ps, aging_ps, low_ps, high_ps;
	const char *verdict; /* "aging" or "undetected" */
	struct message note; /* what limits the verdict; or empty */
	struct drift drift; /* of rings only */
	struct trend trend; /* of the logarithm of corrected delay, over years watched */
};

/* Free it whatever the result. A history with no records for @domain gives n = 0. */
int board_aging_find(struct board_aging *aging, struct session *session, size_t domain,
		     struct message *msg);
void board_aging_free(struct board_aging *aging);

/* As trend_forecast(), in seconds since 1970. */
struct trend_range board_aging_forecast(const struct board_aging *aging, double margin_ps);

/* Fill in the rest from the chip and the records, whose values follow @layout. */
void board_aging_of_rings(struct board_aging *aging, const struct layout *layout);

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
