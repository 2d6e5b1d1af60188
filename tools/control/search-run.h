/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Run a search on a host, real or simulated, in the order that keeps the owner's data safe: journal
 * each trial before it starts, and after a failed one write nothing until the board has restarted.
 */
#ifndef VFCAL_CONTROL_SEARCH_RUN_H
#define VFCAL_CONTROL_SEARCH_RUN_H

#include "base/message.h"
#include "control/search.h"

struct search_host {
	/* Store @search durably. The next boot passes it to search_run() as it is. */
	int (*journal)(struct search_host *host, const struct search *search, struct message *msg);
	/* Rest, run the trial and return to stock. An error means that no voltage was lowered. */
	int (*run_trial)(struct search_host *host, const struct trial *trial,
			 struct trial_result *result, struct message *msg);
	/* Restart the board, and write nothing back. On a real one this does not return. */
	void (*restart)(struct search_host *host);
	/*
	 * Optional. It comes before each trial is journalled, with no @result, and again with the
	 * outcome. After a failure it may write to a terminal, but not to storage.
	 */
	void (*progress)(struct search_host *host, const struct search *search,
			 const struct trial *trial, const struct trial_result *result);
};

/*
 * Start or resume @search. A trial that it holds as unfinished counts as failed.
 *
 * Returns 0 once the search has ended and that is journalled; its phase says how. After -EINTR or a
 * host's error it can be resumed. After -ERESTART the host has restarted, and only the journal
 * holds.
 */
int search_run(struct search *search, struct search_host *host, struct message *msg);

/* Returns 0 if the search ended with a tuning to use, or else an error and why not. */
int search_verdict(const struct search *search, struct message *msg);

#endif
