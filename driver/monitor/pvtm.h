/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VFCAL_DRIVER_MONITOR_PVTM_H
#define VFCAL_DRIVER_MONITOR_PVTM_H

#include "monitor.h"

extern const struct vfcal_monitor_type vfcal_pvtm_rk3399_little;
extern const struct vfcal_monitor_type vfcal_pvtm_rk3399_big;
extern const struct vfcal_monitor_type vfcal_pvtm_rk35xx;

#endif
