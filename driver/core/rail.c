// SPDX-License-Identifier: GPL-2.0-only
#include "rail.h"

#define ARRIVAL_POLL_US 100
#define ARRIVAL_POLLS 200
/* Long enough for a slow rail to fall by one of its steps. */
#define FALL_WAIT_US 1000
/* With a gate of about 0.2 ms, a ring waits as long for the rail as a read-back does. */
#define MAX_RING_COUNTS 100
/* Two counts are alike if they differ by no more than one part in this many. */
#define RING_NOISE_PARTS 1000
/* Logic gains 0.5 % or more for every 10 mV. A ring must gain one part in 1000 for that much. */
#define UV_PER_RING_PART 10000
/* Over longer than this, the temperature may move a ring as much as a small raise does. */
#define MAX_CLIMB_MS 1000

static int read_rail(struct vfcal_rail *rail)
{
	return rail->platform->ops->read_rail(rail->platform);
}

static bool is_short(const struct vfcal_rail *rail, int now_uv, int uv)
{
	return now_uv >= 0 && now_uv + rail->tolerance_uv < uv;
}

static void note_delay(struct vfcal_rail *rail)
{
	rail->delays = rail->delays < INT_MAX ? rail->delays + 1 : 0;
}

/*
 * A regulator that reports enough may only be repeating its setting, but one that reports too
 * little is believed. It may be slow, or have dropped a write. Returns the voltage, or an error.
 */
static int await_read_back(struct vfcal_rail *rail, int uv)
{
	struct vfcal_platform *platform = rail->platform;
	int now_uv = read_rail(rail);

	if (!is_short(rail, now_uv, uv))
		return now_uv;
	note_delay(rail);
	if (platform->ops->resend_rail(platform))
		return -EIO;
	for (int i = 0; i < ARRIVAL_POLLS; i++) {
		now_uv = read_rail(rail);
		if (!is_short(rail, now_uv, uv))
			return now_uv;
		platform->ops->sleep_us(platform, ARRIVAL_POLL_US);
	}
	return -EIO;
}

/* The next request on the way to @want_uv: the farthest voltage that is within one step. */
static int next_request_uv(const struct vfcal_rail *rail, int now_uv, int want_uv)
{
	const struct vfcal_voltages *voltages = &rail->limits->voltages;
	/* A PWM rounds twice at each end of a move: to a duty cycle, and then to clock cycles. */
	int step_uv = rail->max_step_uv - 4 * rail->tolerance_uv, from_uv, to_uv;

	if (want_uv >= rail->request_uv) {
		from_uv = vfcal_max(now_uv, rail->request_uv);
		to_uv = vfcal_max(vfcal_round_down_uv(voltages, from_uv + step_uv),
				  vfcal_round_up_uv(voltages, from_uv + 1));
		return vfcal_min(to_uv, want_uv);
	}
	/* There is nothing to step down from in a request that the rail never reached. */
	from_uv = vfcal_round_up_uv(voltages,
				    vfcal_min(rail->request_uv, now_uv + rail->tolerance_uv));
	to_uv = vfcal_min(vfcal_round_up_uv(voltages, from_uv - step_uv),
			  vfcal_round_down_uv(voltages, rail->request_uv - 1));
	return vfcal_max(to_uv, want_uv);
}

/* Returns the voltage that the regulator reports at the end, or an error. */
static int step_to(struct vfcal_rail *rail, int now_uv, int want_uv)
{
	const struct vfcal_voltages *voltages = &rail->limits->voltages;
	struct vfcal_platform *platform = rail->platform;
	bool may_be_falling = want_uv > rail->request_uv &&
			      now_uv > vfcal_round_up_uv(voltages, rail->request_uv);

	while (now_uv >= 0 && (rail->request_uv != want_uv || !rail->requested)) {
		int next_uv = next_request_uv(rail, now_uv, want_uv), was_uv = now_uv;
		int err = platform->ops->request_rail(platform, next_uv, INT_MAX);

		if (err)
			return err;
		rail->request_uv = next_uv;
		rail->requested = true;
		now_uv = await_read_back(rail, next_uv);
		if (now_uv != was_uv && rail->settle_us)
			platform->ops->sleep_us(platform, rail->settle_us);
	}
	/* The regulator core skips a write of the voltage that a falling rail is just passing. */
	if (may_be_falling && now_uv == vfcal_round_up_uv(voltages, want_uv)) {
		platform->ops->sleep_us(platform, FALL_WAIT_US);
		now_uv = read_rail(rail);
	}
	return is_short(rail, now_uv, want_uv) ? await_read_back(rail, want_uv) : now_uv;
}

/* Count the ring until it stops changing. @n_counts tells how many counts that took. */
static int count_steady_ring(struct vfcal_rail *rail, int *n_counts)
{
	struct vfcal_platform *platform = rail->platform;
	int count = platform->ops->count_ring(platform), trend = 0;

	for (*n_counts = 1; count && *n_counts < MAX_RING_COUNTS;) {
		int last = count, noise = last / RING_NOISE_PARTS + 1, change;

		count = platform->ops->count_ring(platform);
		++*n_counts;
		change = (count > last + noise) - (count < last - noise);
		/* A change of direction is the load's doing, and not a ramp. */
		if (!change || change == -trend)
			break;
		trend = change;
	}
	return count;
}

