// SPDX-License-Identifier: GPL-2.0-only
/*
 * Drive the emulated board's clock and simple regulator. The vfcal driver knows nothing of this
 * one.
 */
#include <linux/cpu.h>
#include <linux/io.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/pm_opp.h>
#include <linux/regmap.h>
#include <linux/regulator/consumer.h>
#include <linux/regulator/driver.h>

#include "clock.h"
#include "supply-regs.h"
#include "trial-marker.h"

struct supply {
	struct regmap *regmap;
	struct regulator_desc desc;
	struct regulator *neighbour;
};

/* What an SoC's own driver would pick from its fuses. */
static char *opp_name;
module_param(opp_name, charp, 0444);
MODULE_PARM_DESC(opp_name, "Use opp-microvolt-<name>");

static unsigned int opp_hw[4], opp_hw_count;
module_param_array(opp_hw, uint, &opp_hw_count, 0444);
MODULE_PARM_DESC(opp_hw, "The masks for opp-supported-hw");

static unsigned int supply_read(const struct supply *supply, unsigned int reg)
{
	unsigned int value = 0;

	regmap_read(supply->regmap, reg, &value);
	return value;
}

static int supply_get_voltage_sel(struct regulator_dev *rdev)
{
	return supply_read(rdev_get_drvdata(rdev), SUPPLY_OUTPUT);
}

static int supply_set_voltage_sel(struct regulator_dev *rdev, unsigned int selector)
{
	struct supply *supply = rdev_get_drvdata(rdev);
	int err = regmap_write(supply->regmap, SUPPLY_SELECTOR, selector);

	return supply_read(supply, SUPPLY_REFUSED) ? -EIO : err;
}

static const struct regulator_ops supply_regulator_ops = {
	.list_voltage = regulator_list_voltage_linear,
	.map_voltage = regulator_map_voltage_linear,
	.get_voltage_sel = supply_get_voltage_sel,
	.set_voltage_sel = supply_set_voltage_sel,
	.set_voltage_time_sel = regulator_set_voltage_time_sel,
};

static const struct regmap_config supply_regmap_config = {
	.reg_bits = 32,
	.reg_stride = 4,
	.val_bits = 32,
	.max_register = SUPPLY_IN_TRIAL,
};

static int supply_add_regulator(struct device *dev, struct supply *supply)
{
	struct regulator_config config = { .dev = dev, .driver_data = supply };
	struct regulator_dev *rdev;

	/* The board has another regulator. */
	if (!supply_read(supply, SUPPLY_SELECTORS))
		return 0;
	supply->desc = (struct regulator_desc){
		.name = dev_name(dev),
		.of_match = "regulator",
		.owner = THIS_MODULE,
		.type = REGULATOR_VOLTAGE,
		.ops = &supply_regulator_ops,
		.min_uV = supply_read(supply, SUPPLY_MIN_UV),
		.uV_step = supply_read(supply, SUPPLY_STEP_UV),
		.n_voltages = supply_read(supply, SUPPLY_SELECTORS),
		.ramp_delay = supply_read(supply, SUPPLY_RAMP_UV_PER_US),
	};
	rdev = devm_regulator_register(dev, &supply->desc, &config);
	if (IS_ERR(rdev))
		return PTR_ERR(rdev);
	supply->neighbour = devm_regulator_get_optional(dev, rdev_get_name(rdev));
	return PTR_ERR_OR_ZERO(supply->neighbour);
}

/* Another device on the same rail, which asks for at least this voltage. */
static ssize_t neighbour_uv_store(struct device *dev, struct device_attribute *attr,
				  const char *buf, size_t count)
{
	struct supply *supply = dev_get_drvdata(dev);
	int uv, err = kstrtoint(buf, 10, &uv);

	if (!supply->neighbour)
		return -ENODEV;
	if (!err)
		err = regulator_set_voltage(supply->neighbour, uv, INT_MAX);
	return err ? err : count;
}
static DEVICE_ATTR_WO(neighbour_uv);

static struct attribute *supply_attrs[] = { &dev_attr_neighbour_uv.attr, NULL };
ATTRIBUTE_GROUPS(supply);

static int supply_pick_opps(void)
{
	struct dev_pm_opp_config config = {
		.prop_name = opp_name,
		.supported_hw = opp_hw_count ? opp_hw : NULL,
		.supported_hw_count = opp_hw_count,
	};

	if (!opp_name && !opp_hw_count)
		return 0;
	for (int cpu = 0; cpu < nr_cpu_ids; cpu++) {
		int token = dev_pm_opp_set_config(get_cpu_device(cpu), &config);

		if (token < 0)
			return token;
	}
	return 0;
}

static int supply_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct supply *supply;
	void __iomem *base;

	supply = devm_kzalloc(dev, sizeof(*supply), GFP_KERNEL);
	if (!supply)
		return -ENOMEM;
	base = devm_platform_ioremap_resource(pdev, 0);
	if (IS_ERR(base))
		return PTR_ERR(base);
	supply->regmap = devm_regmap_init_mmio(dev, base, &supply_regmap_config);
	if (IS_ERR(supply->regmap))
		return PTR_ERR(supply->regmap);

	platform_set_drvdata(pdev, supply);
	return supply_add_regulator(dev, supply)	     ?:
		       supply_add_clock(dev, supply->regmap) ?:
		       supply_mark_trials(dev, supply->regmap);
}

static const struct of_device_id supply_of_match[] = { { .compatible = "vfcal,emulated-supply" },
						       {} };
MODULE_DEVICE_TABLE(of, supply_of_match);

static struct platform_driver supply_driver = {
	.probe = supply_probe,
	.driver = {
		.name = "vfcal-supply",
		.of_match_table = supply_of_match,
		.dev_groups = supply_groups,
		.suppress_bind_attrs = true,
	},
};

/* The board cannot run without its clock, so this module never leaves. */
static int __init supply_init(void)
{
	return supply_pick_opps() ?: platform_driver_register(&supply_driver);
}
module_init(supply_init);

MODULE_DESCRIPTION("Regulator and clock of the emulated vfcal board");
MODULE_LICENSE("GPL");
