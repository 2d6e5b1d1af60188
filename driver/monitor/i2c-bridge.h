/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VFCAL_DRIVER_MONITOR_I2C_BRIDGE_H
#define VFCAL_DRIVER_MONITOR_I2C_BRIDGE_H

#if IS_ENABLED(CONFIG_I2C)
int vfcal_bridge_register(void);
void vfcal_bridge_unregister(void);
#else
static inline int vfcal_bridge_register(void)
{
	return 0;
}

static inline void vfcal_bridge_unregister(void)
{
}
#endif

#endif
