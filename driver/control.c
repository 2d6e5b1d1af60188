// SPDX-License-Identifier: GPL-2.0-only
/* What the domain runs at: a plan for as long as its lease and the rail hold, and else stock. */
#include <linux/cpufreq.h>
#include <linux/device.h>
#include <linux/devm-helpers.h>
#include <linux/ktime.h>
#include <linux/moduleparam.h>
#include <linux/reboot.h>
#include <linux/sysfs.h>

#include "vfcal.h"

#define POLL_MS 1000
/* A sweep's owner may die or freeze. */
#define PARK_TIMEOUT_MS 5000

static bool off;
module_param(off, bool, 0444);
MODULE_PARM_DESC(off, "Refuse every plan");

/* A chip ages in suspend too. */
long long vfcal_now_ms(void)
{
	return ktime_to_ms(ktime_get_boottime());
}

/* Safe in any context. */
void vfcal_control_kick(struct vfcal *vf)
{
	mod_delayed_work(system_highpri_wq, &vf->control.supervisor, 0);
}

static int vfcal_cap_khz(const struct vfcal *vf)
{
	const struct vfcal_control *control = &vf->control;

	if (control->rail_short)
		return vfcal_opp_khz(vf, 0);
	return vfcal_lease_cap_khz(&control->lease, control->stock_cap_khz);
}

static int vfcal_recap(struct vfcal *vf)
{
	int khz = vfcal_cap_khz(vf), err;

	if (khz == vf->control.capped_khz)
		return 0;
	err = vfcal_dvfs_limit(vf, VFCAL_QOS_CAP, khz);
	vf->control.capped_khz = err ? -1 : khz;
	return err;
}

/* Make the rail and the OPP table follow the lease. */
static int vfcal_retune(struct vfcal *vf)
{
	const int *uv = vfcal_lease_voltages(&vf->control.lease, &vf->limits);
	bool changed = memcmp(uv, vf->rail.need_uv, vf->limits.n_opps * sizeof(*uv));
	int cap_khz = vfcal_cap_khz(vf), capped_khz = vf->control.capped_khz, err;

	/* A cap tightens before the rail falls, and loosens after it rises. */
	if (cap_khz && (capped_khz <= 0 || cap_khz < capped_khz))
		vfcal_recap(vf);
	err = vfcal_rail_set_needs(vf, uv);
	if (!err)
		vfcal_recap(vf);
	if (changed) {
		vf->control.stale = true;
		err = vfcal_dvfs_write_table(vf, uv) ?: err;
	}
	return err;
}

/*
 * Bring the OPP core's own request up to date. That lands a lowering, and leaves a request
 * that is safe without ours. If the policy allows no move, the next change of frequency does it.
 */
static void vfcal_land(struct vfcal *vf)
{
	struct vfcal_control *control = &vf->control;

	if (control->stale && !control->parked)
		control->stale = vfcal_dvfs_reenter(vf);
}

static int vfcal_to_stock(struct vfcal *vf, enum vfcal_cause cause)
{
	struct vfcal_control *control = &vf->control;
	bool had_plan = control->lease.plan.n_bands;
	int err;

	vfcal_lease_end(&control->lease);
	err = vfcal_retune(vf);
	vfcal_watch_temp(vf, INT_MIN, INT_MAX);

	/* If the rail will not come up to the clock, the clock must come down to the rail. */
	if (err && !control->rail_short) {
		dev_err(vf->dev, "cannot reach stock (%d): holding the lowest OPP\n", err);
		control->rail_short = true;
		vfcal_recap(vf);
	}
	if (had_plan || err) {
		control->cause = err ? VFCAL_CAUSE_RAIL : cause;
		sysfs_notify(&vf->dev->kobj, NULL, "state");
	}
	if (had_plan && cause != VFCAL_CAUSE_REQUEST)
		dev_info(vf->dev, "back at stock: %s\n", vfcal_cause_name(cause));
	return err;
}

/* Returns why the plan cannot go on, if it cannot. */
static enum vfcal_cause vfcal_follow(struct vfcal *vf)
{
	struct vfcal_lease *lease = &vf->control.lease;
	int temp_mc;

	if (vfcal_lease_expired(lease, vfcal_now_ms()))
		return VFCAL_CAUSE_LEASE;
	if (vfcal_read_temp(vf, &temp_mc) || !vfcal_lease_follow(lease, temp_mc))
		return VFCAL_CAUSE_THERMOMETER;
	if (vfcal_retune(vf))
		return VFCAL_CAUSE_RAIL;
	vfcal_watch_temp(vf, lease->low_mc, lease->high_mc);
	return VFCAL_CAUSE_NONE;
}

