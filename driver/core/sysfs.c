// SPDX-License-Identifier: GPL-2.0-only
/*
 * These are the sysfs files of every device, and of a domain. docs/ABI/sysfs-driver-vfcal describes
 * them.
 */
#include <linux/cpufreq.h>
#include <linux/device.h>
#include <linux/math64.h>
#include <linux/moduleparam.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "vfcal.h"

static bool off;
module_param(off, bool, 0444);
MODULE_PARM_DESC(off, "Refuse every plan and trial");

/* A file whose functions run under the device's lock. */
struct vfcal_attribute {
	struct device_attribute attr;
	ssize_t (*show)(struct vfcal *vf, char *buf);
	int (*store)(struct vfcal *vf, const char *text);
};

static ssize_t vfcal_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal *vf = dev_get_drvdata(dev);
	ssize_t ret = mutex_lock_interruptible(&vf->lock);

	if (ret)
		return ret;
	ret = container_of(attr, struct vfcal_attribute, attr)->show(vf, buf);
	mutex_unlock(&vf->lock);
	return ret;
}

static ssize_t vfcal_store(struct device *dev, struct device_attribute *attr, const char *buf,
			   size_t count)
{
	struct vfcal *vf = dev_get_drvdata(dev);
	int err;

	/* sysfs cuts a longer write to a page. */
	if (count >= PAGE_SIZE || strlen(buf) != count)
		return -EINVAL;
	mutex_lock(&vf->lock);
	err = container_of(attr, struct vfcal_attribute, attr)->store(vf, buf);
	vfcal_unlock(vf);
	return err ? err : count;
}

#define VFCAL_ATTR_RO(name) \
	struct vfcal_attribute attr_##name = { __ATTR(name, 0444, vfcal_show, NULL), name##_show }
#define VFCAL_ATTR_RW(name, mode)                                                           \
	struct vfcal_attribute attr_##name = { __ATTR(name, mode, vfcal_show, vfcal_store), \
					       name##_show, name##_store }

ssize_t vfcal_emit(char *buf, const int *values, unsigned int n)
{
	int used = 0;

	for (unsigned int i = 0; i < n; i++)
		used += sysfs_emit_at(buf, used, i ? " %d" : "%d", values[i]);
	return used + sysfs_emit_at(buf, used, "\n");
}

static ssize_t vfcal_emit_one(char *buf, long long value)
{
	return sysfs_emit(buf, "%lld\n", value);
}

static ssize_t monitor_show(struct vfcal *vf, char *buf)
{
	return sysfs_emit(buf, "%s\n", vf->monitor.ops ? vf->monitor.ops->name : "none");
}
static VFCAL_ATTR_RO(monitor);

static ssize_t thermometer_show(struct vfcal *vf, char *buf)
{
	return sysfs_emit(buf, "%s\n", vfcal_thermometer_name(vf) ?: "none");
}
static VFCAL_ATTR_RO(thermometer);

static ssize_t cpus_show(struct vfcal *vf, char *buf)
{
	return sysfs_emit(buf, "%*pbl\n", cpumask_pr_args(&vf->cpus));
}
static VFCAL_ATTR_RO(cpus);

static ssize_t steerable_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, !vf->refusal);
}
static VFCAL_ATTR_RO(steerable);

static ssize_t refusal_show(struct vfcal *vf, char *buf)
{
	if (!vf->refusal)
		return sysfs_emit(buf, "\n");
	return sysfs_emit(buf, "%s: %s; %s\n", vfcal_refusal_name(vf->refusal),
			  vfcal_refusal_cause(vf->refusal), vfcal_refusal_remedy(vf->refusal));
}
static VFCAL_ATTR_RO(refusal);

static ssize_t wakeups_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, vf->wakeups);
}
static VFCAL_ATTR_RO(wakeups);

static struct attribute *vfcal_device_attrs[] = {
	&attr_monitor.attr.attr,
	&attr_thermometer.attr.attr,
	&attr_cpus.attr.attr,
	&attr_steerable.attr.attr,
	&attr_refusal.attr.attr,
	&attr_wakeups.attr.attr,
	NULL,
};

const struct attribute_group vfcal_device_group = {
	.attrs = vfcal_device_attrs,
};

static ssize_t opp_khz_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit(buf, vf->sup.khz, vf->sup.limits.n_opps);
}
static VFCAL_ATTR_RO(opp_khz);

static ssize_t opp_turbo_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit(buf, vf->table.turbo, vf->sup.limits.n_opps);
}
static VFCAL_ATTR_RO(opp_turbo);

static ssize_t stock_uv_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit(buf, vf->sup.limits.stock_uv, vf->sup.limits.n_opps);
}
static VFCAL_ATTR_RO(stock_uv);

static ssize_t target_uv_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit(buf, vf->sup.started ? vf->sup.need_uv : vf->sup.limits.stock_uv,
			  vf->sup.limits.n_opps);
}
static VFCAL_ATTR_RO(target_uv);

