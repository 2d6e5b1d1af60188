/* SPDX-License-Identifier: GPL-2.0-only */
/* What a board with a monitor block runs at, what that saves, and what stock has to spare. */
#ifndef VFCAL_VFCAL_REPORT_PLAN_SECTION_H
#define VFCAL_VFCAL_REPORT_PLAN_SECTION_H

#include "loop/snapshot.h"
#include "vfcal/board/table.h"
#include "vfcal/report/aging-section.h"

/* The margin at stock, as it shrinks over the history. */
struct spare {
	struct trend trend; /* of minus the margin in volts, over years since the first record */
	struct trend_range runs_out_s;
};

void spare_fit(struct spare *spare, const struct course *course);
/* The mean over the time watched of the share of dynamic power saved; or NAN. */
double steering_saved(const struct course *course);

/* Each writes a figure, if there is anything to show. */
void steering_put_curves(FILE *out, const struct snapshot *now, const struct board_curves *curves);
void steering_put_voltages(FILE *out, const struct snapshot *now);
void steering_put_saving(FILE *out, const struct course *course);
void steering_put_spare(FILE *out, const struct course *course, const struct spare *spare);

void steering_put_table(FILE *out, const struct snapshot *now);

#endif
