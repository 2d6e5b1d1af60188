// SPDX-License-Identifier: GPL-2.0-only
/* Drive a second regulator consumer on the emulated board. Tests set the voltage it requests. */
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/regulator/consumer.h>

static ssize_t request_uv_store(struct device *dev, struct device_attribute *attr, const char *buf,
				size_t count)
{
	int min_uv, max_uv, err;

	if (sscanf(buf, "%d %d", &min_uv, &max_uv) != 2 || min_uv > max_uv)
		return -EINVAL;
	err = regulator_set_voltage(dev_get_drvdata(dev), min_uv, max_uv);
	return err ? err : count;
}
static DEVICE_ATTR_WO(request_uv);

static struct attribute *load_attrs[] = { &dev_attr_request_uv.attr, NULL };
ATTRIBUTE_GROUPS(load);

static int load_probe(struct platform_device *pdev)
{
	struct regulator *regulator = devm_regulator_get(&pdev->dev, "vdd");

	platform_set_drvdata(pdev, regulator);
	return PTR_ERR_OR_ZERO(regulator);
}

static const struct of_device_id load_of_match[] = { { .compatible = "vfcal,emulated-load" }, {} };
MODULE_DEVICE_TABLE(of, load_of_match);

static struct platform_driver load_driver = {
	.probe = load_probe,
	.driver = {
		.name = "vfcal-load",
		.of_match_table = load_of_match,
		.dev_groups = load_groups,
	},
};
module_platform_driver(load_driver);

MODULE_DESCRIPTION("A regulator's other consumer, on the emulated vfcal board");
MODULE_LICENSE("GPL");
