// SPDX-License-Identifier: GPL-2.0-only
/*
 * Take or refuse a voltage domain when its cpufreq policy appears, and leave it at stock when the
 * policy goes.
 */
#include <linux/cpufreq.h>
#include <linux/delay.h>
#include <linux/devm-helpers.h>
#include <linux/ktime.h>
#include <linux/reboot.h>
#include <linux/sysfs.h>

#include "tree.h"
#include "vfcal.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

/* A chip ages in suspend too. */
long long vfcal_now_ms(struct vfcal_platform *platform)
{
	return ktime_to_ms(ktime_get_boottime());
}

static void vfcal_sleep_us(struct vfcal_platform *platform, int us)
{
	fsleep(us);
}

static void vfcal_wake_platform(struct vfcal_platform *platform)
{
	vfcal_wake(to_vfcal(platform));
}

static void vfcal_report(struct vfcal_platform *platform, enum vfcal_event event)
{
	struct vfcal *vf = to_vfcal(platform);

	switch (event) {
	case VFCAL_EVENT_TRIAL_STARTED:
		trace_vfcal_trial(vf->cpu_dev->id, true);
		fallthrough;
	case VFCAL_EVENT_PLAN_TAKEN:
		/* The poll that is pending may be too far off for this. */
		vfcal_wake(vf);
		break;
	case VFCAL_EVENT_PLAN_ENDED:
		if (vf->sup.cause != VFCAL_CAUSE_REQUEST)
			dev_info(vf->dev, "back at stock: %s\n", vfcal_cause_name(vf->sup.cause));
		break;
	case VFCAL_EVENT_TRIAL_ENDED:
		trace_vfcal_trial(vf->cpu_dev->id, false);
		sysfs_notify(&vf->dev->kobj, NULL, "trial");
		break;
	case VFCAL_EVENT_RAIL_SHORT:
		dev_err_ratelimited(vf->dev, "the rail does not follow: holding the lowest OPP\n");
		break;
	case VFCAL_EVENT_SWEEP_ABANDONED:
		dev_info(vf->dev, "ending an abandoned sweep\n");
		return;
	}
	sysfs_notify(&vf->dev->kobj, NULL, "state");
}

static int vfcal_count_ring(struct vfcal_platform *platform)
{
	return vfcal_count_rail_ring(&to_vfcal(platform)->monitor);
}

static void vfcal_lock_clock(struct vfcal_platform *platform)
{
	down(&to_vfcal(platform)->clock_lock);
}

static void vfcal_unlock_clock(struct vfcal_platform *platform)
{
	up(&to_vfcal(platform)->clock_lock);
}

static const struct vfcal_platform_ops vfcal_platform_ops = {
	.now_ms = vfcal_now_ms,
	.sleep_us = vfcal_sleep_us,
	.wake = vfcal_wake_platform,
	.report = vfcal_report,
	.read_temp = vfcal_read_temp,
	.watch_temp = vfcal_watch_temp,
	.count_ring = vfcal_count_ring,
	.request_rail = vfcal_request_rail,
	.read_rail = vfcal_read_rail,
	.resend_rail = vfcal_resend_rail,
	.lock_clock = vfcal_lock_clock,
	.unlock_clock = vfcal_unlock_clock,
	.running_opp = vfcal_running_opp,
	.write_table = vfcal_table_write,
	.limit_clock = vfcal_limit_clock,
	.boost_clock = vfcal_boost_clock,
};

/* Release the device's lock after a call of the supervisor, which may want polling now. */
void vfcal_unlock(struct vfcal *vf)
{
	int ms = vfcal_poll_interval_ms(&vf->sup);

	if (ms)
		queue_delayed_work(system_highpri_wq, &vf->poll, msecs_to_jiffies(ms));
	mutex_unlock(&vf->lock);
}

