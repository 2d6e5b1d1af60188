// SPDX-License-Identifier: GPL-2.0-only
#include "trial/rig.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "board/platform.h"
#include "trial/stint.h"
#include "trial/stop-signals.h"

/* Freezing first writes out all that is dirty, which is slow on an SD card. */
#define FLUSH_PATIENCE_S 900
/* For the news of a failure to reach a terminal, perhaps over a network. */
#define LAST_WORDS_S 0.3
#define RESTART_WITHIN_S 3
#define CLOCK_STINT_S 0.3
#define CLOCK_CONFIRMATIONS 4
#define REHEARSAL_S 1
/* Storage then stays frozen for under a minute, which the watchdogs of services allow. */
#define MOST_COMMAND_S 20
#define MOST_COOLING_S 60

static int release(struct rig *rig, struct message *msg)
{
	int err;

	keeper_expect(&rig->keeper, FLUSH_PATIENCE_S);
	err = watchdog_disarm(&rig->watchdog, msg);
	err = storage_release(&rig->storage, msg) ?: err;
	keeper_dismiss(&rig->keeper);
	return err;
}

static int hold(struct rig *rig, struct message *msg)
{
	struct message ignored;
	int err = keeper_start(&rig->keeper, rig->machine, FLUSH_PATIENCE_S, msg);

	if (err)
		return err;
	err = storage_hold(&rig->storage, msg) ?: watchdog_arm(&rig->watchdog, msg);
	if (err)
		release(rig, &ignored);
	return err;
}

static struct trial at_stock(const struct rig *rig, int opp)
{
	struct trial trial = { SEARCH_AT_STOCK, opp };

	memcpy(trial.uv, rig->board->domain.limits.stock_uv, sizeof(trial.uv));
	return trial;
}

/* A trial has several stints, and the first that does not pass decides it. */
struct attempt {
	struct rig *rig;
	const struct trial *trial;
	struct trial_result result;
	int err;
	struct message *msg;
};

static bool is_undecided(const struct attempt *attempt)
{
	return !attempt->err && attempt->result.outcome == TRIAL_PASSED;
}

static struct stint_result add_stint(struct attempt *attempt, const struct trial *trial,
				     enum stint_load load, double span_s)
{
	struct stint_result stint = { { TRIAL_PASSED, NAN }, { NAN, NAN } };

	if (!is_undecided(attempt))
		return stint;
	attempt->err = stint_run(attempt->rig, trial, load, span_s, &stint, attempt->msg);
	attempt->result.outcome = stint.trial.outcome;
	if (attempt->err == -ERANGE) {
		attempt->rig->cause = *attempt->msg;
		attempt->result.outcome = TRIAL_THROTTLED;
		attempt->err = 0;
	}
	return stint;
}

/* A clock that is itself a ring follows temperature, so stock is measured afresh each time. */
static struct clock_reading clock_at_stock(struct attempt *attempt)
{
	struct trial stock = at_stock(attempt->rig, attempt->trial->opp);

	return add_stint(attempt, &stock, STINT_STEADY, CLOCK_STINT_S).clock;
}

/* A loss must come and go with the voltage each time. What another task or a host causes does not.
 */
static void judge_clock(struct attempt *attempt, struct clock_reading tried,
			struct clock_reading stock)
{
	struct rig *rig = attempt->rig;
	double limit = rig->settings.clock_loss;

	for (int n = 0; is_undecided(attempt); n++) {
		/* One disturbed reading at stock must not excuse a slow clock. */
		if (!clock_is_steady(stock, limit))
			stock = clock_at_stock(attempt);
		rig->clock_loss = 1 - stock.lap_s / tried.lap_s;
		rig->failing_loss = clock_failing_loss(stock, limit);
		if (!clock_is_slow(tried, stock, limit))
			return;
		if (n == CLOCK_CONFIRMATIONS) {
			attempt->result.outcome = TRIAL_SLOW_CLOCK;
			message_set(&rig->cause, "the clock lost %.1f %%", 100 * rig->clock_loss);
		}
		stock = clock_at_stock(attempt);
		tried = add_stint(attempt, attempt->trial, STINT_STEADY, CLOCK_STINT_S).clock;
	}
}

