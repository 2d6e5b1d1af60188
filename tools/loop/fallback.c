// SPDX-License-Identifier: GPL-2.0-only
/*
 * Return to the stock voltages: on request, after a failure, or because the driver has gone there.
 * Only a chip for which stock is too low at every frequency stays above it.
 */
#include <math.h>
#include <string.h>

#include "loop/private.h"

int loop_to_stock(struct loop *loop, struct message *msg)
{
	static const struct vfcal_plan stock;
	int err = loop->now.steerable ? loop->board->ops->commit(loop->board, &stock, msg) : 0;

	loop->committed = false;
	loop->now.settled = false;
	/* The driver has dropped the plan even if the rail did not follow. */
	if (loop->now.running)
		loop_end_trial(loop);
	return err;
}

void loop_retreat(struct loop *loop)
{
	struct message ignored;

	if (loop->committed)
		loop_to_stock(loop, &ignored);
}

/*
 * No cap helps a chip that stock cannot run at its lowest OPP, so it keeps its raise. The
 * thermometer may be what has failed, so each OPP gets the most that any band gave it.
 */
static bool keep_raise(struct loop *loop)
{
	struct snapshot *now = &loop->now;
	const struct vfcal_limits *limits = &now->domain.limits;
	const struct vfcal_plan *goal = &now->advice.goal;
	const struct schedule longest = { .interval_s = now->config.policy.interval_s };
	struct vfcal_plan plan = { .lease_s = schedule_lease_s(&longest), .n_bands = 1 };
	struct vfcal_band *band = plan.bands;
	struct message ignored;

	if (!now->has_vmin || now->advice.n_safe_at_stock || !now->config.policy.above_stock ||
	    !loop_may_apply(loop) || loop->confirm_ends_s)
		return false;
	band->low_mc = VFCAL_MIN_TEMP_MC;
	band->high_mc = VFCAL_MAX_TEMP_MC;
	band->cap_khz = now->advice.stock_cap_khz;
	memcpy(band->uv, limits->stock_uv, sizeof(band->uv));
	for (int i = 0; i < goal->n_bands; i++)
		for (int opp = 0; opp < limits->n_opps; opp++)
			band->uv[opp] = vfcal_max(band->uv[opp], goal->bands[i].uv[opp]);
	if (loop->board->ops->commit(loop->board, &plan, &ignored))
		return false;
	loop->committed = true;
	now->settled = true;
	loop_end_trial(loop);
	return true;
}

void loop_fail(struct loop *loop, const struct message *cause)
{
	double now_s = loop_now_s(loop);

	if (!keep_raise(loop))
		loop_retreat(loop);
	loop->fault = *cause;
	loop->due_s = now_s +
		      schedule_note_failure(&loop->now.schedule, &loop->now.config.policy, now_s);
}

static const char *cause_text(enum vfcal_cause cause)
{
	switch (cause) {
	case VFCAL_CAUSE_LEASE:
		return "the plan's lease ran out before the next calibration";
	case VFCAL_CAUSE_SUSPEND:
		return "the system was suspended";
	case VFCAL_CAUSE_RAIL:
		return "the regulator does not follow";
	case VFCAL_CAUSE_THERMOMETER:
		return "the thermometer gave a reading that cannot be true";
	case VFCAL_CAUSE_CPUFREQ:
		return "cpufreq left the domain";
	case VFCAL_CAUSE_OPP_EDITED:
		return "another driver has changed the OPP table";
	case VFCAL_CAUSE_REQUEST:
		return "another program asked the driver for stock";
	default:
		return "the driver was bound again";
	}
}

/* A driver that was bound again has lost its cap, and that cannot wait for a calibration. */
static int read_board(struct loop *loop, struct message *msg)
{
	struct board_status *status = &loop->now.status;
	int err = loop->board->ops->status(loop->board, status, msg);
	int found_khz = status->stock_cap_khz;
	struct message ignored; /* the next calibration reports it */

	loop->now.steerable = loop->board->ops->commit;
	if (err || loop_keep_cap(loop, &ignored) || status->stock_cap_khz == found_khz)
		return err;
	return loop->board->ops->status(loop->board, status, msg);
}

/* Read the inputs and the board, and act on what has changed behind our back. */
void loop_read_status(struct loop *loop)
{
	struct board_status *status = &loop->now.status;
	bool was_safe = loop->inputs.safe_mode;
	struct message msg;
	int err;

	loop->inputs = loop->host->read_inputs(loop->host);
	if (loop->inputs.safe_mode)
		loop_retreat(loop);
	else if (was_safe)
		loop->due_s = loop_now_s(loop);

	err = read_board(loop, &msg);
	if (err) {
		*status = (struct board_status){ .temperature_c = NAN };
		memcpy(status->target_uv, loop->now.domain.limits.stock_uv,
		       sizeof(status->target_uv));
		loop_watch_cap(loop);
		if (!loop->fault.text[0])
			loop_fail(loop, &msg);
	} else if (loop->committed && !status->plan.n_bands) {
		message_set(&msg, "%s", cause_text(status->cause));
		loop_fail(loop, &msg);
	} else if (!snapshot_is_followed(&loop->now)) {
		/* No calibration will come to clear it. */
		loop->fault.text[0] = '\0';
	}
}
