/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One monitor block and the voltage domain that it serves.
 *
 * Lock order: control.lock, then the clock framework's, then rail.lock. measure.lock nests in
 * none of them.
 */
#ifndef VFCAL_DRIVER_VFCAL_H
#define VFCAL_DRIVER_VFCAL_H

#include <linux/completion.h>
#include <linux/interrupt.h>
#include <linux/mutex.h>
#include <linux/notifier.h>
#include <linux/pm_qos.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "core/plan.h"
#include "regs.h"

#define VFCAL_GATE_CYCLES 4096

struct vfcal_measure {
	struct mutex lock; /* the block runs one command at a time; also guards the results */
	struct completion done;
	unsigned long ref_hz;
	unsigned int n_path_rings, n_tv_rings;
	unsigned int test_period_ps, test_code, test_passed;
	unsigned int line_code, line_count;
};

/* Our own request to the regulator, which always covers the running OPP. */
struct vfcal_rail {
	struct mutex lock; /* guards the fields from need_uv on */
	struct regulator *regulator;
	struct clk *clk;
	struct notifier_block clk_notifier;
	wait_queue_head_t clock_changed;
	u32 max_step_uv, settle_us;
	int need_uv[VFCAL_MAX_OPPS];
	int opp; /* the running one; during a change, the faster of the two */
	int sweep_uv, request_uv;
	int delays; /* how often the regulator has been late */
};

enum vfcal_qos { VFCAL_QOS_PARK, VFCAL_QOS_CAP, VFCAL_QOS_DOWN, VFCAL_QOS_UP, VFCAL_N_QOS };

/* The OPP table and the cpufreq policy. Guarded by control.lock. */
struct vfcal_dvfs {
	struct device *cpu_dev;
	struct cpufreq_policy *policy; /* NULL while cpufreq is away */
	struct freq_qos_request qos[VFCAL_N_QOS];
	unsigned long hz[VFCAL_MAX_OPPS], clk_hz[VFCAL_MAX_OPPS];
	int stock_min_uv[VFCAL_MAX_OPPS], stock_max_uv[VFCAL_MAX_OPPS];
	int turbo[VFCAL_MAX_OPPS];
};

struct vfcal_control {
	struct mutex lock; /* guards all of this, and struct vfcal_dvfs */
	struct delayed_work supervisor;
	struct notifier_block policy_notifier, reboot_notifier;
	struct vfcal_lease lease;
	enum vfcal_cause cause;
	int stock_cap_khz;
	int capped_khz; /* what the clock is known to obey; 0 for anything, -1 if not known */
	bool stale; /* the OPP core may still be asking for an old voltage */
	bool parked, rail_short, halted;
	long long park_ends_ms;
};

struct vfcal {
	struct device *dev;
	struct regmap *regmap;
	unsigned int cpu;
	struct vfcal_limits limits;
	struct vfcal_measure measure;
	struct vfcal_rail rail;
	struct vfcal_dvfs dvfs;
	struct vfcal_control control;
};

static inline unsigned int vfcal_opp_khz(const struct vfcal *vf, int opp)
{
	return vf->dvfs.hz[opp] / 1000;
}

/* measure.c */
int vfcal_measure_init(struct vfcal *vf, int irq);
int vfcal_count_rings(struct vfcal *vf, unsigned int command, unsigned int n, u32 *counts);
int vfcal_count_line(struct vfcal *vf, unsigned int code);
int vfcal_self_test(struct vfcal *vf, unsigned int period_ps, unsigned int code);
int vfcal_read_temp(struct vfcal *vf, int *temp_mc);
void vfcal_watch_temp(struct vfcal *vf, int low_mc, int high_mc);

/* rail.c */
int vfcal_rail_init(struct vfcal *vf);
int vfcal_rail_set_needs(struct vfcal *vf, const int *uv);
int vfcal_rail_sweep(struct vfcal *vf, int uv);

/* stock.c */
int vfcal_read_stock(struct vfcal *vf);

/* dvfs.c */
int vfcal_dvfs_attach(struct vfcal *vf, struct cpufreq_policy *policy);
void vfcal_dvfs_detach(struct vfcal *vf);
int vfcal_dvfs_write_table(struct vfcal *vf, const int *uv);
int vfcal_dvfs_limit(struct vfcal *vf, enum vfcal_qos which, unsigned int khz);
int vfcal_dvfs_request(struct vfcal *vf, enum vfcal_qos which, unsigned int khz);
int vfcal_dvfs_reenter(struct vfcal *vf);

/* control.c */
int vfcal_control_init(struct vfcal *vf);
int vfcal_control_start(struct vfcal *vf);
void vfcal_control_kick(struct vfcal *vf);
int vfcal_commit(struct vfcal *vf, const struct vfcal_plan *plan);
int vfcal_revert(struct vfcal *vf);
int vfcal_park(struct vfcal *vf, bool park);
int vfcal_sweep(struct vfcal *vf, int uv);
int vfcal_cap_stock(struct vfcal *vf, int khz);
void vfcal_halt(struct vfcal *vf, enum vfcal_cause cause);
void vfcal_resume(struct vfcal *vf);
long long vfcal_now_ms(void);

/* hwmon.c, sysfs.c */
int vfcal_hwmon_init(struct vfcal *vf);
extern const struct attribute_group *vfcal_groups[];

#endif
