/* SPDX-License-Identifier: GPL-2.0-only */
/* The emulated board's parts share these declarations. Include qemu/osdep.h first. */
#ifndef VFCAL_QEMU_DEVICE_VFCAL_H
#define VFCAL_QEMU_DEVICE_VFCAL_H

#include "hw/sysbus.h"
#include "qemu/timer.h"

#include "base/rng.h"
#include "sim/die.h"

#define TYPE_VFCAL_AXP806 "vfcal-axp806"
#define TYPE_VFCAL_DIE "vfcal-die"
#define TYPE_VFCAL_I2C "vfcal-i2c"
#define TYPE_VFCAL_MONITOR "vfcal-monitor"
#define TYPE_VFCAL_PWM "vfcal-pwm"
#define TYPE_VFCAL_SUPPLY "vfcal-supply"
#define TYPE_VFCAL_TCS4525 "vfcal-tcs4525"

#define VFCAL_MAX_DOMAINS 2
#define VFCAL_MMIO_SIZE 0x1000

/* The errors that a die makes while its rail is short. */
struct die_errors {
	bool fails;
	double hang_share;
	struct rng rng;
	int lowest_cpu, n_cpus;
	uint64_t n_wrong_results, n_hangs;

	QEMUTimer *timer;
	double rate_hz;
	bool drawn; /* the timer brings a new error */
	bool due; /* a wrong result has yet to find a running program */
	bool hung;
};

void die_errors_init(struct die_errors *errors);
/* Call after each change of the die's conditions. */
void die_errors_follow(struct die_errors *errors, const struct die *die);
void die_errors_reset(struct die_errors *errors);

/* The silicon and its surroundings. It has no registers, so the guest cannot see the referee. */
struct vfcal_die {
	DeviceState parent;
	char *chip_path, *trace_path;
	uint32_t min_uv, max_uv; /* the rail's range, where the board and not a PMIC sets it */
	uint32_t boot_uv, boot_khz;
	double largest_step_v;
	struct chip *chip;
	struct die die;
	struct die_errors errors;
	uint64_t n_trials;
	QEMUTimer *timer;
	NotifierList warmed; /* called while the temperature moves, and when the fault changes */
};

DECLARE_INSTANCE_CHECKER(struct vfcal_die, VFCAL_DIE, TYPE_VFCAL_DIE)

/* The die, brought up to the present. After changing it, call vfcal_die_changed(). */
struct die *vfcal_die_now(struct vfcal_die *s);
void vfcal_die_changed(struct vfcal_die *s);

void vfcal_die_mark_trial(struct vfcal_die *s, bool in_trial);

/* The regulator starts the rail, and with it the clock and the referee. */
void vfcal_die_power_on(struct vfcal_die *s, double rail_v);

/* Start a move of the rail, unless a fault stops it. Returns false if the regulator refuses. */
bool vfcal_die_set_rail(struct vfcal_die *s, double rail_v);

#endif