/* Wait until the ring is steady, and see that it has gained on @before as @rise_uv would do. */
static int confirm_rise(struct vfcal_rail *rail, int before, int rise_uv)
{
	int least = before + before / RING_NOISE_PARTS * (rise_uv / UV_PER_RING_PART);
	int total = 0;

	while (total < MAX_RING_COUNTS) {
		int n_counts, count = count_steady_ring(rail, &n_counts);

		total += n_counts;
		if (count && count <= least && rise_uv >= VFCAL_LEAST_CONFIRMED_UV)
			continue;
		/* Noise alone often asks for a third count, but seldom for a fifth. */
		if (total > 4)
			note_delay(rail);
		return 0;
	}
	return -EIO;
}

/* A governor climbs OPP by OPP, so small raises that follow closely are judged as one. */
static int confirm_climb(struct vfcal_rail *rail, int from_uv, int before, int to_uv)
{
	long long now_ms = rail->platform->ops->now_ms(rail->platform);
	int count, rise_uv;

	if (!rail->climb_count || from_uv < rail->climb_uv ||
	    now_ms - rail->climb_ms > MAX_CLIMB_MS || to_uv - from_uv >= VFCAL_LEAST_CONFIRMED_UV) {
		rail->climb_uv = from_uv;
		rail->climb_count = before;
		rail->climb_ms = now_ms;
	}
	count = rail->climb_count;
	rise_uv = to_uv - rail->climb_uv;
	if (rise_uv >= VFCAL_LEAST_CONFIRMED_UV)
		rail->climb_count = 0;
	return confirm_rise(rail, count, rise_uv);
}

/* After a failed raise a cache stays high, so a later one is judged from where that one began. */
static int confirm(struct vfcal_rail *rail, int from_uv, int before, int to_uv)
{
	bool fresh = before && to_uv - from_uv >= VFCAL_LEAST_CONFIRMED_UV;
	int err = 0;

	if (rail->held_count && !fresh && to_uv > rail->held_uv) {
		err = confirm_rise(rail, rail->held_count, to_uv - rail->held_uv);
		if (to_uv - rail->held_uv < VFCAL_LEAST_CONFIRMED_UV)
			return err;
	} else if (before) {
		err = confirm_climb(rail, from_uv, before, to_uv);
	}
	if (!err) {
		rail->held_uv = 0;
		rail->held_count = 0;
	}
	return err;
}

int vfcal_rail_move(struct vfcal_rail *rail, int uv)
{
	int from_uv = read_rail(rail), before = 0, n_counts, to_uv, err;

	if (uv < rail->limits->floor_uv || uv > rail->limits->ceiling_uv)
		return -ERANGE;
	if (rail->confirms && is_short(rail, from_uv, uv)) {
		before = count_steady_ring(rail, &n_counts);
		/* A neighbour has moved the rail meanwhile, so that count belongs to no voltage. */
		if (read_rail(rail) != from_uv) {
			from_uv = read_rail(rail);
			before = count_steady_ring(rail, &n_counts);
			before = read_rail(rail) == from_uv ? before : 0;
		}
	}
	to_uv = step_to(rail, from_uv, uv);
	err = to_uv < 0 ? to_uv :
			  confirm(rail, from_uv, before,
				  vfcal_round_up_uv(&rail->limits->voltages, uv));
	if (err && !rail->held_uv && from_uv > 0) {
		rail->held_uv = from_uv;
		rail->held_count = before;
	}
	return err;
}

int vfcal_rail_take(struct vfcal_rail *rail, int need_uv)
{
	const struct vfcal_limits *limits = rail->limits;
	int now_uv = read_rail(rail);

	if (now_uv < 0)
		return now_uv;
	rail->request_uv = now_uv;
	rail->requested = false;
	if (now_uv > vfcal_round_up_uv(&limits->voltages, need_uv))
		need_uv = vfcal_min(now_uv, limits->ceiling_uv);
	return vfcal_rail_move(rail, need_uv);
}

void vfcal_rail_pin(struct vfcal_rail *rail)
{
	struct vfcal_platform *platform = rail->platform;
	int held_uv = vfcal_max(rail->held_uv, rail->limits->floor_uv), max_uv;

	/* Our request may stand at a voltage that never came, which others must not count on. */
	if (rail->held_uv && held_uv < rail->request_uv)
		step_to(rail, read_rail(rail), held_uv);
	max_uv = vfcal_round_up_uv(&rail->limits->voltages, rail->request_uv);
	/* A regulator that refuses this refuses the others too. */
	platform->ops->request_rail(platform, rail->request_uv, vfcal_max(max_uv, read_rail(rail)));
	rail->requested = false;
}
