/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The journal holds all that a tuning needs to carry on after a reset. It exists only while a
 * tuning is open, and is replaced durably before each trial.
 */
#ifndef VFCAL_TRIAL_JOURNAL_H
#define VFCAL_TRIAL_JOURNAL_H

#include <limits.h>

#include "trial/rig.h"

struct journal {
	struct search_settings search_settings;
	struct rig_settings rig_settings;
	char rows_path[PATH_MAX]; /* or empty */
	/* The domains, by their chips' ids, so that a card that moves to another board tries none.
	 */
	int n_domains, n_done;
	char chip_ids[MAX_BOARDS][64];
	bool searching; /* the next domain's search has begun */
	struct search search;
	int n_idle_starts; /* since the search last moved on */
};

/* -ENOENT: no tuning is open. -EBADMSG: the file is damaged. */
int journal_load(struct journal *journal, const char *directory, struct message *msg);
int journal_save(const struct journal *journal, const char *directory, struct message *msg);
/* Durably. Having none is no error. */
int journal_remove(const char *directory, struct message *msg);

#endif