static ssize_t floor_uv_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, vf->sup.limits.floor_uv);
}
static VFCAL_ATTR_RO(floor_uv);

static ssize_t ceiling_uv_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, vf->sup.limits.ceiling_uv);
}
static VFCAL_ATTR_RO(ceiling_uv);

static ssize_t max_step_uv_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, vf->sup.rail.max_step_uv);
}
static VFCAL_ATTR_RO(max_step_uv);

static ssize_t rail_voltages_uv_show(struct vfcal *vf, char *buf)
{
	const struct vfcal_voltages *voltages = &vf->sup.limits.voltages;
	int used = 0;

	for (int i = 0; i < voltages->n_ranges; i++)
		used += sysfs_emit_at(buf, used, "%d %d %d\n", voltages->ranges[i].first_uv,
				      voltages->ranges[i].last_uv, voltages->ranges[i].step_uv);
	return used;
}
static VFCAL_ATTR_RO(rail_voltages_uv);

static ssize_t rail_step_uv_show(struct vfcal *vf, char *buf)
{
	const struct vfcal_voltages *voltages = &vf->sup.limits.voltages;

	return vfcal_emit_one(buf, voltages->n_ranges == 1 ? voltages->ranges[0].step_uv : 0);
}
static VFCAL_ATTR_RO(rail_step_uv);

static ssize_t rail_uv_show(struct vfcal *vf, char *buf)
{
	int uv = vfcal_supply_uv(vf);

	return uv < 0 ? uv : vfcal_emit_one(buf, uv);
}
static VFCAL_ATTR_RO(rail_uv);

static ssize_t rail_changes_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, atomic_read(&vf->supply.changes) & INT_MAX);
}
static VFCAL_ATTR_RO(rail_changes);

static ssize_t rail_check_show(struct vfcal *vf, char *buf)
{
	bool has_ring = vf->monitor.n_rings[VFCAL_PATH_RING] || vf->monitor.n_rings[VFCAL_TV_RING];

	return sysfs_emit(buf, "%s\n", has_ring && !vf->refusal ? "ring" : "none");
}
static VFCAL_ATTR_RO(rail_check);

static ssize_t rail_delays_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, READ_ONCE(vf->sup.rail.delays));
}
static VFCAL_ATTR_RO(rail_delays);

static ssize_t clock_khz_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, vf->sup.started ? vf->sup.khz[READ_ONCE(vf->sup.opp)] :
						     cpufreq_quick_get(vf->cpu_dev->id));
}
static VFCAL_ATTR_RO(clock_khz);

static ssize_t plan_show(struct vfcal *vf, char *buf)
{
	const struct vfcal_plan *plan = &vf->sup.lease.plan;

	if (!plan->n_bands)
		return sysfs_emit(buf, "stock\n");
	return vfcal_plan_format(buf, PAGE_SIZE, plan, vf->sup.limits.n_opps);
}

static int plan_store(struct vfcal *vf, const char *text)
{
	struct vfcal_plan *plan;
	const char *wrong;
	int err = -EINVAL;

	if (sysfs_streq(text, "stock"))
		return vfcal_revert(&vf->sup);
	if (vf->refusal)
		return -EOPNOTSUPP;
	plan = kmalloc(sizeof(*plan), GFP_KERNEL);
	if (!plan)
		return -ENOMEM;
	wrong = vfcal_plan_parse(plan, text, &vf->sup.limits);
	if (wrong)
		dev_notice_ratelimited(vf->dev, "plan refused: %s\n", wrong);
	else
		err = off ? -EPERM : vfcal_commit(&vf->sup, plan);
	kfree(plan);
	return err;
}
static VFCAL_ATTR_RW(plan, 0644);

static ssize_t lease_s_show(struct vfcal *vf, char *buf)
{
	const struct vfcal_lease *lease = &vf->sup.lease;
	long long left_ms = 0;

	if (lease->plan.n_bands)
		left_ms = max(0LL, lease->ends_ms - vfcal_now_ms(&vf->platform));
	return vfcal_emit_one(buf, DIV_ROUND_UP_ULL(left_ms, MSEC_PER_SEC));
}
static VFCAL_ATTR_RO(lease_s);

static ssize_t trial_show(struct vfcal *vf, char *buf)
{
	const struct vfcal_trial_record *trial = &vf->sup.trial;
	long long now_ms;
	int throttled_ms;

	down(&vf->clock_lock);
	now_ms = vfcal_now_ms(&vf->platform);
	throttled_ms = vfcal_trial_throttled_ms(trial, now_ms);
	up(&vf->clock_lock);
	return sysfs_emit(buf, "%s %d %d\n", vfcal_trial_state_name(trial),
			  vfcal_trial_left_ms(trial, now_ms), throttled_ms);
}

