// SPDX-License-Identifier: GPL-2.0-only
#include "supervisor.h"

#define POLL_MS 1000
/* At 5 C a second, a reading is one degree behind by then. The bands allow for two. */
#define THERMOMETER_POLL_MS 200
/* A sweep's owner may die or freeze. */
#define PARK_TIMEOUT_MS 5000

static long long now_ms(const struct vfcal_supervisor *sup)
{
	return sup->platform->ops->now_ms(sup->platform);
}

static void report(struct vfcal_supervisor *sup, enum vfcal_event event)
{
	sup->platform->ops->report(sup->platform, event);
}

static void lock_clock(struct vfcal_supervisor *sup)
{
	sup->platform->ops->lock_clock(sup->platform);
}

static void unlock_clock(struct vfcal_supervisor *sup)
{
	sup->platform->ops->unlock_clock(sup->platform);
}

static bool is_active(const struct vfcal_supervisor *sup)
{
	return sup->started && !sup->halted;
}

static int top_stock_uv(const struct vfcal_supervisor *sup)
{
	return sup->limits.stock_uv[sup->limits.n_opps - 1];
}

static int wanted_uv(const struct vfcal_supervisor *sup)
{
	return vfcal_max(vfcal_max(sup->need_uv[sup->opp], sup->table_uv[sup->opp]), sup->sweep_uv);
}

static int move_rail(struct vfcal_supervisor *sup)
{
	return vfcal_rail_move(&sup->rail, wanted_uv(sup));
}

/* A failed write is made again at each poll. */
static int write_table(struct vfcal_supervisor *sup)
{
	int err = sup->table_stale ? sup->platform->ops->write_table(sup->platform, sup->need_uv) :
				     0;

	sup->table_stale = err;
	for (int i = 0; i < sup->limits.n_opps; i++)
		sup->table_uv[i] = vfcal_max(sup->need_uv[i], err ? sup->table_uv[i] : 0);
	return err;
}

/* A stock voltage is asked for as it stands, so that the rail is what it is without us. */
static int real_uv(const struct vfcal_limits *limits, int opp, int uv)
{
	int stock_uv = limits->stock_uv[opp];

	if (uv == stock_uv)
		return uv;
	return vfcal_min(vfcal_round_up_uv(&limits->voltages, uv),
			 uv < stock_uv ? stock_uv : limits->ceiling_uv);
}

/* Our request rises before the OPP core's does, and falls after it. */
static int set_needs(struct vfcal_supervisor *sup, const int *uv, bool may_lower)
{
	int err = 0;

	lock_clock(sup);
	for (int i = 0; i < sup->limits.n_opps; i++) {
		int need_uv = real_uv(&sup->limits, i, uv[i]);

		if (!may_lower)
			need_uv = vfcal_max(need_uv, sup->need_uv[i]);
		if (i)
			need_uv = vfcal_max(need_uv, sup->need_uv[i - 1]);
		sup->table_stale |= need_uv != sup->need_uv[i];
		sup->rail.confirms |= need_uv < sup->limits.stock_uv[i];
		sup->need_uv[i] = need_uv;
	}
	if (wanted_uv(sup) >= sup->rail.request_uv)
		err = move_rail(sup);
	if (!err)
		err = write_table(sup) ?: move_rail(sup);
	if (sup->change_failed)
		err = -EIO;
	sup->change_failed = false;
	unlock_clock(sup);
	return err;
}

static int limit_clock(struct vfcal_supervisor *sup)
{
	int khz = sup->parked ? sup->khz[0] : sup->cap_khz, err;

	if (khz == sup->limit_khz)
		return 0;
	err = sup->platform->ops->limit_clock(sup->platform, khz);
	sup->limit_khz = err ? -1 : khz;
	return err;
}

static int wanted_cap_khz(const struct vfcal_supervisor *sup)
{
	if (sup->rail_short)
		return sup->khz[0];
	return sup->trial.running ? sup->trial.khz :
				    vfcal_lease_cap_khz(&sup->lease, sup->stock_cap_khz);
}

static const int *wanted_voltages(const struct vfcal_supervisor *sup)
{
	return sup->trial.running ? sup->trial.asked.uv :
				    vfcal_lease_voltages(&sup->lease, &sup->limits);
}

/* Make the cap, the rail and the OPP table follow the trial or the lease. Returns what failed. */
static enum vfcal_cause retune(struct vfcal_supervisor *sup)
{
	int cap_khz = wanted_cap_khz(sup);
	bool capped;