static void run_stints(struct attempt *attempt, double span_s)
{
	const struct rig_settings *settings = &attempt->rig->settings;
	const struct trial *trial = attempt->trial;
	bool judges_clock = trial->phase == SEARCH_DESCENDING && settings->clock_loss > 0;
	struct clock_reading stock = { NAN, NAN };
	struct stint_result whole;

	if (judges_clock)
		stock = clock_at_stock(attempt);
	whole = add_stint(attempt, trial, STINT_EVERYTHING, span_s);
	attempt->result.temperature_c = whole.trial.temperature_c;
	if (judges_clock)
		judge_clock(attempt, whole.clock, stock);
	if (settings->command[0])
		add_stint(attempt, trial, STINT_OWN_COMMAND, fmin(span_s, MOST_COMMAND_S));
}

static bool is_too_hot(struct rig *rig)
{
	struct board_status status;
	struct message ignored;

	return !rig->board->ops->status(rig->board, &status, &ignored) &&
	       stint_is_too_hot(rig, status.temperature_c, &rig->cause);
}

static enum trial_outcome rest(struct rig *rig, double span_s)
{
	for (int waited_s = 0; !stop_signals_wait(span_s); waited_s++) {
		if (!is_too_hot(rig))
			return TRIAL_PASSED;
		if (waited_s == MOST_COOLING_S)
			return TRIAL_THROTTLED;
		span_s = 1;
	}
	return message_fail(&rig->cause, TRIAL_INTERRUPTED, "stopped on request");
}

int rig_run(struct rig *rig, const struct trial *trial, struct trial_result *result,
	    struct message *msg)
{
	struct attempt attempt = { rig, trial, { rest(rig, trial->rest_s), NAN }, .msg = msg };
	struct message ignored;
	int err;

	rig->clock_loss = NAN;
	*result = attempt.result;
	if (!is_undecided(&attempt))
		return 0;
	err = hold(rig, msg);
	if (err)
		return err;
	run_stints(&attempt, trial->duration_s);
	*result = attempt.result;
	if (trial_failed(result->outcome)) {
		keeper_expect(&rig->keeper, RESTART_WITHIN_S);
		return 0;
	}
	err = release(rig, attempt.err ? &ignored : msg);
	return attempt.err ?: err;
}

void rig_restart(struct rig *rig)
{
	board_real_pause(NULL, LAST_WORDS_S);
	rig->machine->calls->restart();
}

/* The lowest OPP is never capped. */
static int rehearse(struct rig *rig, struct message *msg)
{
	struct trial stock = at_stock(rig, 0);
	struct attempt attempt = { rig, &stock, { TRIAL_PASSED }, .msg = msg };
	struct message ignored;
	int err = hold(rig, msg);

	if (err)
		return err;
	if (rig->settings.command[0])
		add_stint(&attempt, &stock, STINT_OWN_COMMAND, REHEARSAL_S);
	err = release(rig, attempt.err ? &ignored : msg);
	if (trial_failed(attempt.result.outcome))
		return message_fail(msg, -EINVAL, "even at stock, %s; try it by itself",
				    rig->cause.text);
	return attempt.err ?: err;
}

int rig_prepare(struct rig *rig, struct message *msg)
{
	struct board *board = rig->board;
	int err;

	rig->storage = (struct storage){ rig->machine, rig->settings.allow_writes };
	err = watchdog_find(&rig->watchdog, rig->machine, msg);
	if (err && !rig->settings.without_watchdog)
		return err;
	if (platform_parse_cpus(board->domain.cpus, &rig->cpus))
		return message_fail(msg, -EPROTO, "'%s' is not a list of CPUs", board->domain.cpus);
	err = board->ops->commit(board, &(struct vfcal_plan){}, msg);
	if (err)
		return err;
	err = kernel_answers_make(&rig->answers, msg);
	if (err) {
		message_prefix(msg, "the chip fails at stock");
		return err;
	}
	rig->machine->calls->take_precedence();
	return rehearse(rig, msg);
}
