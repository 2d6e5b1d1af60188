// SPDX-License-Identifier: GPL-2.0-only
/*
 * Show the temperature, and the voltage that the regulator reports, to ordinary monitoring tools.
 */
#include <linux/device.h>
#include <linux/hwmon.h>

#include "vfcal.h"

static umode_t vfcal_hwmon_is_visible(const void *data, enum hwmon_sensor_types type, u32 attr,
				      int channel)
{
	const struct vfcal *vf = data;

	if (type == hwmon_temp)
		return vfcal_thermometer_name(vf) ? 0444 : 0;
	return vf->supply.regulator ? 0444 : 0;
}

static int vfcal_hwmon_read(struct device *dev, enum hwmon_sensor_types type, u32 attr, int channel,
			    long *value)
{
	struct vfcal *vf = dev_get_drvdata(dev);
	int reading, err;

	if (type == hwmon_temp) {
		err = vfcal_read_temp(&vf->platform, &reading);
		if (!err)
			*value = reading;
		return err;
	}
	reading = vfcal_supply_uv(vf);
	if (reading < 0)
		return reading;
	*value = DIV_ROUND_CLOSEST(reading, 1000);
	return 0;
}

static const struct hwmon_ops vfcal_hwmon_ops = {
	.is_visible = vfcal_hwmon_is_visible,
	.read = vfcal_hwmon_read,
};

static const struct hwmon_channel_info *vfcal_hwmon_channels[] = {
	HWMON_CHANNEL_INFO(temp, HWMON_T_INPUT),
	HWMON_CHANNEL_INFO(in, HWMON_I_INPUT),
	NULL,
};

static const struct hwmon_chip_info vfcal_hwmon_chip = {
	.ops = &vfcal_hwmon_ops,
	.info = vfcal_hwmon_channels,
};

int vfcal_hwmon_init(struct vfcal *vf)
{
	struct device *hwmon;

	hwmon = devm_hwmon_device_register_with_info(vf->dev, "vfcal", vf, &vfcal_hwmon_chip, NULL);
	return PTR_ERR_OR_ZERO(hwmon);
}
