// SPDX-License-Identifier: GPL-2.0-only
/* The files of docs/ABI/sysfs-driver-vfcal. */
#include <linux/device.h>
#include <linux/math64.h>
#include <linux/regmap.h>
#include <linux/regulator/consumer.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "vfcal.h"

static ssize_t vfcal_emit(char *buf, const int *values, unsigned int n)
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

static struct vfcal *to_vfcal(struct device *dev)
{
	return dev_get_drvdata(dev);
}

static ssize_t vfcal_show_rings(struct vfcal *vf, char *buf, unsigned int command, unsigned int n)
{
	u32 counts[VFCAL_MAX_TV_RINGS];

	return vfcal_count_rings(vf, command, n, counts) ?: vfcal_emit(buf, (int *)counts, n);
}

static ssize_t path_counts_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal *vf = to_vfcal(dev);

	return vfcal_show_rings(vf, buf, VFCAL_CMD_PATH_RING, vf->measure.n_path_rings);
}
static DEVICE_ATTR_ADMIN_RO(path_counts);

static ssize_t tv_counts_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal *vf = to_vfcal(dev);

	return vfcal_show_rings(vf, buf, VFCAL_CMD_TV_RING, vf->measure.n_tv_rings);
}
static DEVICE_ATTR_ADMIN_RO(tv_counts);

static ssize_t line_count_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal_measure *measure = &to_vfcal(dev)->measure;
	ssize_t ret = -ENODATA;

	mutex_lock(&measure->lock);
	if (measure->line_count)
		ret = sysfs_emit(buf, "%u %u\n", measure->line_code, measure->line_count);
	mutex_unlock(&measure->lock);
	return ret;
}

static ssize_t line_count_store(struct device *dev, struct device_attribute *attr, const char *buf,
				size_t count)
{
	unsigned int code;
	int err = kstrtouint(buf, 10, &code) ?: vfcal_count_line(to_vfcal(dev), code);

	return err ? err : count;
}
static DEVICE_ATTR_ADMIN_RW(line_count);

static ssize_t self_test_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal_measure *measure = &to_vfcal(dev)->measure;
	ssize_t ret = -ENODATA;

	mutex_lock(&measure->lock);
	if (measure->test_period_ps)
		ret = sysfs_emit(buf, "%u %u %u\n", measure->test_period_ps, measure->test_code,
				 measure->test_passed);
	mutex_unlock(&measure->lock);
	return ret;
}

static ssize_t self_test_store(struct device *dev, struct device_attribute *attr, const char *buf,
			       size_t count)
{
	unsigned int period_ps, code;
	char copy[32], *rest = copy;
	const char *first;
	int err;

	if (strscpy(copy, buf, sizeof(copy)) < 0)
		return -EINVAL;
	first = strsep(&rest, " ");
	if (!rest || kstrtouint(first, 10, &period_ps) || kstrtouint(rest, 10, &code))
		return -EINVAL;
	err = vfcal_self_test(to_vfcal(dev), period_ps, code);
	return err ? err : count;
}
static DEVICE_ATTR_ADMIN_RW(self_test);

static ssize_t gate_cycles_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit_one(buf, VFCAL_GATE_CYCLES);
}
static DEVICE_ATTR_RO(gate_cycles);

static ssize_t ref_hz_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit_one(buf, to_vfcal(dev)->measure.ref_hz);
}
static DEVICE_ATTR_RO(ref_hz);

static ssize_t opp_khz_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal *vf = to_vfcal(dev);
	int khz[VFCAL_MAX_OPPS];

	for (int i = 0; i < vf->limits.n_opps; i++)
		khz[i] = vfcal_opp_khz(vf, i);
	return vfcal_emit(buf, khz, vf->limits.n_opps);
}
static DEVICE_ATTR_RO(opp_khz);

static ssize_t opp_turbo_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit(buf, to_vfcal(dev)->dvfs.turbo, to_vfcal(dev)->limits.n_opps);
}
static DEVICE_ATTR_RO(opp_turbo);

static ssize_t stock_uv_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit(buf, to_vfcal(dev)->limits.stock_uv, to_vfcal(dev)->limits.n_opps);
}
static DEVICE_ATTR_RO(stock_uv);

static ssize_t floor_uv_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit_one(buf, to_vfcal(dev)->limits.floor_uv);
}
static DEVICE_ATTR_RO(floor_uv);

static ssize_t ceiling_uv_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit_one(buf, to_vfcal(dev)->limits.ceiling_uv);
}
static DEVICE_ATTR_RO(ceiling_uv);