	/* A cap tightens before the rail falls, and loosens only after it has risen. */
	if (cap_khz && (!sup->cap_khz || cap_khz < sup->cap_khz))
		sup->cap_khz = cap_khz;
	capped = !limit_clock(sup);
	if (set_needs(sup, wanted_voltages(sup), capped))
		return VFCAL_CAUSE_RAIL;
	sup->cap_khz = cap_khz;
	return !capped || limit_clock(sup) ? VFCAL_CAUSE_CPUFREQ : VFCAL_CAUSE_NONE;
}

/* From now on, a clock below @khz counts as throttled. */
static void expect_clock(struct vfcal_supervisor *sup, int khz)
{
	lock_clock(sup);
	sup->trial.held_khz = khz;
	vfcal_trial_note_clock(&sup->trial, sup->khz[sup->opp], now_ms(sup));
	unlock_clock(sup);
}

static int boost_clock(struct vfcal_supervisor *sup, int khz)
{
	return sup->platform->ops->boost_clock(sup->platform, khz);
}

static void close_trial(struct vfcal_supervisor *sup, enum vfcal_cause cause)
{
	expect_clock(sup, 0);
	boost_clock(sup, 0);
	sup->trial.cause = sup->rail_short ? VFCAL_CAUSE_RAIL : cause;
	report(sup, VFCAL_EVENT_TRIAL_ENDED);
}

static int to_stock(struct vfcal_supervisor *sup, enum vfcal_cause cause)
{
	bool had_plan = sup->lease.plan.n_bands, was_short = sup->rail_short;
	bool had_trial = sup->trial.running;
	enum vfcal_cause failure;

	vfcal_lease_end(&sup->lease);
	sup->trial.running = false;
	/* If the rail will not come up to the clock, the clock must come down to the rail. */
	sup->rail_short |= cause == VFCAL_CAUSE_RAIL;
	failure = retune(sup);
	if (failure == VFCAL_CAUSE_RAIL && !sup->rail_short) {
		sup->rail_short = true;
		retune(sup);
	}
	sup->platform->ops->watch_temp(sup->platform, INT_MIN, INT_MAX);

	if (had_plan || sup->rail_short)
		sup->cause = sup->rail_short ? VFCAL_CAUSE_RAIL : cause;
	if (sup->rail_short && !was_short)
		report(sup, VFCAL_EVENT_RAIL_SHORT);
	if (had_plan)
		report(sup, VFCAL_EVENT_PLAN_ENDED);
	if (had_trial)
		close_trial(sup, cause);
	return failure == VFCAL_CAUSE_RAIL ? -EIO : failure ? -EBUSY : 0;
}

/* cpufreq cannot be stopped in mid-change, so the rail proves its whole range beforehand. */
static bool rail_has_recovered(struct vfcal_supervisor *sup)
{
	int err;

	lock_clock(sup);
	err = vfcal_rail_move(&sup->rail, vfcal_max(top_stock_uv(sup), wanted_uv(sup)));
	err = move_rail(sup) ?: err;
	unlock_clock(sup);
	return !err;
}

static void keep_stock(struct vfcal_supervisor *sup)
{
	if (sup->rail_short) {
		/* The proof comes even if this fails: a cache sends only a new setting. */
		retune(sup);
		if (!rail_has_recovered(sup) || retune(sup) == VFCAL_CAUSE_RAIL)
			return;
		sup->rail_short = false;
	}
	if (retune(sup) == VFCAL_CAUSE_RAIL)
		to_stock(sup, VFCAL_CAUSE_RAIL);
}

static bool follow_temperature(struct vfcal_supervisor *sup)
{
	const struct vfcal_band *band = sup->lease.plan.bands;
	int temp_mc = 0, err = sup->platform->ops->read_temp(sup->platform, &temp_mc);

	/* A plan with one band for every temperature needs no thermometer. */
	if (err == -ENODEV && band->low_mc == VFCAL_MIN_TEMP_MC &&
	    band->high_mc == VFCAL_MAX_TEMP_MC)
		err = 0;
	/* Between two polls, a real die can heat by more than an interrupt would let pass. */
	if (err || (sup->watched && vfcal_lease_overshot(&sup->lease, temp_mc)))
		return false;
	return vfcal_lease_follow(&sup->lease, temp_mc);
}

/* Returns why the plan cannot go on, if it cannot. */
static enum vfcal_cause follow_plan(struct vfcal_supervisor *sup)
{
	struct vfcal_lease *lease = &sup->lease;
	enum vfcal_cause failure;

	if (vfcal_lease_expired(lease, now_ms(sup)))
		return VFCAL_CAUSE_LEASE;
	if (!follow_temperature(sup))
		return VFCAL_CAUSE_THERMOMETER;
	failure = retune(sup);
	if (!failure)
		sup->watched = sup->platform->ops->watch_temp(sup->platform, lease->low_mc,
							      lease->high_mc);
	return failure;
}

