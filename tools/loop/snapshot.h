/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A snapshot is everything that is known of one domain now. It has no pointers, so the daemon can
 * send it as it is.
 */
#ifndef VFCAL_LOOP_SNAPSHOT_H
#define VFCAL_LOOP_SNAPSHOT_H

#include "board/board.h"
#include "control/fade-plan.h"
#include "store/config.h"

struct snapshot {
	struct domain domain;
	struct domain_config config;
	struct board_status status;
	bool simulated;
	bool steerable; /* the driver takes plans and holds the rail for a sweep */
	bool calibrates; /* with a profile, the monitor gives Vmin, steerable or not */
	bool has_profile; /* one is named, whether or not it loads */
	bool tuned; /* plans come from tunings, and not from Vmin */
	bool running; /* a daemon is in charge */
	bool applying, settled, on_trial, faulty, alarm;
	struct message why_stock; /* empty while a plan is in force */
	struct message warning, shortfall; /* or empty */

	/* The last calibration that succeeded. With no profile, or from 'measure', only a sweep. */
	unsigned long n_calibrations;
	bool has_vmin;
	struct sweep sweep;
	struct vmin_table vmin;
	struct fade fade; /* of a tuned domain; it has no tunings until the first calibration */
	bool predicted; /* those tunings are a profile's, and not this board's own */
	double faded_c, retune_gain_v; /* the temperature then, and the mean gain at it */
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
	return snapshot->steerable && (snapshot->calibrates || snapshot->tuned);
}

/* Whether a profile is to predict this domain's tuning from its rings, while it has none. */
static inline bool snapshot_predicts(const struct snapshot *snapshot)
{
	return snapshot->domain.monitor == MONITOR_RINGS && snapshot->steerable &&
	       snapshot->has_profile;
}

/* Whether a calibration has anything to do: a monitor to read, or a tuning to fade. */
static inline bool snapshot_is_followed(const struct snapshot *snapshot)
{
	return snapshot->domain.monitor != MONITOR_NONE || snapshot->tuned;
}

static inline bool snapshot_gives_fmax(const struct snapshot *snapshot)
{
	return snapshot->calibrates && !snapshot->tuned;
}

static inline bool snapshot_has_goal(const struct snapshot *snapshot)
{
	return snapshot->has_vmin || snapshot->fade.n;
}

/* Whether aging is that of the self-test since the fuses, or else that of the rings. */
static inline bool snapshot_ages_by_self_test(const struct snapshot *snapshot)
{
	return snapshot->calibrates && domain_has_self_test(&snapshot->domain) &&
	       domain_has_fuses(&snapshot->domain);
}

struct servo snapshot_servo(const struct snapshot *snapshot);
struct fade_planner snapshot_planner(const struct snapshot *snapshot);
/* The goal's band for the present temperature; NULL outside them, or with no goal. */
const struct vfcal_band *snapshot_band(const struct snapshot *snapshot);
/* The parts of a voltage in that band, which must exist. */
void snapshot_explain(const struct snapshot *snapshot, int opp, double parts_v[N_PARTS]);
/* What tuning again now would take off it at best, and the mean over the OPPs; or NAN. */
double snapshot_retune_gain_v(const struct snapshot *snapshot, int opp);
double snapshot_mean_retune_gain_v(const struct snapshot *snapshot);
/* The most powered time between the last tuning and the last calibration; or NAN. */
double snapshot_tuned_s(const struct snapshot *snapshot);
/* The share of an OPP's dynamic power that is saved at @uv. */
double snapshot_saved(const struct snapshot *snapshot, int opp, int uv);
/* The mean of that over the OPPs, at the voltages in force. */
double snapshot_mean_saved(const struct snapshot *snapshot);
/* How much slower than its fuses the chip has become, at the nominal point. */
double snapshot_aging_ps(const struct snapshot *snapshot);
/* "plan" or "stock", or "read-only" on a board that cannot be steered. */
const char *snapshot_state(const struct snapshot *snapshot);

#endif