static ssize_t rail_step_uv_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit_one(buf, regulator_get_linear_step(to_vfcal(dev)->rail.regulator));
}
static DEVICE_ATTR_RO(rail_step_uv);

static ssize_t rail_uv_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	int uv = regulator_get_voltage(to_vfcal(dev)->rail.regulator);

	return uv < 0 ? uv : vfcal_emit_one(buf, uv);
}
static DEVICE_ATTR_RO(rail_uv);

static ssize_t rail_delays_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit_one(buf, READ_ONCE(to_vfcal(dev)->rail.delays));
}
static DEVICE_ATTR_RO(rail_delays);

static ssize_t clock_khz_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal *vf = to_vfcal(dev);

	return vfcal_emit_one(buf, vfcal_opp_khz(vf, READ_ONCE(vf->rail.opp)));
}
static DEVICE_ATTR_RO(clock_khz);

static ssize_t target_uv_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal *vf = to_vfcal(dev);
	ssize_t ret;

	mutex_lock(&vf->rail.lock);
	ret = vfcal_emit(buf, vf->rail.need_uv, vf->limits.n_opps);
	mutex_unlock(&vf->rail.lock);
	return ret;
}
static DEVICE_ATTR_RO(target_uv);

static ssize_t plan_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal *vf = to_vfcal(dev);
	const struct vfcal_plan *plan = &vf->control.lease.plan;
	ssize_t ret;

	mutex_lock(&vf->control.lock);
	if (plan->n_bands)
		ret = vfcal_plan_format(buf, PAGE_SIZE, plan, vf->limits.n_opps);
	else
		ret = sysfs_emit(buf, "stock\n");
	mutex_unlock(&vf->control.lock);
	return ret;
}

static int vfcal_commit_text(struct vfcal *vf, const char *text)
{
	struct vfcal_plan *plan = kmalloc(sizeof(*plan), GFP_KERNEL);
	const char *wrong;
	int err = -EINVAL;

	if (!plan)
		return -ENOMEM;
	wrong = vfcal_plan_parse(plan, text, &vf->limits);
	if (wrong)
		dev_notice_ratelimited(vf->dev, "plan refused: %s\n", wrong);
	else
		err = vfcal_commit(vf, plan);
	kfree(plan);
	return err;
}

static ssize_t plan_store(struct device *dev, struct device_attribute *attr, const char *buf,
			  size_t count)
{
	struct vfcal *vf = to_vfcal(dev);
	int err;

	/* sysfs cuts a longer write to a page. */
	if (count >= PAGE_SIZE || strlen(buf) != count)
		return -EINVAL;
	err = sysfs_streq(buf, "stock") ? vfcal_revert(vf) : vfcal_commit_text(vf, buf);
	return err ? err : count;
}
static DEVICE_ATTR_RW(plan);

static ssize_t lease_s_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal_control *control = &to_vfcal(dev)->control;
	long long left_ms = 0;

	mutex_lock(&control->lock);
	if (control->lease.plan.n_bands)
		left_ms = max(0LL, control->lease.ends_ms - vfcal_now_ms());
	mutex_unlock(&control->lock);
	return vfcal_emit_one(buf, DIV_ROUND_UP_ULL(left_ms, MSEC_PER_SEC));
}
static DEVICE_ATTR_RO(lease_s);

static ssize_t state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal_control *control = &to_vfcal(dev)->control;
	const char *state = "stock";

	mutex_lock(&control->lock);
	if (control->lease.plan.n_bands)
		state = control->lease.band == VFCAL_NO_BAND ? "out-of-band" : "plan";
	mutex_unlock(&control->lock);
	return sysfs_emit(buf, "%s\n", state);
}
static DEVICE_ATTR_RO(state);

static ssize_t cause_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%s\n", vfcal_cause_name(READ_ONCE(to_vfcal(dev)->control.cause)));
}
static DEVICE_ATTR_RO(cause);

static ssize_t park_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit_one(buf, READ_ONCE(to_vfcal(dev)->control.parked));
}

static ssize_t park_store(struct device *dev, struct device_attribute *attr, const char *buf,
			  size_t count)
{
	bool park;
	int err = kstrtobool(buf, &park) ?: vfcal_park(to_vfcal(dev), park);

	return err ? err : count;
}
static DEVICE_ATTR_ADMIN_RW(park);

static ssize_t sweep_uv_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit_one(buf, READ_ONCE(to_vfcal(dev)->rail.sweep_uv));
}

static ssize_t sweep_uv_store(struct device *dev, struct device_attribute *attr, const char *buf,
			      size_t count)
{
	int uv, err = kstrtoint(buf, 10, &uv) ?: vfcal_sweep(to_vfcal(dev), uv);

	return err ? err : count;
}
static DEVICE_ATTR_RW(sweep_uv);

