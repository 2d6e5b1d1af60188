// SPDX-License-Identifier: GPL-2.0-only
/* Read the die's temperature from a named thermal zone, the monitor, or the CPUs' own zone. */
#include <linux/thermal.h>

#include "vfcal.h"

static bool vfcal_uses_monitor(const struct vfcal *vf)
{
	return vf->monitor.has_thermometer && !vf->settings.zone[0];
}

static const char *vfcal_zone_name(const struct vfcal *vf)
{
	return vf->settings.zone[0] ? vf->settings.zone : vf->topology.zone;
}

/* NULL if there is no thermometer. */
const char *vfcal_thermometer_name(const struct vfcal *vf)
{
	if (vfcal_uses_monitor(vf))
		return "monitor";
	return *vfcal_zone_name(vf) ? vfcal_zone_name(vf) : NULL;
}

/* A zone is looked up each time, because it comes and goes with its sensor's driver. */
static int vfcal_read_zone(const char *name, int *temp_mc)
{
	struct thermal_zone_device *zone = thermal_zone_get_zone_by_name(name);

	return IS_ERR(zone) ? PTR_ERR(zone) : thermal_zone_get_temp(zone, temp_mc);
}

int vfcal_read_temp(struct vfcal_platform *platform, int *temp_mc)
{
	struct vfcal *vf = to_vfcal(platform);
	int err = -ENODEV;

	if (vfcal_uses_monitor(vf))
		err = vf->monitor.ops->read_temp(&vf->monitor, temp_mc);
	else if (*vfcal_zone_name(vf))
		err = vfcal_read_zone(vfcal_zone_name(vf), temp_mc);
	if (err)
		return err;
	return *temp_mc < VFCAL_MIN_TEMP_MC || *temp_mc > VFCAL_MAX_TEMP_MC ? -EIO : 0;
}

bool vfcal_watch_temp(struct vfcal_platform *platform, int low_mc, int high_mc)
{
	struct vfcal *vf = to_vfcal(platform);

	/* With nothing to read, there is nothing to poll. */
	if (!vfcal_thermometer_name(vf))
		return true;
	return vfcal_uses_monitor(vf) && vf->monitor.ops->watch_temp(&vf->monitor, low_mc, high_mc);
}
