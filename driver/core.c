// SPDX-License-Identifier: GPL-2.0-only
/* vfcal: on-die delay monitors, and leased voltage plans for the domain that they watch. */
#include <linux/clk.h>
#include <linux/cpu.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/regmap.h>
#include <linux/regulator/consumer.h>

#include "vfcal.h"

#define DEFAULT_MAX_STEP_UV 50000
#define MAX_CEILING_UV 9999999 /* seven digits, so that a plan fits in a page */

static const struct regmap_config vfcal_regmap_config = {
	.reg_bits = 32,
	.reg_stride = 4,
	.val_bits = 32,
	.max_register = VFCAL_LAST_REGISTER,
};

static int vfcal_read_limits(struct vfcal *vf)
{
	struct vfcal_rail *rail = &vf->rail;
	struct device *dev = vf->dev;
	u32 floor_uv, ceiling_uv;

	rail->max_step_uv = DEFAULT_MAX_STEP_UV;
	device_property_read_u32(dev, "vfcal,max-step-microvolt", &rail->max_step_uv);
	device_property_read_u32(dev, "vfcal,settling-time-us", &rail->settle_us);
	if (device_property_read_u32(dev, "vfcal,floor-microvolt", &floor_uv) ||
	    device_property_read_u32(dev, "vfcal,ceiling-microvolt", &ceiling_uv) || !floor_uv ||
	    floor_uv > ceiling_uv || ceiling_uv > MAX_CEILING_UV || !rail->max_step_uv)
		return dev_err_probe(dev, -EINVAL, "missing or bad floor, ceiling or step\n");
	rail->max_step_uv = min(rail->max_step_uv, ceiling_uv);
	vf->limits.floor_uv = floor_uv;
	vf->limits.ceiling_uv = ceiling_uv;
	return 0;
}

static int vfcal_get_domain(struct vfcal *vf)
{
	struct device *dev = vf->dev;
	struct device_node *node;
	int cpu;

	node = of_parse_phandle(dev->of_node, "cpus", 0);
	cpu = node ? of_cpu_node_to_id(node) : -ENODEV;
	of_node_put(node);
	vf->dvfs.cpu_dev = cpu < 0 ? NULL : get_cpu_device(cpu);
	if (!vf->dvfs.cpu_dev)
		return dev_err_probe(dev, -ENODEV, "'cpus' names no CPU\n");
	vf->cpu = cpu;

	vf->rail.clk = devm_clk_get(dev, "domain");
	if (IS_ERR(vf->rail.clk))
		return dev_err_probe(dev, PTR_ERR(vf->rail.clk), "no domain clock\n");
	/* The plain getter would hand over a dummy that cannot be read back. */
	vf->rail.regulator = devm_regulator_get_optional(dev, "vdd");
	if (IS_ERR(vf->rail.regulator))
		return dev_err_probe(dev, PTR_ERR(vf->rail.regulator), "no vdd supply\n");
	return vfcal_read_limits(vf) ?: vfcal_read_stock(vf);
}

static int vfcal_get_block(struct vfcal *vf, struct platform_device *pdev)
{
	void __iomem *base;
	struct clk *ref;

	base = devm_platform_ioremap_resource(pdev, 0);
	if (IS_ERR(base))
		return PTR_ERR(base);
	vf->regmap = devm_regmap_init_mmio(vf->dev, base, &vfcal_regmap_config);
	if (IS_ERR(vf->regmap))
		return PTR_ERR(vf->regmap);

	ref = devm_clk_get_enabled(vf->dev, "ref");
	if (IS_ERR(ref))
		return dev_err_probe(vf->dev, PTR_ERR(ref), "no reference clock\n");
	vf->measure.ref_hz = clk_get_rate(ref);
	if (!vf->measure.ref_hz)
		return dev_err_probe(vf->dev, -EINVAL, "the reference clock has no rate\n");
	return 0;
}

static int vfcal_probe(struct platform_device *pdev)
{
	int irq = platform_get_irq(pdev, 0);
	struct vfcal *vf;
	int err;

	if (irq < 0)
		return irq;
	vf = devm_kzalloc(&pdev->dev, sizeof(*vf), GFP_KERNEL);
	if (!vf)
		return -ENOMEM;
	vf->dev = &pdev->dev;
	platform_set_drvdata(pdev, vf);

	err = vfcal_get_block(vf, pdev);
	if (err)
		return err;
	err = vfcal_get_domain(vf);
	if (err)
		return err;
	err = vfcal_control_init(vf);
	if (err)
		return err;
	err = vfcal_measure_init(vf, irq);
	if (err)
		return err;
	err = vfcal_rail_init(vf);
	if (err)
		return err;
	err = vfcal_control_start(vf);
	if (err)
		return err;
	return vfcal_hwmon_init(vf);
}

/* Not in .suspend, because cpufreq stops before that. */
static int vfcal_prepare(struct device *dev)
{
	vfcal_halt(dev_get_drvdata(dev), VFCAL_CAUSE_SUSPEND);
	return 0;
}

static void vfcal_complete(struct device *dev)
{
	vfcal_resume(dev_get_drvdata(dev));
}

static const struct dev_pm_ops vfcal_pm_ops = {
	.prepare = vfcal_prepare,
	.complete = vfcal_complete,
};

static const struct of_device_id vfcal_of_match[] = { { .compatible = "vfcal,monitor-v1" }, {} };
MODULE_DEVICE_TABLE(of, vfcal_of_match);

static struct platform_driver vfcal_driver = {
	.probe = vfcal_probe,
	.driver = {
		.name = "vfcal",
		.of_match_table = vfcal_of_match,
		.dev_groups = vfcal_groups,
		.pm = pm_sleep_ptr(&vfcal_pm_ops),
	},
};
module_platform_driver(vfcal_driver);

MODULE_DESCRIPTION("On-die delay monitors and leased voltage plans");
MODULE_LICENSE("GPL");