static ssize_t cap_khz_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit_one(buf, max(0, READ_ONCE(to_vfcal(dev)->control.capped_khz)));
}
static DEVICE_ATTR_RO(cap_khz);

static ssize_t stock_cap_khz_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit_one(buf, READ_ONCE(to_vfcal(dev)->control.stock_cap_khz));
}

static ssize_t stock_cap_khz_store(struct device *dev, struct device_attribute *attr,
				   const char *buf, size_t count)
{
	int khz, err = kstrtoint(buf, 10, &khz) ?: vfcal_cap_stock(to_vfcal(dev), khz);

	return err ? err : count;
}
static DEVICE_ATTR_RW(stock_cap_khz);

static struct attribute *vfcal_attrs[] = {
	&dev_attr_path_counts.attr,
	&dev_attr_tv_counts.attr,
	&dev_attr_line_count.attr,
	&dev_attr_self_test.attr,
	&dev_attr_gate_cycles.attr,
	&dev_attr_ref_hz.attr,
	&dev_attr_opp_khz.attr,
	&dev_attr_opp_turbo.attr,
	&dev_attr_stock_uv.attr,
	&dev_attr_floor_uv.attr,
	&dev_attr_ceiling_uv.attr,
	&dev_attr_rail_step_uv.attr,
	&dev_attr_rail_uv.attr,
	&dev_attr_clock_khz.attr,
	&dev_attr_target_uv.attr,
	&dev_attr_plan.attr,
	&dev_attr_lease_s.attr,
	&dev_attr_state.attr,
	&dev_attr_cause.attr,
	&dev_attr_park.attr,
	&dev_attr_sweep_uv.attr,
	&dev_attr_cap_khz.attr,
	&dev_attr_stock_cap_khz.attr,
	&dev_attr_rail_delays.attr,
	NULL,
};

static const struct attribute_group vfcal_group = {
	.attrs = vfcal_attrs,
};

struct vfcal_fuse {
	struct device_attribute attr;
	unsigned int reg;
};

static ssize_t vfcal_fuse_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	unsigned int reg = container_of(attr, struct vfcal_fuse, attr)->reg, n = 1;
	struct vfcal *vf = to_vfcal(dev);
	int values[VFCAL_MAX_TV_RINGS];
	int err = 0;

	if (reg == VFCAL_FUSE_PATH(0))
		n = vf->measure.n_path_rings;
	else if (reg == VFCAL_FUSE_TV(0))
		n = vf->measure.n_tv_rings;
	if (n)
		err = regmap_bulk_read(vf->regmap, reg, values, n);
	return err ?: vfcal_emit(buf, values, n);
}

static ssize_t chip_id_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	u32 id[2];
	int err = regmap_bulk_read(to_vfcal(dev)->regmap, VFCAL_FUSE_ID_LOW, id, ARRAY_SIZE(id));

	return err ?: sysfs_emit(buf, "%08x%08x\n", id[1], id[0]);
}
static DEVICE_ATTR_RO(chip_id);

#define VFCAL_FUSE(name, reg) \
	struct vfcal_fuse fuse_##name = { __ATTR(name, 0444, vfcal_fuse_show, NULL), reg }

static VFCAL_FUSE(nominal_uv, VFCAL_FUSE_NOMINAL_UV);
static VFCAL_FUSE(nominal_mc, VFCAL_FUSE_NOMINAL_MC);
static VFCAL_FUSE(fmax_khz, VFCAL_FUSE_FMAX_KHZ);
static VFCAL_FUSE(delay_ps, VFCAL_FUSE_DELAY_PS);
static VFCAL_FUSE(gate_cycles, VFCAL_FUSE_GATE);
static VFCAL_FUSE(path_counts, VFCAL_FUSE_PATH(0));
static VFCAL_FUSE(tv_counts, VFCAL_FUSE_TV(0));

static struct attribute *vfcal_fuse_attrs[] = {
	&dev_attr_chip_id.attr,	     &fuse_nominal_uv.attr.attr, &fuse_nominal_mc.attr.attr,
	&fuse_fmax_khz.attr.attr,    &fuse_delay_ps.attr.attr,	 &fuse_gate_cycles.attr.attr,
	&fuse_path_counts.attr.attr, &fuse_tv_counts.attr.attr,	 NULL,
};

static const struct attribute_group vfcal_fuse_group = {
	.name = "fuses",
	.attrs = vfcal_fuse_attrs,
};

const struct attribute_group *vfcal_groups[] = { &vfcal_group, &vfcal_fuse_group, NULL };
