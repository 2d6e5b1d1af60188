/* SPDX-License-Identifier: GPL-2.0-only */
/* Say in words what the analysis of a chip's aging assumed, and what limits it. */
#ifndef VFCAL_VFCAL_AGING_NOTES_H
#define VFCAL_VFCAL_AGING_NOTES_H

#include "base/message.h"
#include "model/aging/aging.h"
#include "vfcal/aging/logs.h"

#define AGING_MAX_NOTES (7 + TREND_MAX_JUMPS)

struct aging_notes {
	size_t n;
	struct message lines[AGING_MAX_NOTES];
};

/* @log is NULL for a board's history. @margin_ps is NAN if no forecast is wanted. */
void aging_notes_find(struct aging_notes *notes, const struct aging *aging,
		      const struct chip_log *log, double margin_ps);

#endif
