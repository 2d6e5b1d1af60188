// SPDX-License-Identifier: GPL-2.0-only
#include "control/search-run.h"

#include <errno.h>
#include <math.h>

static void tell(struct search_host *host, const struct search *search, const struct trial *trial,
		 const struct trial_result *result)
{
	if (host->progress)
		host->progress(host, search, trial, result);
}

/* A pass reaches the journal with the next trial. To lose it before then only ends an OPP early. */
static int try_one(struct search *search, struct search_host *host, const struct trial *trial,
		   struct message *msg)
{
	struct trial_result result = { TRIAL_INTERRUPTED, NAN };
	struct message ignored;
	int err;

	tell(host, search, trial, NULL);
	search->in_trial = true;
	err = host->journal(host, search, msg) ?: host->run_trial(host, trial, &result, msg);
	if (!err)
		tell(host, search, trial, &result);
	if (trial_failed(result.outcome)) {
		host->restart(host);
		return message_fail(msg, -ERESTART, "a trial failed, so the board must restart");
	}
	if (!err && result.outcome != TRIAL_INTERRUPTED) {
		search_record(search, &result);
		return 0;
	}
	search->in_trial = false;
	host->journal(host, search, &ignored);
	return err ?: message_fail(msg, -EINTR, "the tuning was interrupted");
}

int search_run(struct search *search, struct search_host *host, struct message *msg)
{
	static const struct trial_result unfinished = { TRIAL_HANG, NAN };
	struct trial trial;
	int err = 0;

	if (search->in_trial && search_next(search, &trial)) {
		tell(host, search, &trial, &unfinished);
		search_record(search, &unfinished);
	}
	while (!err && search_next(search, &trial))
		err = try_one(search, host, &trial, msg);
	return err ?: host->journal(host, search, msg);
}

int search_verdict(const struct search *search, struct message *msg)
{
	switch (search->phase) {
	case SEARCH_DONE:
		return 0;
	case SEARCH_FAILED_AT_STOCK:
		return message_fail(
			msg, -EIO,
			"the chip failed at %g MHz with its stock %.4f V, unless the power was cut just then; check the supply and the cooling",
			search->tuning.opps[search->opp].khz / 1e3,
			search->limits.stock_uv[search->opp] / 1e6);
	case SEARCH_FAILED_SOAK:
		return message_fail(
			msg, -EIO,
			"the plan failed its soak, unless the power was cut just then, so the voltages stay at stock; tune again with longer trials");
	case SEARCH_TOO_HOT:
		return message_fail(
			msg, -EAGAIN,
			"the chip was throttled too often for its trials to count; cool it and tune again");
	default:
		return message_fail(msg, -EINPROGRESS, "the tuning has not ended");
	}
}