static void vfcal_refuse(struct vfcal *vf, enum vfcal_refusal refusal)
{
	if (refusal && refusal != vf->refusal)
		dev_notice(vf->dev, "cannot steer (%s): %s\n", vfcal_refusal_name(refusal),
			   vfcal_refusal_cause(refusal));
	vf->refusal = refusal;
}

/* Leave the OPP core, the regulator and cpufreq as they were. */
static void vfcal_hand_back(struct vfcal *vf)
{
	down(&vf->clock_lock);
	vfcal_table_restore(vf);
	vfcal_supply_release(vf);
	up(&vf->clock_lock);
	vfcal_cpufreq_unfollow(vf);
}

static void vfcal_leave(struct vfcal *vf, enum vfcal_cause cause)
{
	if (!vf->sup.started)
		return;
	vfcal_supervisor_stop(&vf->sup, cause);
	vfcal_hand_back(vf);
}

/* The table is read even if it cannot be steered, for the tools to show and to export. */
static enum vfcal_refusal vfcal_examine(struct vfcal *vf, struct cpufreq_policy *policy)
{
	enum vfcal_refusal of_table, of_supply = VFCAL_STEERABLE;

	/* Another device's table holds its plan, and not stock. */
	if (vfcal_cpu_is_steered(cpumask_first(policy->related_cpus)))
		return VFCAL_REFUSAL_TAKEN;
	of_table = vfcal_table_read(vf);
	if (!of_table) {
		of_supply = vfcal_supply_describe(vf);
		of_table = vfcal_check_table(&vf->sup.limits);
	}
	if (vf->topology.refusal)
		return vf->topology.refusal;
	if (!vfcal_supply_is_the_cpus(vf))
		return VFCAL_REFUSAL_OTHER_SUPPLY;
	return of_table ?: of_supply;
}

static enum vfcal_refusal vfcal_take(struct vfcal *vf, struct cpufreq_policy *policy)
{
	enum vfcal_refusal refusal = vfcal_examine(vf, policy) ?: vfcal_cpufreq_follow(vf);
	int err;

	if (refusal)
		return refusal;
	if (vfcal_table_watch(vf)) {
		vfcal_cpufreq_unfollow(vf);
		return VFCAL_REFUSAL_NO_TABLE;
	}
	err = vfcal_supply_take(vf) ?: vfcal_supervisor_start(&vf->sup);
	if (!err)
		return VFCAL_STEERABLE;
	dev_err(vf->dev, "cannot hold the rail at stock: %pe\n", ERR_PTR(err));
	vfcal_hand_back(vf);
	return VFCAL_REFUSAL_OUT_OF_REACH;
}

/* Act on a policy that has come, or on a table that another driver has edited. */
static void vfcal_review(struct vfcal *vf)
{
	struct cpufreq_policy *policy = vfcal_cpufreq_policy(vf);

	if (policy && !vf->examined && !vf->sup.halted) {
		vf->examined = true;
		vfcal_refuse(vf, vfcal_take(vf, policy));
	} else if (vf->sup.started && READ_ONCE(vf->table.edited)) {
		vfcal_leave(vf, VFCAL_CAUSE_OPP_EDITED);
		vfcal_refuse(vf, VFCAL_REFUSAL_OPP_EDITED);
	}
}

static void vfcal_poll_work(struct work_struct *work)
{
	struct vfcal *vf = container_of(to_delayed_work(work), struct vfcal, poll);

	mutex_lock(&vf->lock);
	vf->wakeups++;
	vfcal_review(vf);
	vfcal_poll(&vf->sup);
	vfcal_unlock(vf);
}

static int vfcal_policy_event(struct notifier_block *nb, unsigned long event, void *data)
{
	struct vfcal *vf = container_of(nb, struct vfcal, cpufreq.policy_notifier);
	struct cpufreq_policy *policy = data;

	if (!cpumask_test_cpu(vf->cpu_dev->id, policy->related_cpus))
		return NOTIFY_DONE;
	if (event == CPUFREQ_CREATE_POLICY) {
		/* The caller holds policy->rwsem, which nests in our lock. */
		vfcal_cpufreq_adopt(vf, policy);
		vfcal_wake(vf);
	} else if (event == CPUFREQ_REMOVE_POLICY) {
		mutex_lock(&vf->lock);
		vfcal_cpufreq_drop(vf, false);
		vfcal_leave(vf, VFCAL_CAUSE_CPUFREQ);
		vf->examined = false;
		vfcal_unlock(vf);
	}
	return NOTIFY_OK;
}

