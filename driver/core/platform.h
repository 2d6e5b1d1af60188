/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The supervisor asks these operations of the system around it. The driver answers from the
 * kernel's frameworks, and the simulator from its models. An operation fails with a negative errno.
 */
#ifndef VFCAL_DRIVER_CORE_PLATFORM_H
#define VFCAL_DRIVER_CORE_PLATFORM_H

#include "portable.h"

enum vfcal_event {
	VFCAL_EVENT_PLAN_TAKEN,
	VFCAL_EVENT_PLAN_ENDED, /* the supervisor's cause says why */
	VFCAL_EVENT_TRIAL_STARTED, /* before the rail falls */
	VFCAL_EVENT_TRIAL_ENDED, /* after it has risen */
	VFCAL_EVENT_RAIL_SHORT,
	VFCAL_EVENT_SWEEP_ABANDONED,
};

struct vfcal_platform {
	const struct vfcal_platform_ops *ops;
};

struct vfcal_platform_ops {
	/* Since boot, suspend included. */
	long long (*now_ms)(struct vfcal_platform *platform);
	void (*sleep_us)(struct vfcal_platform *platform, int us);
	/* Have vfcal_poll() called soon, from outside any change of frequency. */
	void (*wake)(struct vfcal_platform *platform);
	void (*report)(struct vfcal_platform *platform, enum vfcal_event event);

	/* -ENODEV: there is no thermometer. */
	int (*read_temp)(struct vfcal_platform *platform, int *temp_mc);
	/* Wake when a reading leaves this range. Returns false if that takes polling. */
	bool (*watch_temp)(struct vfcal_platform *platform, int low_mc, int high_mc);
	/* Count one ring on the rail, always the same. 0 if there is none, or it gave no count. */
	int (*count_ring)(struct vfcal_platform *platform);

	/* Our own request. The regulator gives the least voltage that suits every consumer. */
	int (*request_rail)(struct vfcal_platform *platform, int min_uv, int max_uv);
	/* The voltage that the regulator reports, which is usually only its last setting. */
	int (*read_rail)(struct vfcal_platform *platform);
	/* Send the present setting to the regulator again. */
	int (*resend_rail)(struct vfcal_platform *platform);

	/* Between these two, no change of frequency is under way, and none starts. */
	void (*lock_clock)(struct vfcal_platform *platform);
	void (*unlock_clock)(struct vfcal_platform *platform);
	/* The OPP at which the clock really runs. */
	int (*running_opp)(struct vfcal_platform *platform);
	/* With the clock locked: retune each OPP, and have the OPP core ask for the running one. */
	int (*write_table)(struct vfcal_platform *platform, const int *uv);
	/* With it unlocked: limit the frequency, and wait until the clock obeys. 0 is no limit. */
	int (*limit_clock)(struct vfcal_platform *platform, int khz);
	/* Likewise ask for at least this frequency, which any limit overrules. Only trials do. */
	int (*boost_clock)(struct vfcal_platform *platform, int khz);
};

#endif
