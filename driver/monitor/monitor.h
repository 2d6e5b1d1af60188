/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One set of operations reaches the instruments on any die. Every monitor has rings. The TV
 * sensors, the self-test, the thermometer and the fuses are optional, and sysfs shows only those it
 * has.
 */
#ifndef VFCAL_DRIVER_MONITOR_MONITOR_H
#define VFCAL_DRIVER_MONITOR_MONITOR_H

#include <linux/mutex.h>
#include <linux/platform_device.h>
#include <linux/workqueue.h>

#include "../regs.h"

#define VFCAL_MAX_RINGS VFCAL_MAX_TV_RINGS /* of one kind */

enum vfcal_ring_kind { VFCAL_PATH_RING, VFCAL_TV_RING, VFCAL_N_RING_KINDS };

/* The chip when it was new, at the nominal point. */
struct vfcal_fuses {
	u64 chip_id;
	int nominal_uv, nominal_mc, fmax_khz, delay_ps, gate_cycles;
	int counts[VFCAL_N_RING_KINDS][VFCAL_MAX_RINGS];
};

struct vfcal_monitor {
	/* The core sets these before it calls the probe. */
	struct device *dev;
	const struct vfcal_monitor_ops *ops;
	struct mutex lock; /* held around each measurement; also guards the last results */
	struct delayed_work *supervisor; /* for a thermometer's interrupt to run at once */

	/* The probe sets these. */
	void *priv;
	unsigned long ref_hz;
	unsigned int gate_cycles; /* keep the gate near 0.2 ms: cpufreq waits for some counts */
	unsigned int n_rings[VFCAL_N_RING_KINDS];
	bool has_self_test, has_thermometer;
	const struct vfcal_fuses *fuses; /* or NULL */

	/* The last results, for sysfs. */
	unsigned int line_code, line_count;
	unsigned int test_period_ps, test_code, test_passed;
};

struct vfcal_monitor_ops {
	const char *name;
	bool has_tv_sensors; /* of this kind of monitor, if not of every one */
	/* @data is that of the compatible's struct vfcal_monitor_type. Clean up through devres. */
	int (*probe)(struct vfcal_monitor *monitor, struct platform_device *pdev, const void *data);
	/* With @polled, wait for no interrupt: the caller is in a change of frequency. */
	int (*count_ring)(struct vfcal_monitor *monitor, enum vfcal_ring_kind kind,
			  unsigned int ring, bool polled, u32 *count);

	/* With has_self_test. */
	int (*count_line)(struct vfcal_monitor *monitor, unsigned int code, u32 *count);
	int (*self_test)(struct vfcal_monitor *monitor, unsigned int period_ps, unsigned int code,
			 u32 *passed);

	/* With has_thermometer. These two are called without the lock. */
	int (*read_temp)(struct vfcal_monitor *monitor, int *temp_mc);
	/* Returns whether an interrupt will run the supervisor when a reading leaves this range. */
	bool (*watch_temp)(struct vfcal_monitor *monitor, int low_mc, int high_mc);
};

/* What a compatible string stands for. */
struct vfcal_monitor_type {
	const struct vfcal_monitor_ops *ops;
	const void *data;
};

/* block.c */
extern const struct vfcal_monitor_type vfcal_block_v1;

/* monitor.c */
int vfcal_monitor_probe(struct vfcal_monitor *monitor, struct platform_device *pdev,
			const struct vfcal_monitor_type *type, struct delayed_work *supervisor);
int vfcal_count_rings(struct vfcal_monitor *monitor, enum vfcal_ring_kind kind, u32 *counts);
int vfcal_count_line(struct vfcal_monitor *monitor, unsigned int code);
int vfcal_self_test(struct vfcal_monitor *monitor, unsigned int period_ps, unsigned int code);
/* One count of the ring that confirms a raise of the rail; 0 if there is none. */
int vfcal_count_rail_ring(struct vfcal_monitor *monitor);

#endif
