/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Estimate the aging of every chip in many logs, and rank the chips by how soon someone should look
 * at them.
 */
#ifndef VFCAL_VFCAL_REPORT_FLEET_RANK_H
#define VFCAL_VFCAL_REPORT_FLEET_RANK_H

#include "cli/options.h"
#include "model/aging/trend.h"

/* The gravest comes last. */
enum concern {
	CONCERN_NONE,
	CONCERN_UNJUDGED,
	CONCERN_SENSOR,
	CONCERN_AGING,
	CONCERN_JUMP,
	CONCERN_MARGIN, /* it is reached within a year of the last reading */
};

/* What is not known is NAN. */
struct fleet_chip {
	char *name;
	enum concern concern;
	bool aging, unjudged; /* the second is for too little data */
	size_t n_readings;
	double last_s, unit_s, span_years;
	struct trend_range aging_ps, runs_out_s;
	double aging_pct, ahead_pct; /* now, and a year after the last reading */
	double jump_ps;
	char *section; /* HTML with its charts, for the first few only */
};

struct fleet_event {
	double time_s, unit_s;
	const char *chip;
	char *words;
};

struct fleet_rank {
	size_t n, n_events;
	struct fleet_chip *chips; /* the first is the one to look at first */
	struct fleet_event *events; /* the latest first */
};

/* Free it whatever the result. */
int fleet_rank_build(struct fleet_rank *rank, const struct cli *cli, struct message *msg);
void fleet_rank_free(struct fleet_rank *rank);

#endif
