/* SPDX-License-Identifier: GPL-2.0-only */
/* Have the driver hold a domain at voltages that are not believed safe, for a bounded time. */
#ifndef VFCAL_BOARD_DRIVER_TRIAL_H
#define VFCAL_BOARD_DRIVER_TRIAL_H

#include "board/board.h"
#include "control/search.h"

struct trial_status {
	char state[24]; /* "running", or why it ended */
	double throttled_s; /* for how long the clock was below where the trial held it */
};

struct trial_ops {
	/* When it returns, the clock is at the trial's OPP and the rail is down. */
	int (*start)(struct board *board, const struct trial *trial, double span_s,
		     struct message *msg);
	int (*hop)(struct board *board, int opp);
	int (*status)(struct board *board, struct trial_status *status);
	/* When it returns, the rail is at stock. */
	int (*stop)(struct board *board);
};

/* For a board of vfcal.ko's that takes plans. */
extern const struct trial_ops driver_trial_ops;

/* Returns 0 if @board is such a one, or else why not. */
int driver_check_trials(struct board *board, struct message *msg);

#endif
