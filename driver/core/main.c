// SPDX-License-Identifier: GPL-2.0-only
/*
 * The vfcal driver reads on-die delay monitors, and applies leased voltage plans to CPU voltage
 * domains.
 */
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/property.h>

#include "../monitor/i2c-bridge.h"
#include "../monitor/pvtm.h"
#include "vfcal.h"

static int vfcal_probe(struct platform_device *pdev)
{
	const struct vfcal_monitor_type *type = device_get_match_data(&pdev->dev);
	struct vfcal *vf;
	int err;

	vf = devm_kzalloc(&pdev->dev, sizeof(*vf), GFP_KERNEL);
	if (!vf)
		return -ENOMEM;
	vf->dev = &pdev->dev;
	platform_set_drvdata(pdev, vf);

	err = vfcal_domain_init(vf);
	if (err)
		return err;
	if (type) {
		err = vfcal_monitor_probe(&vf->monitor, pdev, type, &vf->poll);
		if (err)
			return err;
	}
	err = vfcal_domain_start(vf);
	if (err)
		return err;
	return vfcal_add_fuse_files(vf) ?: vfcal_hwmon_init(vf);
}

/* Not in .suspend, because cpufreq stops before that. */
static int vfcal_prepare(struct device *dev)
{
	struct vfcal *vf = dev_get_drvdata(dev);

	mutex_lock(&vf->lock);
	vfcal_halt(&vf->sup, VFCAL_CAUSE_SUSPEND);
	vfcal_unlock(vf);
	return 0;
}

static void vfcal_complete(struct device *dev)
{
	struct vfcal *vf = dev_get_drvdata(dev);

	mutex_lock(&vf->lock);
	vfcal_resume(&vf->sup);
	vfcal_unlock(vf);
	vfcal_wake(vf);
}

static const struct dev_pm_ops vfcal_pm_ops = {
	.prepare = vfcal_prepare,
	.complete = vfcal_complete,
};

static const struct attribute_group *vfcal_groups[] = {
	&vfcal_device_group,
	&vfcal_domain_group,
	&vfcal_monitor_group,
	NULL,
};

static const struct of_device_id vfcal_of_match[] = {
	{ .compatible = "vfcal,domain" },
	{ .compatible = "vfcal,monitor-v1", .data = &vfcal_block_v1 },
	{ .compatible = "vfcal,rk3399-little-pvtm", .data = &vfcal_pvtm_rk3399_little },
	{ .compatible = "vfcal,rk3399-big-pvtm", .data = &vfcal_pvtm_rk3399_big },
	{ .compatible = "vfcal,rk3568-pvtm", .data = &vfcal_pvtm_rk35xx },
	{ .compatible = "vfcal,rk3588-pvtm", .data = &vfcal_pvtm_rk35xx },
	{},
};
MODULE_DEVICE_TABLE(of, vfcal_of_match);

static const struct platform_device_id vfcal_ids[] = { { .name = VFCAL_ATTACHED }, {} };

static struct platform_driver vfcal_driver = {
	.probe = vfcal_probe,
	.id_table = vfcal_ids,
	.driver = {
		.name = "vfcal",
		.of_match_table = vfcal_of_match,
		.groups = vfcal_driver_groups,
		.dev_groups = vfcal_groups,
		.pm = pm_sleep_ptr(&vfcal_pm_ops),
	},
};

static int __init vfcal_init(void)
{
	int err = platform_driver_register(&vfcal_driver);

	if (err)
		return err;
	err = vfcal_bridge_register();
	if (err)
		platform_driver_unregister(&vfcal_driver);
	else
		vfcal_attach_by_parameter();
	return err;
}
module_init(vfcal_init);

static void __exit vfcal_exit(void)
{
	vfcal_bridge_unregister();
	platform_driver_unregister(&vfcal_driver);
	vfcal_detach_all();
}
module_exit(vfcal_exit);

MODULE_DESCRIPTION("On-die delay monitors and leased voltage plans");
MODULE_LICENSE("GPL");