static void vfcal_unpark(struct vfcal *vf)
{
	vf->control.parked = false;
	vfcal_rail_sweep(vf, 0);
	vfcal_dvfs_limit(vf, VFCAL_QOS_PARK, 0);
}

static void vfcal_recheck_stock(struct vfcal *vf)
{
	struct vfcal_control *control = &vf->control;

	if (vfcal_to_stock(vf, VFCAL_CAUSE_RAIL) || !control->rail_short)
		return;
	/* The clock notifier still refuses any OPP that the rail cannot reach. */
	control->rail_short = false;
	vfcal_recap(vf);
}

static void vfcal_unlock(struct vfcal *vf)
{
	struct vfcal_control *control = &vf->control;

	if (!control->halted &&
	    (control->lease.plan.n_bands || control->parked || control->rail_short))
		queue_delayed_work(system_highpri_wq, &control->supervisor,
				   msecs_to_jiffies(POLL_MS));
	mutex_unlock(&control->lock);
}

/* Take the lock if the domain can be steered. */
static int vfcal_lock(struct vfcal *vf)
{
	mutex_lock(&vf->control.lock);
	if (vf->dvfs.policy && !vf->control.halted)
		return 0;
	mutex_unlock(&vf->control.lock);
	return -ENODEV;
}

static void vfcal_supervise(struct work_struct *work)
{
	struct vfcal *vf = container_of(to_delayed_work(work), struct vfcal, control.supervisor);
	struct vfcal_control *control = &vf->control;

	if (vfcal_lock(vf))
		return;
	if (control->lease.plan.n_bands) {
		enum vfcal_cause cause = vfcal_follow(vf);

		if (cause)
			vfcal_to_stock(vf, cause);
	} else {
		vfcal_recheck_stock(vf);
	}
	if (control->parked && vfcal_now_ms() >= control->park_ends_ms) {
		dev_info(vf->dev, "ending an abandoned sweep\n");
		vfcal_unpark(vf);
	}
	vfcal_land(vf);
	vfcal_unlock(vf);
}

/* @plan has passed vfcal_plan_check(). If it cannot take effect, the result is stock. */
int vfcal_commit(struct vfcal *vf, const struct vfcal_plan *plan)
{
	struct vfcal_control *control = &vf->control;
	int err = off ? -EPERM : vfcal_lock(vf);

	if (err)
		return err;
	if (control->rail_short)
		vfcal_recheck_stock(vf);
	vfcal_lease_start(&control->lease, plan, vfcal_now_ms());
	control->cause = control->rail_short ? VFCAL_CAUSE_RAIL : vfcal_follow(vf);
	if (control->cause) {
		vfcal_to_stock(vf, control->cause);
		err = -EIO;
	}
	vfcal_land(vf);
	sysfs_notify(&vf->dev->kobj, NULL, "state");
	vfcal_unlock(vf);
	return err;
}

int vfcal_revert(struct vfcal *vf)
{
	int err;

	/* A domain that cannot be steered is at stock already. */
	if (vfcal_lock(vf))
		return 0;
	err = vfcal_to_stock(vf, VFCAL_CAUSE_REQUEST);
	vfcal_land(vf);
	vfcal_unlock(vf);
	return err;
}

int vfcal_park(struct vfcal *vf, bool park)
{
	struct vfcal_control *control = &vf->control;
	int err = vfcal_lock(vf);

	if (err)
		return err;
	if (park) {
		control->parked = true;
		control->park_ends_ms = vfcal_now_ms() + PARK_TIMEOUT_MS;
		err = vfcal_dvfs_limit(vf, VFCAL_QOS_PARK, vfcal_opp_khz(vf, 0));
	}
	if (!park || err) {
		vfcal_unpark(vf);
		vfcal_land(vf);
	}
	vfcal_unlock(vf);
	return err;
}

int vfcal_sweep(struct vfcal *vf, int uv)
{
	const struct vfcal_limits *limits = &vf->limits;
	int err = vfcal_lock(vf);

	if (err)
		return err;
	if (!vf->control.parked) {
		err = -EPERM;
	} else if (uv < max(vf->rail.need_uv[0], vf->rail.sweep_uv) ||
		   uv > limits->stock_uv[limits->n_opps - 1]) {
		err = -ERANGE;
	} else {
		vf->control.park_ends_ms = vfcal_now_ms() + PARK_TIMEOUT_MS;
		err = vfcal_rail_sweep(vf, uv);
	}
	vfcal_unlock(vf);
	return err;
}

