/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The driver makes every move of the rail here. A move stays between floor and ceiling, goes in
 * bounded steps, waits to settle, and is checked as far as the board allows. This is plain C.
 */
#ifndef VFCAL_DRIVER_CORE_RAIL_H
#define VFCAL_DRIVER_CORE_RAIL_H

#include "plan.h"
#include "platform.h"

#define VFCAL_DEFAULT_MAX_STEP_UV 50000
/* A smaller raise is lost in what the load does to a ring. */
#define VFCAL_LEAST_CONFIRMED_UV 25000

struct vfcal_rail {
	struct vfcal_platform *platform;
	const struct vfcal_limits *limits;
	int max_step_uv, settle_us;
	int tolerance_uv; /* of a regulator that rounds to its nearest voltage, and not up */

	int request_uv;
	bool requested; /* the regulator has request_uv, with no upper bound */
	bool confirms; /* a ring must show each raise */
	/* After a failed raise: the voltage that the rail still had, and the ring's count there. */
	int held_uv, held_count;
	/* Likewise, where a run of raises that are too small to judge began, and when. */
	int climb_uv, climb_count;
	long long climb_ms;
	int delays; /* how often the regulator has been late */
};

/* Make our first request: for @need_uv, or for more if the boot loader left the rail higher. */
int vfcal_rail_take(struct vfcal_rail *rail, int need_uv);
/* Hold the rail at @uv or above. -EIO: it did not get there. */
int vfcal_rail_move(struct vfcal_rail *rail, int uv);
/* Until the next move, make every other consumer's request for more voltage fail. */
void vfcal_rail_pin(struct vfcal_rail *rail);

#endif
