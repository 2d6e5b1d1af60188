/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A device of the driver has a monitor, a voltage domain, or both.
 *
 * The locks nest in this order: lock, cpufreq's policy->rwsem, clock_lock, and then either the
 * monitor's or those of the regulator and clock frameworks. policy_lock nests in any of them. The
 * driver has no clock notifier, so it never runs under the clock framework's lock.
 */
#ifndef VFCAL_DRIVER_CORE_VFCAL_H
#define VFCAL_DRIVER_CORE_VFCAL_H

#include <linux/atomic.h>
#include <linux/cpumask.h>
#include <linux/mutex.h>
#include <linux/notifier.h>
#include <linux/pm_opp.h>
#include <linux/pm_qos.h>
#include <linux/semaphore.h>
#include <linux/thermal.h>
#include <linux/workqueue.h>

#include "../monitor/monitor.h"
#include "check.h"
#include "supervisor.h"

/* The name of the devices that an owner attaches. Their platform data are their settings. */
#define VFCAL_ATTACHED "vfcal-cpu"

/* What the device tree or the owner states. 0, or an empty name, takes the default. */
struct vfcal_settings {
	u32 floor_uv, ceiling_uv, max_step_uv, settle_us;
	char zone[THERMAL_NAME_LENGTH];
};

struct vfcal_cpufreq {
	struct notifier_block policy_notifier, transition_notifier;
	struct mutex policy_lock; /* guards the policy's arrival; its removal takes lock too */
	struct cpufreq_policy *policy; /* NULL while cpufreq is away */
	struct freq_qos_request limit, boost;
	struct clk *clk;
	bool closed; /* the device is going, and adopts no policy */
	bool in_change, seen_change, change_failed;
};

struct vfcal_opp {
	unsigned long hz, clk_hz; /* as the table has it, and as the clock gives it */
	struct dev_pm_opp_supply stock, now;
};

struct vfcal_opp_table {
	struct vfcal_opp opps[VFCAL_MAX_OPPS];
	int turbo[VFCAL_MAX_OPPS];
	bool has_powers; /* opp-microwatt */
	bool core_is_off; /* the OPP core has no enable vote on the regulator */
	struct notifier_block notifier;
	struct task_struct *writer;
	unsigned long foreign; /* a bit for each OPP that another driver has edited */
	bool edited; /* by another driver, in any way */
};

struct vfcal_supply {
	struct device *consumer;
	const char *name;
	struct regulator *regulator; /* or NULL; guarded by clock_lock */
	struct notifier_block notifier;
	unsigned long told_uv; /* by the last notification; guarded by the regulator's lock */
	atomic_t changes; /* of the voltage, by any consumer */
	bool enabled;
};

struct vfcal {
	struct device *dev;
	struct vfcal_monitor monitor; /* with no ops, there is none */
	struct vfcal_settings settings;
	struct vfcal_topology topology;
	struct device *cpu_dev; /* NULL with no domain */

	struct mutex lock; /* held around each call of the supervisor; guards what follows */
	/* Taken before a change of frequency and released after it, in two notifications. */
	struct semaphore clock_lock;
	struct vfcal_platform platform;
	struct vfcal_supervisor sup;
	struct delayed_work poll;
	struct notifier_block reboot_notifier;
	enum vfcal_refusal refusal;
	bool examined; /* the present policy has been taken or refused */
	unsigned long wakeups;
	struct cpumask cpus;
	struct vfcal_cpufreq cpufreq;
	struct vfcal_opp_table table;
	struct vfcal_supply supply;
};

static inline struct vfcal *to_vfcal(struct vfcal_platform *platform)
{
	return container_of(platform, struct vfcal, platform);
}

/* Have the supervisor poll at once. Safe in any context. */
static inline void vfcal_wake(struct vfcal *vf)
{
	mod_delayed_work(system_highpri_wq, &vf->poll, 0);
}

/* attach.c */
extern const struct attribute_group *vfcal_driver_groups[];
void vfcal_attach_by_parameter(void);
void vfcal_detach_all(void);

/* cpufreq.c */
int vfcal_cpufreq_get_clock(struct vfcal *vf);
void vfcal_cpufreq_adopt(struct vfcal *vf, struct cpufreq_policy *policy);
void vfcal_cpufreq_drop(struct vfcal *vf, bool for_good);
struct cpufreq_policy *vfcal_cpufreq_policy(struct vfcal *vf);
bool vfcal_cpu_is_steered(unsigned int cpu);
enum vfcal_refusal vfcal_cpufreq_follow(struct vfcal *vf);
void vfcal_cpufreq_unfollow(struct vfcal *vf);
int vfcal_running_opp(struct vfcal_platform *platform);
int vfcal_limit_clock(struct vfcal_platform *platform, int khz);
int vfcal_boost_clock(struct vfcal_platform *platform, int khz);

/* domain.c */
int vfcal_domain_init(struct vfcal *vf);
int vfcal_domain_start(struct vfcal *vf);
void vfcal_unlock(struct vfcal *vf);
long long vfcal_now_ms(struct vfcal_platform *platform);

/* opp-table.c */
enum vfcal_refusal vfcal_table_read(struct vfcal *vf);
int vfcal_table_watch(struct vfcal *vf);
int vfcal_table_write(struct vfcal_platform *platform, const int *uv);
void vfcal_table_restore(struct vfcal *vf);

/* regulator.c */
int vfcal_supply_init(struct vfcal *vf);
bool vfcal_supply_is_the_cpus(struct vfcal *vf);
enum vfcal_refusal vfcal_supply_describe(struct vfcal *vf);
int vfcal_supply_take(struct vfcal *vf);
void vfcal_supply_release(struct vfcal *vf);
int vfcal_supply_uv(struct vfcal *vf);
int vfcal_request_rail(struct vfcal_platform *platform, int min_uv, int max_uv);
int vfcal_read_rail(struct vfcal_platform *platform);
int vfcal_resend_rail(struct vfcal_platform *platform);

/* settings.c */
int vfcal_settings_read(struct vfcal *vf);
int vfcal_settings_parse(struct vfcal_settings *settings, char *words);

/* thermometer.c */
const char *vfcal_thermometer_name(const struct vfcal *vf);
int vfcal_read_temp(struct vfcal_platform *platform, int *temp_mc);
bool vfcal_watch_temp(struct vfcal_platform *platform, int low_mc, int high_mc);

/* hwmon.c, sysfs.c and monitor/sysfs.c */
int vfcal_hwmon_init(struct vfcal *vf);
ssize_t vfcal_emit(char *buf, const int *values, unsigned int n);
int vfcal_add_fuse_files(struct vfcal *vf);
extern const struct attribute_group vfcal_device_group, vfcal_domain_group, vfcal_monitor_group;

#endif
