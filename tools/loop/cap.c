// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keep the frequency cap that makes stock safe. The state and the driver each hold it, and either
 * may lose it. The tighter of the two stands, and only a good measurement loosens it.
 */
#include "loop/private.h"

/* Nothing tells us when a driver comes back, or can take the cap again. */
#define DRIVER_AWAY_RETRY_S 1
#define REFUSED_RETRY_S 10

/* Pure monitoring raises the alarm, but leaves the frequency alone. */
static bool may_cap(const struct loop *loop)
{
	const struct state *state = &loop->state;

	return loop->now.running && loop->now.steerable &&
	       (loop->now.config.apply || state->choice || state->stock_cap_khz ||
		(state->lockout.text[0] && loop->now.status.stock_cap_khz));
}

int loop_set_cap(struct loop *loop, int khz, struct message *msg)
{
	struct board_status *status = &loop->now.status;
	int err = 0;

	loop->cap_due_s = 0;
	if (!may_cap(loop))
		return 0;
	loop->unsaved |= khz != loop->state.stock_cap_khz;
	loop->state.stock_cap_khz = khz;
	if (khz != status->stock_cap_khz)
		err = loop->board->ops->cap_stock(loop->board, khz, msg);
	if (err)
		loop->cap_due_s = loop_now_s(loop) + REFUSED_RETRY_S;
	else
		status->stock_cap_khz = khz;
	return err;
}

int loop_keep_cap(struct loop *loop, struct message *msg)
{
	int khz = state_tighter_cap(loop->state.stock_cap_khz, loop->now.status.stock_cap_khz);

	/* The driver refuses a cap below the lowest OPP, which a new table may have raised. */
	return loop_set_cap(loop, khz ? vfcal_max(khz, loop->now.domain.khz[0]) : 0, msg);
}

void loop_await_driver(struct loop *loop)
{
	if (may_cap(loop) && loop->state.stock_cap_khz)
		loop->cap_due_s = loop_now_s(loop) + DRIVER_AWAY_RETRY_S;
}
