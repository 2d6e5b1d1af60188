// SPDX-License-Identifier: GPL-2.0-only
/*
 * The rail. The regulator gives the highest voltage that any consumer asks for, and we always ask
 * for what the running OPP needs. So the rail is safe whatever the OPP core last asked for, and
 * a raise does not wait for a change of frequency.
 */
#include <linux/clk.h>
#include <linux/delay.h>
#include <linux/device.h>
#include <linux/property.h>
#include <linux/iopoll.h>
#include <linux/regulator/consumer.h>

#include "vfcal.h"

#define ARRIVAL_POLL_US 100
#define ARRIVAL_TIMEOUT_US 20000

/* A regulator may be slower than it says, or drop a write. Returns the voltage, or an error. */
static int vfcal_rail_await(struct vfcal_rail *rail, int uv)
{
	int now_uv = regulator_get_voltage(rail->regulator);

	if (now_uv < 0 || now_uv >= uv)
		return now_uv;
	WRITE_ONCE(rail->delays, (rail->delays + 1) & INT_MAX);
	if (regulator_sync_voltage(rail->regulator) ||
	    read_poll_timeout(regulator_get_voltage, now_uv, now_uv < 0 || now_uv >= uv,
			      ARRIVAL_POLL_US, ARRIVAL_TIMEOUT_US, false, rail->regulator))
		return -EIO;
	return now_uv;
}

/* Every move of ours is made here: within the limits, in steps, settled, and read back. */
static int vfcal_rail_move(struct vfcal *vf)
{
	struct vfcal_rail *rail = &vf->rail;
	int want_uv = max(rail->need_uv[rail->opp], rail->sweep_uv);
	int step_uv = rail->max_step_uv, now_uv;

	lockdep_assert_held(&rail->lock);
	if (want_uv < vf->limits.floor_uv || want_uv > vf->limits.ceiling_uv)
		return -ERANGE;
	now_uv = regulator_get_voltage(rail->regulator);

	while (now_uv >= 0 && rail->request_uv != want_uv) {
		int next_uv, was_uv = now_uv, err;

		if (want_uv > rail->request_uv)
			next_uv = min(want_uv, max(now_uv, rail->request_uv) + step_uv);
		else
			next_uv = max(want_uv, rail->request_uv - step_uv);
		err = regulator_set_voltage(rail->regulator, next_uv, vf->limits.ceiling_uv);
		if (err)
			return err;
		rail->request_uv = next_uv;
		now_uv = vfcal_rail_await(rail, next_uv);
		if (now_uv != was_uv)
			fsleep(rail->settle_us);
	}
	if (now_uv >= 0 && now_uv < want_uv)
		now_uv = vfcal_rail_await(rail, want_uv);
	return min(now_uv, 0);
}

int vfcal_rail_set_needs(struct vfcal *vf, const int *uv)
{
	int err;

	mutex_lock(&vf->rail.lock);
	memcpy(vf->rail.need_uv, uv, sizeof(vf->rail.need_uv));
	err = vfcal_rail_move(vf);
	mutex_unlock(&vf->rail.lock);
	return err;
}

/* Hold the rail at @uv or above; 0 lets go. */
int vfcal_rail_sweep(struct vfcal *vf, int uv)
{
	int err;

	mutex_lock(&vf->rail.lock);
	vf->rail.sweep_uv = uv;
	err = vfcal_rail_move(vf);
	mutex_unlock(&vf->rail.lock);
	return err;
}

/* A rate between two OPPs needs the voltage of the faster. */
static int vfcal_opp_for(const struct vfcal *vf, unsigned long hz)
{
	int opp = 0;

	while (opp + 1 < vf->limits.n_opps && hz > vf->dvfs.clk_hz[opp])
		opp++;
	return opp;
}

static int vfcal_rail_follow(struct vfcal *vf, unsigned long hz)
{
	int err;

	mutex_lock(&vf->rail.lock);
	WRITE_ONCE(vf->rail.opp, vfcal_opp_for(vf, hz));
	err = vfcal_rail_move(vf);
	mutex_unlock(&vf->rail.lock);
	return err;
}

static int vfcal_clock_event(struct notifier_block *nb, unsigned long event, void *data)
{
	struct vfcal *vf = container_of(nb, struct vfcal, rail.clk_notifier);
	const struct clk_notifier_data *change = data;
	unsigned long hz = change->new_rate;
	int err;

	if (event == PRE_RATE_CHANGE) {
		/* Slowing down is never refused: it is the way out of a short rail. */
		if (hz <= change->old_rate)
			return NOTIFY_OK;
		err = vfcal_rail_follow(vf, hz);
		if (err) {
			dev_err_ratelimited(vf->dev, "rail too low for %lu Hz: %d\n", hz, err);
			vfcal_control_kick(vf);
		}
		return notifier_from_errno(err);
	}

	if (event == ABORT_RATE_CHANGE)
		hz = change->old_rate;
	if (vfcal_rail_follow(vf, hz))
		vfcal_control_kick(vf);
	wake_up(&vf->rail.clock_changed);
	return NOTIFY_OK;
}

static void vfcal_rail_exit(void *data)
{
	struct vfcal *vf = data;

	clk_notifier_unregister(vf->rail.clk, &vf->rail.clk_notifier);
}

int vfcal_rail_init(struct vfcal *vf)
{
	struct vfcal_rail *rail = &vf->rail;
	unsigned long hz;
	int err;

	mutex_init(&rail->lock);
	init_waitqueue_head(&rail->clock_changed);
	memcpy(rail->need_uv, vf->limits.stock_uv, sizeof(rail->need_uv));

	rail->clk_notifier.notifier_call = vfcal_clock_event;
	err = clk_notifier_register(rail->clk, &rail->clk_notifier) ?:
		      devm_add_action_or_reset(vf->dev, vfcal_rail_exit, vf);
	if (err)
		return err;

	/* The rate cannot be read under our lock, so read it until it holds still. */
	do {
		hz = clk_get_rate(rail->clk);
		err = vfcal_rail_follow(vf, hz);
	} while (!err && hz != clk_get_rate(rail->clk));
	return err ? dev_err_probe(vf->dev, err, "cannot hold the rail at stock\n") : 0;
}
