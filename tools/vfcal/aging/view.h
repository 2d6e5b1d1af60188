/* SPDX-License-Identifier: GPL-2.0-only */
/* Print and draw chip after chip, as the options of 'vfcal aging' ask. */
#ifndef VFCAL_VFCAL_AGING_VIEW_H
#define VFCAL_VFCAL_AGING_VIEW_H

#include "io/plot.h"
#include "vfcal/aging/notes.h"

/* Standard error gets the notes of so many chips. */
#define AGING_VIEW_NOTED_CHIPS 8

struct aging_view {
	const struct cli *cli;
	double margin_ps;
	bool summary;
	double unit_s; /* of the times; 0 prints dates */
	struct table_writer *writer;
	struct plot *plot;
	size_t n_chips, n_noted, n_partly_used, n_unanchored;
	size_t n_notes;
	char **notes;
};

void aging_view_open(struct aging_view *view, const struct cli *cli, size_t n_chips, double unit_s);
/* Add a chip to the summary, the notes and the chart. @log is NULL for a board's history. */
void aging_view_add(struct aging_view *view, const char *chip, const struct aging *aging,
		    const struct chip_log *log);
/* For a view that is no summary. @time_s is as it was logged. */
void aging_view_put_row(const struct aging_view *view, const char *chip, double time_s,
			const struct aging_row *row, const struct layout *layout, double wear_v);
/* Unless @err is set, give the notes and save the chart. Returns the first error. */
int aging_view_close(struct aging_view *view, int err, struct message *msg);

#endif