/* Returns why the trial cannot go on, if it cannot. */
static enum vfcal_cause follow_trial(struct vfcal_supervisor *sup)
{
	return vfcal_trial_left_ms(&sup->trial, now_ms(sup)) ? retune(sup) : VFCAL_CAUSE_LEASE;
}

/* A rail that fails here is dealt with at the next poll, as after a change of frequency. */
static void note_rail(struct vfcal_supervisor *sup, int err)
{
	if (!err)
		return;
	sup->change_failed = true;
	sup->platform->ops->wake(sup->platform);
}

static int hold_rail(struct vfcal_supervisor *sup, int uv)
{
	int err;

	lock_clock(sup);
	sup->sweep_uv = uv;
	err = move_rail(sup);
	note_rail(sup, err);
	unlock_clock(sup);
	return err;
}

static void unpark(struct vfcal_supervisor *sup)
{
	if (!sup->parked)
		return;
	sup->parked = false;
	hold_rail(sup, 0);
	limit_clock(sup);
}

void vfcal_poll(struct vfcal_supervisor *sup)
{
	if (!is_active(sup))
		return;
	if (sup->parked && now_ms(sup) >= sup->park_ends_ms) {
		report(sup, VFCAL_EVENT_SWEEP_ABANDONED);
		unpark(sup);
	}
	if (sup->trial.running || sup->lease.plan.n_bands) {
		enum vfcal_cause cause = sup->trial.running ? follow_trial(sup) : follow_plan(sup);

		if (cause)
			to_stock(sup, cause);
	} else if (sup->rail_short && sup->parked) {
		/* The rail's proof must wait: its swing would spoil the sweep's reading. */
		retune(sup);
	} else {
		keep_stock(sup);
	}
}

int vfcal_poll_interval_ms(const struct vfcal_supervisor *sup)
{
	if (!is_active(sup))
		return 0;
	if (sup->trial.running)
		return vfcal_min(vfcal_trial_left_ms(&sup->trial, now_ms(sup)) ?: 1, POLL_MS);
	if (sup->lease.plan.n_bands)
		return sup->watched ? POLL_MS : THERMOMETER_POLL_MS;
	return sup->parked || sup->rail_short || sup->limit_khz < 0 ? POLL_MS : 0;
}

void vfcal_before_change(struct vfcal_supervisor *sup, int opp)
{
	int from = sup->opp, err;

	if (!sup->started || opp <= from)
		return;
	sup->opp = opp;
	err = move_rail(sup);
	if (!err)
		return;
	/* The OPP core asks for its voltage before it touches the clock, and stops if that fails.
	 */
	sup->opp = from;
	move_rail(sup);
	vfcal_rail_pin(&sup->rail);
	note_rail(sup, err);
}

void vfcal_after_change(struct vfcal_supervisor *sup)
{
	if (!sup->started)
		return;
	/* cpufreq announces the new frequency even when it has failed to set it. */
	sup->opp = sup->platform->ops->running_opp(sup->platform);
	note_rail(sup, move_rail(sup));
	if (sup->trial.held_khz)
		vfcal_trial_note_clock(&sup->trial, sup->khz[sup->opp], now_ms(sup));
}

int vfcal_commit(struct vfcal_supervisor *sup, const struct vfcal_plan *plan)
{
	if (!is_active(sup))
		return -ENODEV;
	if (sup->trial.running)
		return -EBUSY;
	if (sup->rail_short)
		keep_stock(sup);
	vfcal_lease_start(&sup->lease, plan, now_ms(sup));
	sup->cause = sup->rail_short ? VFCAL_CAUSE_RAIL : follow_plan(sup);
	if (sup->cause) {
		to_stock(sup, sup->cause);
		return -EIO;
	}
	report(sup, VFCAL_EVENT_PLAN_TAKEN);
	return 0;
}

int vfcal_revert(struct vfcal_supervisor *sup)
{
	/* A domain that is not being steered is at stock already. */
	return is_active(sup) ? to_stock(sup, VFCAL_CAUSE_REQUEST) : 0;
}

int vfcal_park(struct vfcal_supervisor *sup, bool park)
{
	int err = 0;

	if (!is_active(sup))
		return -ENODEV;
	if (park && sup->trial.running)
		return -EBUSY;
	if (park && !sup->parked && sup->rail_short)
		keep_stock(sup);
	if (park) {
		sup->parked = true;
		sup->park_ends_ms = now_ms(sup) + PARK_TIMEOUT_MS;
		err = limit_clock(sup);
	}
	if (!park || err)
		unpark(sup);
	return err;
}

