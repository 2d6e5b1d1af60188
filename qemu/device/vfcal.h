/* SPDX-License-Identifier: GPL-2.0-only */
/* What the emulated board's parts know of each other. Include qemu/osdep.h first. */
#ifndef VFCAL_QEMU_DEVICE_VFCAL_H
#define VFCAL_QEMU_DEVICE_VFCAL_H

#include "hw/sysbus.h"
#include "qemu/timer.h"

#include "emul/die.h"

#define TYPE_VFCAL_DIE "vfcal-die"
#define TYPE_VFCAL_MONITOR "vfcal-monitor"
#define TYPE_VFCAL_SUPPLY "vfcal-supply"

#define VFCAL_MMIO_SIZE 0x1000

/* The silicon and its surroundings. It has no registers, so the guest cannot see the referee. */
struct vfcal_die {
	DeviceState parent;
	char *chip_path, *trace_path;
	struct chip *chip;
	struct die die;
	QEMUTimer *timer;
	NotifierList warmed; /* called while the temperature moves */
};

DECLARE_INSTANCE_CHECKER(struct vfcal_die, VFCAL_DIE, TYPE_VFCAL_DIE)

/* The die, brought up to the present. After changing it, call vfcal_die_changed(). */
struct die *vfcal_die_now(struct vfcal_die *s);
void vfcal_die_changed(struct vfcal_die *s);

/* Start the clock and the rail, and with them the referee. */
void vfcal_die_power_on(struct vfcal_die *s, double clock_mhz, double rail_v);

#endif
