// SPDX-License-Identifier: GPL-2.0-only
/* Put a calibration into the history. While another program has that locked, the record waits. */
#include <errno.h>
#include <math.h>
#include <string.h>

#include "loop/private.h"

#define RETRY_S 1
#define PATIENCE_S 5

static struct sample reference_point(const struct snapshot *now)
{
	const struct sweep *sweep = &now->sweep;
	struct sample none;

	if (sweep->n)
		return sweep->points[samples_nearest(sweep->points, sweep->n,
						     now->domain.fuses.voltage_v)];
	sample_clear(&none);
	none.temperature_c = now->status.temperature_c;
	return none;
}

void loop_retry_record(struct loop *loop)
{
	struct message msg = {};
	int err = loop->host->record(loop->host, loop, &loop->record, &loop->record_clock, &msg);
	double now_s = loop_now_s(loop);

	loop->record_due_s = err == -EBUSY && loop->now.running ? now_s + RETRY_S : 0;
	/* A reader that is soon done is no trouble. */
	if (!loop->record_due_s || now_s - loop->calibrated_s > PATIENCE_S)
		loop->history_trouble = msg;
	if (err)
		return;
	loop->recorded_s = loop->calibrated_s;
	loop->unsaved |= !loop->state.has_history;
	loop->state.has_history = true;
}

void loop_record(struct loop *loop)
{
	const struct snapshot *now = &loop->now;
	const struct vmin_table *vmin = &now->vmin;
	const struct sample point = reference_point(now);
	double known = now->has_vmin ? 1 : NAN;
	double since_s = loop->recorded_s ? loop->calibrated_s - loop->recorded_s : NAN;

	loop->record = (struct record){
		.temperature_c = now->has_vmin ? vmin->temperature_c : point.temperature_c,
		.voltage_v = now->has_vmin ? vmin->voltage_v : point.voltage_v,
		.rail_error_v = known * vmin->rail_error_v,
		.raw_ps = point.values[VALUE_DELAY],
		.corrected_ps = known * vmin->corrected_ps,
		.aging_ps = snapshot_aging_ps(now),
		.wear_v = known * wear_mean_v(&vmin->wear),
		.margin_v = known * now->advice.margin_v,
		.saved_share = snapshot_mean_saved(now),
	};
	memcpy(loop->record.values, point.values, sizeof(loop->record.values));
	loop->record_clock = (struct history_clock){ loop->host->boot_id,
						     loop->host->awake_s(loop->host), since_s };
	loop_retry_record(loop);
}
