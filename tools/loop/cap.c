// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keep the frequency cap that makes stock safe. The state and the driver each hold it, and either
 * may lose it. The tighter of the two stands, and only a good measurement loosens it.
 */
#include "loop/private.h"

/* Nothing tells us when a driver at stock is bound again, or when it can take the cap again. */
#define LOOK_AGAIN_S 1
#define REFUSED_RETRY_S 10

/* Pure monitoring raises the alarm, but leaves the frequency alone. */
static bool may_cap(const struct loop *loop)
{
	const struct state *state = &loop->state;

	return loop->now.running && loop->now.steerable &&
	       (loop->now.config.apply || state->choice || state->stock_cap_khz ||
		(state->lockout.text[0] && loop->now.status.stock_cap_khz));
}

/* A board with no descriptor to watch has no driver that can leave. */
void loop_watch_cap(struct loop *loop)
{
	if (may_cap(loop) && loop->state.stock_cap_khz && loop->board->ops->watch_fd)
		loop->cap_due_s = loop_now_s(loop) + LOOK_AGAIN_S;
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
	if (err) {
		loop->cap_due_s = loop_now_s(loop) + REFUSED_RETRY_S;
		return err;
	}
	status->stock_cap_khz = khz;
	loop_watch_cap(loop);
	return 0;
}

int loop_keep_cap(struct loop *loop, struct message *msg)
{
	int khz = state_tighter_cap(loop->state.stock_cap_khz, loop->now.status.stock_cap_khz);

	/* The driver refuses a cap below the lowest OPP, which a new table may have raised. */
	return loop_set_cap(loop, khz ? vfcal_max(khz, loop->now.domain.khz[0]) : 0, msg);
}