static int trial_store(struct vfcal *vf, const char *text)
{
	struct vfcal_supervisor *sup = &vf->sup;
	struct vfcal_trial trial;
	const char *wrong;

	if (sysfs_streq(text, "stop"))
		return vfcal_stop_trying(sup);
	if (vf->refusal)
		return -EOPNOTSUPP;
	wrong = vfcal_trial_parse(&trial, text, &sup->limits, sup->khz, sup->stock_cap_khz);
	if (wrong) {
		dev_notice_ratelimited(vf->dev, "trial refused: %s\n", wrong);
		return -EINVAL;
	}
	return off ? -EPERM : vfcal_try(sup, &trial);
}
static VFCAL_ATTR_RW(trial, 0644);

static ssize_t trial_khz_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, vf->sup.trial.running ? vf->sup.trial.khz : 0);
}

static int trial_khz_store(struct vfcal *vf, const char *text)
{
	int khz;

	if (vf->refusal)
		return -EOPNOTSUPP;
	return kstrtoint(text, 10, &khz) ?: vfcal_try_clock(&vf->sup, khz);
}
static VFCAL_ATTR_RW(trial_khz, 0644);

static ssize_t state_show(struct vfcal *vf, char *buf)
{
	const char *state = vf->sup.trial.running ? "trial" : "stock";

	if (vf->sup.lease.plan.n_bands)
		state = vf->sup.lease.band == VFCAL_NO_BAND ? "out-of-band" : "plan";
	return sysfs_emit(buf, "%s\n", state);
}
static VFCAL_ATTR_RO(state);

static ssize_t cause_show(struct vfcal *vf, char *buf)
{
	return sysfs_emit(buf, "%s\n", vfcal_cause_name(vf->sup.cause));
}
static VFCAL_ATTR_RO(cause);

static ssize_t park_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, vf->sup.parked);
}

static int park_store(struct vfcal *vf, const char *text)
{
	bool park;

	if (vf->refusal)
		return -EOPNOTSUPP;
	return kstrtobool(text, &park) ?: vfcal_park(&vf->sup, park);
}
static VFCAL_ATTR_RW(park, 0600);

static ssize_t sweep_uv_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, vf->sup.sweep_uv);
}

static int sweep_uv_store(struct vfcal *vf, const char *text)
{
	int uv;

	if (vf->refusal)
		return -EOPNOTSUPP;
	return kstrtoint(text, 10, &uv) ?: vfcal_sweep(&vf->sup, uv);
}
static VFCAL_ATTR_RW(sweep_uv, 0644);

static ssize_t cap_khz_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, vf->sup.limit_khz < 0 ? 0 : vf->sup.cap_khz);
}
static VFCAL_ATTR_RO(cap_khz);

static ssize_t stock_cap_khz_show(struct vfcal *vf, char *buf)
{
	return vfcal_emit_one(buf, vf->sup.stock_cap_khz);
}

static int stock_cap_khz_store(struct vfcal *vf, const char *text)
{
	int khz;

	if (vf->refusal)
		return -EOPNOTSUPP;
	return kstrtoint(text, 10, &khz) ?: vfcal_cap_stock(&vf->sup, khz);
}
static VFCAL_ATTR_RW(stock_cap_khz, 0644);

static struct attribute *vfcal_domain_attrs[] = {
	&attr_opp_khz.attr.attr,
	&attr_opp_turbo.attr.attr,
	&attr_stock_uv.attr.attr,
	&attr_target_uv.attr.attr,
	&attr_floor_uv.attr.attr,
	&attr_ceiling_uv.attr.attr,
	&attr_max_step_uv.attr.attr,
	&attr_rail_voltages_uv.attr.attr,
	&attr_rail_step_uv.attr.attr,
	&attr_rail_uv.attr.attr,
	&attr_rail_check.attr.attr,
	&attr_rail_delays.attr.attr,
	&attr_clock_khz.attr.attr,
	&attr_plan.attr.attr,
	&attr_lease_s.attr.attr,
	&attr_state.attr.attr,
	&attr_cause.attr.attr,
	&attr_park.attr.attr,
	&attr_sweep_uv.attr.attr,
	&attr_cap_khz.attr.attr,
	&attr_stock_cap_khz.attr.attr,
	&attr_trial.attr.attr,
	&attr_trial_khz.attr.attr,
	&attr_rail_changes.attr.attr,
	NULL,
};

static umode_t vfcal_domain_is_visible(struct kobject *kobj, struct attribute *attr, int n)
{
	const struct vfcal *vf = dev_get_drvdata(kobj_to_dev(kobj));

	if ((attr == &attr_rail_uv.attr.attr || attr == &attr_rail_changes.attr.attr) &&
	    vf->supply.regulator)
		return attr->mode;
	return vf->cpu_dev ? attr->mode : 0;
}

const struct attribute_group vfcal_domain_group = {
	.attrs = vfcal_domain_attrs,
	.is_visible = vfcal_domain_is_visible,
};