int vfcal_sweep(struct vfcal_supervisor *sup, int uv)
{
	if (!is_active(sup))
		return -ENODEV;
	if (!sup->parked)
		return -EPERM;
	if (uv < vfcal_max(sup->need_uv[0], sup->sweep_uv) || uv > top_stock_uv(sup))
		return -ERANGE;
	sup->park_ends_ms = now_ms(sup) + PARK_TIMEOUT_MS;
	return hold_rail(sup, uv);
}

int vfcal_cap_stock(struct vfcal_supervisor *sup, int khz)
{
	bool changes = khz != sup->stock_cap_khz;
	enum vfcal_cause failure;

	if (khz && khz < sup->khz[0])
		return -ERANGE;
	if (!is_active(sup))
		return -ENODEV;
	sup->stock_cap_khz = khz;
	if (changes)
		vfcal_stop_trying(sup);
	failure = retune(sup);
	if (failure)
		to_stock(sup, failure);
	return failure == VFCAL_CAUSE_CPUFREQ ? -EBUSY : 0;
}

/* The cap lets the clock go no higher than @khz, and the boost no lower. */
static int hold_clock(struct vfcal_supervisor *sup, int khz)
{
	enum vfcal_cause failure;

	expect_clock(sup, 0);
	sup->trial.khz = khz;
	failure = boost_clock(sup, khz) ? VFCAL_CAUSE_CPUFREQ : retune(sup);
	if (failure) {
		to_stock(sup, failure);
		return -EIO;
	}
	expect_clock(sup, khz);
	return 0;
}

int vfcal_try(struct vfcal_supervisor *sup, const struct vfcal_trial *trial)
{
	int khz = sup->khz[trial->top], err;

	if (!is_active(sup))
		return -ENODEV;
	if (sup->trial.running || sup->parked)
		return -EBUSY;
	if (sup->stock_cap_khz && khz > sup->stock_cap_khz)
		return -ERANGE;
	if (sup->rail_short)
		keep_stock(sup);
	if (vfcal_revert(sup) || sup->rail_short)
		return -EIO;

	lock_clock(sup);
	sup->trial = (struct vfcal_trial_record){ .asked = *trial, .running = true };
	unlock_clock(sup);
	report(sup, VFCAL_EVENT_TRIAL_STARTED);
	err = hold_clock(sup, khz);
	sup->trial.ends_ms = now_ms(sup) + trial->ms;
	return err;
}

int vfcal_try_clock(struct vfcal_supervisor *sup, int khz)
{
	if (!is_active(sup))
		return -ENODEV;
	if (!sup->trial.running)
		return -EPERM;
	if (vfcal_find_opp(sup->khz, sup->trial.asked.top + 1, khz) < 0)
		return -ERANGE;
	return hold_clock(sup, khz);
}

int vfcal_stop_trying(struct vfcal_supervisor *sup)
{
	return sup->trial.running ? vfcal_revert(sup) : 0;
}

void vfcal_halt(struct vfcal_supervisor *sup, enum vfcal_cause cause)
{
	sup->halted = true;
	if (!sup->started)
		return;
	to_stock(sup, cause);
	unpark(sup);
}

void vfcal_resume(struct vfcal_supervisor *sup)
{
	sup->halted = false;
	vfcal_poll(sup);
}

void vfcal_supervisor_init(struct vfcal_supervisor *sup, struct vfcal_platform *platform)
{
	memset(sup, 0, sizeof(*sup));
	sup->platform = platform;
	sup->rail.platform = platform;
	sup->rail.limits = &sup->limits;
	sup->rail.max_step_uv = VFCAL_DEFAULT_MAX_STEP_UV;
	vfcal_lease_end(&sup->lease);
}

int vfcal_supervisor_start(struct vfcal_supervisor *sup)
{
	int err;

	sup->rail_short = false;
	sup->cap_khz = sup->stock_cap_khz;
	sup->limit_khz = -1;
	limit_clock(sup);

	lock_clock(sup);
	memcpy(sup->need_uv, sup->limits.stock_uv, sizeof(sup->need_uv));
	sup->opp = sup->platform->ops->running_opp(sup->platform);
	sup->change_failed = false;
	/* Even at stock, the table's ranges must be wide enough to let us lead. */
	sup->table_stale = true;
	err = vfcal_rail_take(&sup->rail, wanted_uv(sup)) ?: write_table(sup);
	sup->started = !err;
	unlock_clock(sup);
	return err;
}

void vfcal_supervisor_stop(struct vfcal_supervisor *sup, enum vfcal_cause cause)
{
	if (!sup->started)
		return;
	to_stock(sup, cause);
	unpark(sup);
	lock_clock(sup);
	sup->started = false;
	unlock_clock(sup);
}