/* A warm reset keeps the rail, and the boot loader expects stock. .shutdown comes too late. */
static int vfcal_reboot_event(struct notifier_block *nb, unsigned long event, void *data)
{
	struct vfcal *vf = container_of(nb, struct vfcal, reboot_notifier);

	mutex_lock(&vf->lock);
	vfcal_halt(&vf->sup, VFCAL_CAUSE_REQUEST);
	vfcal_unlock(vf);
	return NOTIFY_OK;
}

static void vfcal_domain_stop(void *data)
{
	struct vfcal *vf = data;

	mutex_lock(&vf->lock);
	vfcal_leave(vf, VFCAL_CAUSE_REQUEST);
	vfcal_cpufreq_drop(vf, true);
	mutex_unlock(&vf->lock);
	cpufreq_unregister_notifier(&vf->cpufreq.policy_notifier, CPUFREQ_POLICY_NOTIFIER);
}

/* From here the notifier tells us before the policy goes, so we keep no reference. */
static bool vfcal_find_policy(struct vfcal *vf)
{
	struct cpufreq_policy *policy = NULL;
	unsigned int cpu;

	mutex_lock(&vf->lock);
	for_each_cpu(cpu, &vf->cpus) {
		policy = cpufreq_cpu_get(cpu);
		if (policy) {
			vfcal_cpufreq_adopt(vf, policy);
			cpufreq_cpu_put(policy);
			break;
		}
	}
	vfcal_review(vf);
	vfcal_unlock(vf);
	return policy;
}

/* Call last, so that removal restores stock while the monitor still works. */
int vfcal_domain_start(struct vfcal *vf)
{
	int err;

	if (!vf->cpu_dev)
		return 0;
	vf->reboot_notifier.notifier_call = vfcal_reboot_event;
	err = devm_register_reboot_notifier(vf->dev, &vf->reboot_notifier);
	if (err)
		return err;
	vf->cpufreq.policy_notifier.notifier_call = vfcal_policy_event;
	err = cpufreq_register_notifier(&vf->cpufreq.policy_notifier, CPUFREQ_POLICY_NOTIFIER) ?:
		      devm_add_action_or_reset(vf->dev, vfcal_domain_stop, vf);
	if (err)
		return err;
	/* cpufreq may never come up on a tree that is refused, and the monitor need not wait. */
	if (!vfcal_find_policy(vf) && !vf->topology.refusal)
		return dev_err_probe(vf->dev, -EPROBE_DEFER, "waiting for cpufreq\n");
	return 0;
}

/* Call first, so that removal cancels the poll after all that can wake it has gone. */
int vfcal_domain_init(struct vfcal *vf)
{
	int err;

	mutex_init(&vf->lock);
	mutex_init(&vf->cpufreq.policy_lock);
	sema_init(&vf->clock_lock, 1);
	vf->platform.ops = &vfcal_platform_ops;
	vfcal_supervisor_init(&vf->sup, &vf->platform);
	err = devm_delayed_work_autocancel(vf->dev, &vf->poll, vfcal_poll_work) ?:
		      vfcal_settings_read(vf);
	if (err)
		return err;
	if (!vf->cpu_dev) {
		vf->refusal = VFCAL_REFUSAL_NO_DOMAIN;
		return vfcal_supply_init(vf);
	}
	vfcal_tree_check(vf->cpu_dev->of_node, &vf->topology);
	vfcal_refuse(vf, vf->topology.refusal);
	return vfcal_supply_init(vf) ?: vfcal_cpufreq_get_clock(vf);
}
