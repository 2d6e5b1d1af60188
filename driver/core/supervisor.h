/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The supervisor is in charge of one voltage domain. It runs a plan for as long as the lease, the
 * thermometer and the rail hold, or a trial for as long as was asked, and stock otherwise. This is
 * plain C, which the simulator runs too.
 *
 * The regulator gives the highest voltage that any consumer asks for. We always ask for at least as
 * much as the OPP core does, so the rail moves only when we move it, and in our steps.
 *
 * The caller makes one call at a time. The exceptions are vfcal_before_change() and
 * vfcal_after_change(), which may come during any other call, but only with the clock locked.
 */
#ifndef VFCAL_DRIVER_CORE_SUPERVISOR_H
#define VFCAL_DRIVER_CORE_SUPERVISOR_H

#include "rail.h"
#include "trial.h"

struct vfcal_supervisor {
	/* The caller fills these in before each start, and the rail's step, settling and tolerance.
	 */
	struct vfcal_limits limits;
	int khz[VFCAL_MAX_OPPS];

	struct vfcal_platform *platform;
	struct vfcal_lease lease;
	struct vfcal_trial_record trial;
	enum vfcal_cause cause;
	int stock_cap_khz, cap_khz; /* whenever no band is in force, and now; 0 is none */
	int limit_khz; /* what the clock is known to obey; 0 for no limit, -1 if not known */
	bool halted, parked, rail_short;
	bool watched; /* the thermometer interrupts */
	long long park_ends_ms;

	/* These change only with the clock locked. */
	struct vfcal_rail rail;
	int need_uv[VFCAL_MAX_OPPS];
	int table_uv[VFCAL_MAX_OPPS]; /* the most that the OPP table may hold */
	int opp; /* the running one; during a change, the faster of the two */
	int sweep_uv;
	bool started;
	bool table_stale; /* the OPP table does not hold need_uv yet */
	bool change_failed; /* the rail did not follow a change of frequency */
};

void vfcal_supervisor_init(struct vfcal_supervisor *sup, struct vfcal_platform *platform);
/* Take charge of the rail, at stock. A stock cap outlives a stop. */
int vfcal_supervisor_start(struct vfcal_supervisor *sup);
void vfcal_supervisor_stop(struct vfcal_supervisor *sup, enum vfcal_cause cause);

/* Go to stock and stay there, for suspend or shutdown. */
void vfcal_halt(struct vfcal_supervisor *sup, enum vfcal_cause cause);
void vfcal_resume(struct vfcal_supervisor *sup);

/* Follow the lease and the temperature, and mend what has failed. */
void vfcal_poll(struct vfcal_supervisor *sup);
/* How soon vfcal_poll() is due after any call; 0 if it need not come. */
int vfcal_poll_interval_ms(const struct vfcal_supervisor *sup);

/* cpufreq is about to set the clock to @opp; and it has tried, with or without success. */
void vfcal_before_change(struct vfcal_supervisor *sup, int opp);
void vfcal_after_change(struct vfcal_supervisor *sup);

/* What the files in sysfs do. While stopped or halted, all but the ways to stock give -ENODEV. */

/* @plan has passed vfcal_plan_check(). If it cannot take effect, the result is stock. */
int vfcal_commit(struct vfcal_supervisor *sup, const struct vfcal_plan *plan);
int vfcal_revert(struct vfcal_supervisor *sup);
int vfcal_park(struct vfcal_supervisor *sup, bool park);
int vfcal_sweep(struct vfcal_supervisor *sup, int uv);
int vfcal_cap_stock(struct vfcal_supervisor *sup, int khz);

/* @trial has passed vfcal_trial_check(). It ends any plan, and stock follows it. */
int vfcal_try(struct vfcal_supervisor *sup, const struct vfcal_trial *trial);
/* Hold the clock at another of the trial's OPPs. */
int vfcal_try_clock(struct vfcal_supervisor *sup, int khz);
int vfcal_stop_trying(struct vfcal_supervisor *sup);

#endif