int vfcal_cap_stock(struct vfcal *vf, int khz)
{
	int err;

	if (khz && khz < (int)vfcal_opp_khz(vf, 0))
		return -ERANGE;
	err = vfcal_lock(vf);
	if (err)
		return err;
	WRITE_ONCE(vf->control.stock_cap_khz, khz);
	err = vfcal_recap(vf);
	vfcal_unlock(vf);
	return err;
}

/* Go to stock and stay there, for suspend, shutdown or removal. */
void vfcal_halt(struct vfcal *vf, enum vfcal_cause cause)
{
	mutex_lock(&vf->control.lock);
	vf->control.halted = true;
	if (vf->dvfs.policy) {
		vfcal_to_stock(vf, cause);
		vfcal_unpark(vf);
		vfcal_land(vf);
	}
	mutex_unlock(&vf->control.lock);
}

void vfcal_resume(struct vfcal *vf)
{
	mutex_lock(&vf->control.lock);
	vf->control.halted = false;
	vfcal_unlock(vf);
	vfcal_control_kick(vf);
}

static int vfcal_policy_event(struct notifier_block *nb, unsigned long event, void *data)
{
	struct vfcal *vf = container_of(nb, struct vfcal, control.policy_notifier);
	struct cpufreq_policy *policy = data;

	if (!cpumask_test_cpu(vf->cpu, policy->related_cpus))
		return NOTIFY_DONE;
	mutex_lock(&vf->control.lock);
	if (event == CPUFREQ_REMOVE_POLICY && vf->dvfs.policy) {
		vfcal_dvfs_detach(vf);
		vfcal_to_stock(vf, VFCAL_CAUSE_CPUFREQ);
		vfcal_unpark(vf);
	} else if (event == CPUFREQ_CREATE_POLICY && !vf->dvfs.policy) {
		/* The caller holds the policy's lock, so this must not wait for the clock. */
		if (!vfcal_dvfs_attach(vf, policy))
			vfcal_dvfs_request(vf, VFCAL_QOS_CAP, vfcal_cap_khz(vf));
	}
	vfcal_unlock(vf);
	return NOTIFY_OK;
}

/* A warm reset keeps the rail, and the boot loader expects stock. .shutdown comes too late. */
static int vfcal_reboot_event(struct notifier_block *nb, unsigned long event, void *data)
{
	vfcal_halt(container_of(nb, struct vfcal, control.reboot_notifier), VFCAL_CAUSE_REQUEST);
	return NOTIFY_OK;
}

static void vfcal_control_stop(void *data)
{
	struct vfcal *vf = data;

	vfcal_halt(vf, VFCAL_CAUSE_REQUEST);
	mutex_lock(&vf->control.lock);
	if (vf->control.stale && vf->dvfs.policy)
		dev_warn(vf->dev, "the OPP core asks for stock only from its next change\n");
	vfcal_dvfs_detach(vf);
	mutex_unlock(&vf->control.lock);
	cpufreq_unregister_notifier(&vf->control.policy_notifier, CPUFREQ_POLICY_NOTIFIER);
}

/* Call last, so that removal restores stock while all the other parts still work. */
int vfcal_control_start(struct vfcal *vf)
{
	struct cpufreq_policy *policy;
	int err;

	vf->control.reboot_notifier.notifier_call = vfcal_reboot_event;
	err = devm_register_reboot_notifier(vf->dev, &vf->control.reboot_notifier);
	if (err)
		return err;
	vf->control.policy_notifier.notifier_call = vfcal_policy_event;
	err = cpufreq_register_notifier(&vf->control.policy_notifier, CPUFREQ_POLICY_NOTIFIER) ?:
		      devm_add_action_or_reset(vf->dev, vfcal_control_stop, vf);
	if (err)
		return err;

	/* From here the notifier tells us before the policy goes, so we keep no reference. */
	mutex_lock(&vf->control.lock);
	policy = cpufreq_cpu_get(vf->cpu);
	if (policy) {
		if (!vf->dvfs.policy)
			err = vfcal_dvfs_attach(vf, policy);
		cpufreq_cpu_put(policy);
	}
	mutex_unlock(&vf->control.lock);
	return policy ? err : dev_err_probe(vf->dev, -EPROBE_DEFER, "waiting for cpufreq\n");
}

/* Call first, so that removal cancels the supervisor after all that can kick it has gone. */
int vfcal_control_init(struct vfcal *vf)
{
	mutex_init(&vf->control.lock);
	vfcal_lease_end(&vf->control.lease);
	return devm_delayed_work_autocancel(vf->dev, &vf->control.supervisor, vfcal_supervise);
}
