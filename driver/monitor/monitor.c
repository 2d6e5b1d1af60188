// SPDX-License-Identifier: GPL-2.0-only
/* Run measurements on any kind of monitor, one at a time. */
#include <linux/device.h>

#include "monitor.h"

int vfcal_monitor_probe(struct vfcal_monitor *monitor, struct platform_device *pdev,
			const struct vfcal_monitor_type *type, struct delayed_work *supervisor)
{
	monitor->dev = &pdev->dev;
	monitor->ops = type->ops;
	monitor->supervisor = supervisor;
	mutex_init(&monitor->lock);
	return type->ops->probe(monitor, pdev, type->data);
}

int vfcal_count_rings(struct vfcal_monitor *monitor, enum vfcal_ring_kind kind, u32 *counts)
{
	int err = mutex_lock_interruptible(&monitor->lock);

	if (err)
		return err;
	for (unsigned int i = 0; i < monitor->n_rings[kind] && !err; i++)
		err = monitor->ops->count_ring(monitor, kind, i, false, &counts[i]);
	mutex_unlock(&monitor->lock);
	return err;
}

/* A TV ring serves best, because a path ring takes its logic out of service. */
int vfcal_count_rail_ring(struct vfcal_monitor *monitor)
{
	enum vfcal_ring_kind kind = monitor->n_rings[VFCAL_TV_RING] ? VFCAL_TV_RING :
								      VFCAL_PATH_RING;
	unsigned int ring = kind == VFCAL_TV_RING ? monitor->n_rings[kind] - 1 : 0;
	u32 count;
	int err;

	if (!monitor->n_rings[kind])
		return 0;
	mutex_lock(&monitor->lock);
	err = monitor->ops->count_ring(monitor, kind, ring, true, &count);
	mutex_unlock(&monitor->lock);
	return err || count > INT_MAX / 2 ? 0 : count;
}

int vfcal_count_line(struct vfcal_monitor *monitor, unsigned int code)
{
	int err = mutex_lock_interruptible(&monitor->lock);
	u32 count;

	if (err)
		return err;
	err = monitor->ops->count_line(monitor, code, &count);
	if (err != -EINVAL) {
		monitor->line_code = code;
		monitor->line_count = err ? 0 : count;
	}
	mutex_unlock(&monitor->lock);
	return err;
}

int vfcal_self_test(struct vfcal_monitor *monitor, unsigned int period_ps, unsigned int code)
{
	int err = mutex_lock_interruptible(&monitor->lock);

	if (err)
		return err;
	err = monitor->ops->self_test(monitor, period_ps, code, &monitor->test_passed);
	if (err != -EINVAL) {
		monitor->test_period_ps = err ? 0 : period_ps;
		monitor->test_code = code;
	}
	mutex_unlock(&monitor->lock);
	return err;
}
