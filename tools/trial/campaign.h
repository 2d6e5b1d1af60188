/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A campaign takes each domain of a journal through its search, and stores what it finds. Only a
 * reset leaves the journal open: any other end, good or bad, closes it.
 */
#ifndef VFCAL_TRIAL_CAMPAIGN_H
#define VFCAL_TRIAL_CAMPAIGN_H

#include "control/search-run.h"
#include "loop/loop.h"
#include "trial/journal.h"

struct campaign {
	struct search_host host; /* the caller may set its progress */
	struct journal journal;
	struct rig rig; /* the caller sets its ops, machine and run_dir */
	const struct boards *boards;
	const char *state_dir;
	struct loop_host *clock; /* for the boot's id and its time awake */
	struct message warning; /* what went wrong without spoiling the tuning; or empty */
};

/* NULL if the machine has no such chip. */
struct board *campaign_board(const struct campaign *campaign, int domain);

/* Start or resume. -ERESTART: a trial has failed, and the restart has not come yet. */
int campaign_run(struct campaign *campaign, struct message *msg);

#endif
