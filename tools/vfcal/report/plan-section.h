/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This section of a report shows a board's planned voltages, the energy that they save, and the
 * margin left at stock.
 */
#ifndef VFCAL_VFCAL_REPORT_PLAN_SECTION_H
#define VFCAL_VFCAL_REPORT_PLAN_SECTION_H

#include "loop/snapshot.h"
#include "vfcal/board/table.h"
#include "vfcal/report/aging-section.h"

/* The margin at stock, as it shrinks over the history. */
struct stock_margin {
	struct trend trend; /* of minus the margin in volts, over years since the first record */
	struct trend_range runs_out_s;
};

void stock_margin_fit(struct stock_margin *margin, const struct aging_series *series);
/* The mean over the time watched of the share of dynamic power saved; or NAN. */
double plan_section_saved(const struct aging_series *series);

/* Each writes a figure, if there is anything to show. */
void plan_section_put_curves(FILE *out, const struct snapshot *now,
			     const struct fmax_curves *curves);
void plan_section_put_voltages(FILE *out, const struct snapshot *now);
void plan_section_put_saving(FILE *out, const struct aging_series *series);
void plan_section_put_margin(FILE *out, const struct aging_series *series,
			     const struct stock_margin *margin);

void plan_section_put_table(FILE *out, const struct snapshot *now);

#endif
