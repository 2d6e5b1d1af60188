/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A snapshot is everything that is known of one domain now. It has no pointers, so the daemon can
 * send it as it is.
 */
#ifndef VFCAL_LOOP_SNAPSHOT_H
#define VFCAL_LOOP_SNAPSHOT_H

#include "board/board.h"
#include "control/servo.h"
#include "store/config.h"

struct snapshot {
	struct domain domain;
	struct domain_config config;
	struct board_status status;
	bool simulated;
	bool steerable; /* the driver takes plans and holds the rail for a sweep */
	bool calibrates; /* with a profile, the monitor gives Vmin, steerable or not */
	bool running; /* a daemon is in charge */
	bool applying, settled, on_trial, faulty, alarm;
	struct message why_stock; /* empty while a plan is in force */
	struct message warning, shortfall; /* or empty */

	/* The last calibration that succeeded. With no profile, or from 'measure', only a sweep. */
	unsigned long n_calibrations;
	bool has_vmin;
	struct sweep sweep;
	struct vmin_table vmin;
	struct schedule schedule;
	struct advice advice;
	double trial_guard_v;

	/* From now; NAN for never. */
	double since_s, next_s, confirm_s;
	double retry_s; /* until a trial that is being put off */
};

/* Each returns 0, or -EOPNOTSUPP and what the hardware lacks for it. */
int snapshot_check_measures(const struct snapshot *snapshot, struct message *msg);
int snapshot_check_calibrates(const struct snapshot *snapshot, struct message *msg);
int snapshot_check_takes_plans(const struct snapshot *snapshot, struct message *msg);

static inline bool snapshot_takes_plans(const struct snapshot *snapshot)
{
	return snapshot->steerable && snapshot->calibrates;
}

/* Whether aging is that of the self-test since the fuses, or else that of the rings. */
static inline bool snapshot_ages_by_self_test(const struct snapshot *snapshot)
{
	return snapshot->calibrates && domain_has_self_test(&snapshot->domain);
}

struct servo snapshot_servo(const struct snapshot *snapshot);
/* The goal's band for the present temperature; NULL outside them, or with no Vmin estimate. */
const struct vfcal_band *snapshot_band(const struct snapshot *snapshot);
/* The share of an OPP's dynamic power that is saved at @uv. */
double snapshot_saved(const struct snapshot *snapshot, int opp, int uv);
/* The mean of that over the OPPs, at the voltages in force. */
double snapshot_mean_saved(const struct snapshot *snapshot);
/* How much slower than its fuses the chip has become, at the nominal point. */
double snapshot_aging_ps(const struct snapshot *snapshot);
/* "plan" or "stock", or "read-only" on a board that cannot be steered. */
const char *snapshot_state(const struct snapshot *snapshot);

#endif
