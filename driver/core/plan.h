/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Parse and check plans, and follow their bands and leases. This is plain C with no I/O and no
 * clock, which the tools compile too.
 */
#ifndef VFCAL_DRIVER_CORE_PLAN_H
#define VFCAL_DRIVER_CORE_PLAN_H

#include "voltages.h"

#define VFCAL_MAX_OPPS 24
#define VFCAL_MAX_BANDS 16
#define VFCAL_MAX_LEASE_S (366 * 24 * 3600)
#define VFCAL_MIN_TEMP_MC (-100000)
#define VFCAL_MAX_TEMP_MC 200000
#define VFCAL_HYSTERESIS_MC 1000
/* The window's interrupt comes long before a working thermometer is this far outside it. */
#define VFCAL_MAX_OVERSHOOT_MC 6000
#define VFCAL_NO_BAND (-1)

/* What the board allows. OPPs are in rising order of frequency. */
struct vfcal_limits {
	int n_opps;
	int floor_uv, ceiling_uv;
	int stock_uv[VFCAL_MAX_OPPS];
	struct vfcal_voltages voltages;
};

/* Serves thermometer readings from @low_mc up to, but not including, @high_mc. */
struct vfcal_band {
	int low_mc, high_mc;
	int uv[VFCAL_MAX_OPPS];
	int cap_khz; /* 0: none */
};

struct vfcal_plan {
	int lease_s;
	int n_bands; /* 0: no plan */
	struct vfcal_band bands[VFCAL_MAX_BANDS];
};

/* Why there is no plan. */
enum vfcal_cause {
	VFCAL_CAUSE_NONE,
	VFCAL_CAUSE_REQUEST,
	VFCAL_CAUSE_LEASE,
	VFCAL_CAUSE_SUSPEND,
	VFCAL_CAUSE_RAIL,
	VFCAL_CAUSE_THERMOMETER,
	VFCAL_CAUSE_CPUFREQ,
	VFCAL_CAUSE_OPP_EDITED,
	VFCAL_N_CAUSES,
};

/* A plan in force. */
struct vfcal_lease {
	struct vfcal_plan plan;
	long long ends_ms;
	int band;
	int low_mc, high_mc; /* the readings, ends included, for which that band stands */
};

/* These return NULL, or what is wrong. A parsed plan has been checked. */
const char *vfcal_check_voltages(const int *uv, const struct vfcal_limits *limits);
const char *vfcal_plan_check(const struct vfcal_plan *plan, const struct vfcal_limits *limits);
const char *vfcal_plan_parse(struct vfcal_plan *plan, const char *text,
			     const struct vfcal_limits *limits);

/* Write the text that vfcal_plan_parse() reads. Any checked plan fits in 4096 bytes. */
size_t vfcal_plan_format(char *text, size_t size, const struct vfcal_plan *plan, int n_opps);

const char *vfcal_cause_name(enum vfcal_cause cause);

void vfcal_lease_start(struct vfcal_lease *lease, const struct vfcal_plan *plan, long long now_ms);
void vfcal_lease_end(struct vfcal_lease *lease);
bool vfcal_lease_expired(const struct vfcal_lease *lease, long long now_ms);

/* Whether a reading is farther outside the band in force than its interrupt would let it get. */
bool vfcal_lease_overshot(const struct vfcal_lease *lease, int temp_mc);
/* Choose the band for a thermometer reading. Returns false if no chip can be that hot or cold. */
bool vfcal_lease_follow(struct vfcal_lease *lease, int temp_mc);
/* The limit on the frequency now: the band's, or the one for stock. 0 is none. */
int vfcal_lease_cap_khz(const struct vfcal_lease *lease, int stock_cap_khz);

/* Each OPP's voltage now: the band's, or stock. */
const int *vfcal_lease_voltages(const struct vfcal_lease *lease, const struct vfcal_limits *limits);

#endif
