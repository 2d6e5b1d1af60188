/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A trial runs the chip, for a bounded time, at voltages that nobody believes safe yet. Parse and
 * check trials, and keep the record of one. This is plain C with no I/O and no clock.
 */
#ifndef VFCAL_DRIVER_CORE_TRIAL_H
#define VFCAL_DRIVER_CORE_TRIAL_H

#include "plan.h"

#define VFCAL_MAX_TRIAL_MS 600000

struct vfcal_trial {
	int ms;
	int top; /* the fastest OPP that may run, at which the clock starts */
	int uv[VFCAL_MAX_OPPS];
};

/* The trial that is running, or else the last one. */
struct vfcal_trial_record {
	struct vfcal_trial asked;
	bool running;
	enum vfcal_cause cause; /* why it ended; VFCAL_CAUSE_LEASE if its time ran out */
	long long ends_ms;
	int khz; /* where the clock is wanted */

	/* These change only with the clock locked. */
	int held_khz; /* a slower clock is throttled; 0 while the trial itself moves it */
	bool throttled;
	long long noted_ms, throttled_ms;
};

/* Try one OPP. No slower OPP gets more than @uv, and no faster one less than stock. */
void vfcal_trial_of_opp(struct vfcal_trial *trial, const struct vfcal_limits *limits, int opp,
			int uv, int ms);

/*
 * These return NULL, or what is wrong. A parsed trial has been checked. @khz has each OPP's
 * frequency, and a trial of a whole table stays at or under @cap_khz, unless that is 0.
 */
const char *vfcal_trial_check(const struct vfcal_trial *trial, const struct vfcal_limits *limits);
const char *vfcal_trial_parse(struct vfcal_trial *trial, const char *text,
			      const struct vfcal_limits *limits, const int *khz, int cap_khz);

/* The index of @wanted_khz among the first @n_opps of @khz, or -1. */
int vfcal_find_opp(const int *khz, int n_opps, int wanted_khz);

/* The clock runs at @khz from now on. */
void vfcal_trial_note_clock(struct vfcal_trial_record *record, int khz, long long now_ms);
int vfcal_trial_throttled_ms(const struct vfcal_trial_record *record, long long now_ms);
int vfcal_trial_left_ms(const struct vfcal_trial_record *record, long long now_ms);
const char *vfcal_trial_state_name(const struct vfcal_trial_record *record);

#endif
