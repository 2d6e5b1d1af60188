// SPDX-License-Identifier: GPL-2.0-only
/* These are a monitor's sysfs files. docs/ABI/sysfs-driver-vfcal describes them. */
#include <linux/device.h>
#include <linux/string.h>
#include <linux/sysfs.h>

#include "../core/vfcal.h"

static struct vfcal_monitor *to_monitor(struct device *dev)
{
	struct vfcal *vf = dev_get_drvdata(dev);

	return &vf->monitor;
}

static ssize_t vfcal_show_rings(struct vfcal_monitor *monitor, char *buf, enum vfcal_ring_kind kind)
{
	u32 counts[VFCAL_MAX_RINGS];

	return vfcal_count_rings(monitor, kind, counts) ?:
		       vfcal_emit(buf, (int *)counts, monitor->n_rings[kind]);
}

static ssize_t path_counts_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_show_rings(to_monitor(dev), buf, VFCAL_PATH_RING);
}
static DEVICE_ATTR_ADMIN_RO(path_counts);

static ssize_t tv_counts_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_show_rings(to_monitor(dev), buf, VFCAL_TV_RING);
}
static DEVICE_ATTR_ADMIN_RO(tv_counts);

static ssize_t line_count_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal_monitor *monitor = to_monitor(dev);
	ssize_t ret = -ENODATA;

	mutex_lock(&monitor->lock);
	if (monitor->line_count)
		ret = sysfs_emit(buf, "%u %u\n", monitor->line_code, monitor->line_count);
	mutex_unlock(&monitor->lock);
	return ret;
}

static ssize_t line_count_store(struct device *dev, struct device_attribute *attr, const char *buf,
				size_t count)
{
	unsigned int code;
	int err = kstrtouint(buf, 10, &code) ?: vfcal_count_line(to_monitor(dev), code);

	return err ? err : count;
}
static DEVICE_ATTR_ADMIN_RW(line_count);

static ssize_t self_test_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct vfcal_monitor *monitor = to_monitor(dev);
	ssize_t ret = -ENODATA;

	mutex_lock(&monitor->lock);
	if (monitor->test_period_ps)
		ret = sysfs_emit(buf, "%u %u %u\n", monitor->test_period_ps, monitor->test_code,
				 monitor->test_passed);
	mutex_unlock(&monitor->lock);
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
	err = vfcal_self_test(to_monitor(dev), period_ps, code);
	return err ? err : count;
}
static DEVICE_ATTR_ADMIN_RW(self_test);

static ssize_t rings_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return vfcal_emit(buf, (int *)to_monitor(dev)->n_rings, VFCAL_N_RING_KINDS);
}
static DEVICE_ATTR_RO(rings);

static ssize_t gate_cycles_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%u\n", to_monitor(dev)->gate_cycles);
}
static DEVICE_ATTR_RO(gate_cycles);

static ssize_t ref_hz_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%lu\n", to_monitor(dev)->ref_hz);
}
static DEVICE_ATTR_RO(ref_hz);

static struct attribute *vfcal_monitor_attrs[] = {
	&dev_attr_path_counts.attr, &dev_attr_tv_counts.attr,
	&dev_attr_line_count.attr,  &dev_attr_self_test.attr,
	&dev_attr_rings.attr,	    &dev_attr_gate_cycles.attr,
	&dev_attr_ref_hz.attr,	    NULL,
};

static umode_t vfcal_monitor_is_visible(struct kobject *kobj, struct attribute *attr, int n)
{
	const struct vfcal_monitor *monitor = to_monitor(kobj_to_dev(kobj));

	if (!monitor->ops)
		return 0;
	if (attr == &dev_attr_tv_counts.attr)
		return monitor->ops->has_tv_sensors ? attr->mode : 0;
	if (attr == &dev_attr_line_count.attr || attr == &dev_attr_self_test.attr)
		return monitor->has_self_test ? attr->mode : 0;
	return attr->mode;
}

const struct attribute_group vfcal_monitor_group = {
	.attrs = vfcal_monitor_attrs,
	.is_visible = vfcal_monitor_is_visible,
};

struct vfcal_fuse_attribute {
	struct device_attribute attr;
	size_t offset;
};

static ssize_t vfcal_fuse_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	size_t offset = container_of(attr, struct vfcal_fuse_attribute, attr)->offset;
	const struct vfcal_monitor *monitor = to_monitor(dev);
	const int *values = (const void *)monitor->fuses + offset;
	unsigned int n = 1;

	for (int kind = 0; kind < VFCAL_N_RING_KINDS; kind++)
		if (values == monitor->fuses->counts[kind])
			n = monitor->n_rings[kind];
	return vfcal_emit(buf, values, n);
}

static ssize_t chip_id_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%016llx\n", to_monitor(dev)->fuses->chip_id);
}
static DEVICE_ATTR_RO(chip_id);

#define VFCAL_FUSE(name, field)                                                                \
	struct vfcal_fuse_attribute fuse_##name = { __ATTR(name, 0444, vfcal_fuse_show, NULL), \
						    offsetof(struct vfcal_fuses, field) }

static VFCAL_FUSE(nominal_uv, nominal_uv);
static VFCAL_FUSE(nominal_mc, nominal_mc);
static VFCAL_FUSE(fmax_khz, fmax_khz);
static VFCAL_FUSE(delay_ps, delay_ps);
static VFCAL_FUSE(gate_cycles, gate_cycles);
static VFCAL_FUSE(path_counts, counts[VFCAL_PATH_RING]);
static VFCAL_FUSE(tv_counts, counts[VFCAL_TV_RING]);

static struct attribute *vfcal_fuse_attrs[] = {
	&dev_attr_chip_id.attr,	     &fuse_nominal_uv.attr.attr, &fuse_nominal_mc.attr.attr,
	&fuse_fmax_khz.attr.attr,    &fuse_delay_ps.attr.attr,	 &fuse_gate_cycles.attr.attr,
	&fuse_path_counts.attr.attr, &fuse_tv_counts.attr.attr,	 NULL,
};

static const struct attribute_group vfcal_fuse_group = {
	.name = "fuses",
	.attrs = vfcal_fuse_attrs,
};

/* Before Linux 6.9, a group that is not visible still leaves its folder. */
int vfcal_add_fuse_files(struct vfcal *vf)
{
	return vf->monitor.fuses ? devm_device_add_group(vf->dev, &vfcal_fuse_group) : 0;
}
