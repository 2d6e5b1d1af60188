// SPDX-License-Identifier: GPL-2.0-only
/* docs/tuning-results.md gives the grounds for each guard. */
#include "control/fade.h"

#include <math.h>

#include "control/schedule.h"

/* Cold raises the threshold voltage, and the need by at most this. */
#define COLD_V_PER_C 0.00065
/* Heat slows wires and carriers by this share, of which the falling threshold gives some back. */
#define HOT_SHARE_PER_C 0.004
#define THRESHOLD_V_PER_C 0.001
#define LEAST_HOT_V_PER_C 0.0001
/* The need is the highest of many paths, so it is all but convex between two temperatures. */
#define BETWEEN_V_PER_C 0.00005
#define BETWEEN_V 0.002
/* With no thermometer, the chip may be this far from where it was tuned, either way. */
#define UNKNOWN_C 100

/* By how much the logic may part from a ring. In the heat that is never less than with no ring. */
#define RING_COLD_V_PER_C 0.0004
#define RING_HOT_V_PER_C 0.00025
#define RING_ERROR_V 0.002
#define RING_SHOWS_WEAR_SHARE 0.7
#define RING_FAST_V 0.008

/* Two searches of one chip may end this far apart. */
#define REPEAT_V 0.00625
/* The hot guard is made for the chord that spans this much of ln f below the OPP. */
#define CHORD 0.17
/* Sensitivity grows about as the frequency to this power. */
#define SENSITIVITY_EXPONENT 1.5
/* With one OPP there is no chord. No process that is known needs more than this times its voltage.
 */
#define LONE_SENSITIVITY 2
/* Where speed answers voltage more weakly than this, the same loss of speed costs more voltage. */
#define USUAL_SENSITIVITY_V 1.0

/* An OPP that never failed may need far less than it passed at. In a lot, the floor does that. */
static bool is_censored(const struct tuning *tuning, const struct tuned_opp *at)
{
	if (tuning->predicted && at->passed_uv)
		return at->passed_uv / 1e6 < tuning_pass(tuning, 0).v + REPEAT_V;
	return !at->failed_uv;
}

static double chord_v(const struct tuning *tuning, const struct tuned_opp *low,
		      const struct tuned_opp *high, int at_khz)
{
	double span = log((double)high->khz / low->khz);
	double middle = log((double)low->khz / at_khz) + span / 2;
	int rise_uv = low->passed_uv ? vfcal_max(0, high->passed_uv - low->passed_uv) : 0;

	if (is_censored(tuning, low))
		rise_uv = vfcal_max(rise_uv, high->stock_uv - low->stock_uv);
	return (rise_uv / 1e6 + REPEAT_V / 2) / span *
	       exp(-SENSITIVITY_EXPONENT * (middle + CHORD / 2));
}

static const struct tuned_opp *next_tried(const struct tuning *tuning, int opp, int direction)
{
	for (opp += direction; opp >= 0 && opp < tuning->n_opps; opp += direction)
		if (tuning->opps[opp].passed_uv)
			return &tuning->opps[opp];
	return NULL;
}

static double sensitivity_v(const struct tuning *tuning, int opp)
{
	const struct tuned_opp *at = &tuning->opps[opp];
	const struct tuned_opp *low = next_tried(tuning, opp, -1),
			       *high = next_tried(tuning, opp, 1);

	if (!at->passed_uv)
		return high ? chord_v(tuning, low ?: at, high, at->khz) : NAN;
	if (low || high)
		return fmax(low ? chord_v(tuning, low, at, at->khz) : 0,
			    high ? chord_v(tuning, at, high, at->khz) : 0);
	return LONE_SENSITIVITY * at->passed_uv / 1e6;
}

static double mean_sensitivity_v(const struct tunings *tunings, int opp)
{
	double sum_v = 0;
	int n = 0;

	for (int i = 0; i < tunings->n; i++) {
		double v = sensitivity_v(&tunings->at[i], opp);

		sum_v += isnan(v) ? 0 : v;
		n += !isnan(v);
	}
	return n ? sum_v / n : 0;
}

static double scale_of(const struct fade *fade, int opp)
{
	return fmax(1, fade->sensitivity_v[opp] / USUAL_SENSITIVITY_V);
}

static double hot_v_per_c(const struct fade *fade, int opp)
{
	return fmax(LEAST_HOT_V_PER_C,
		    HOT_SHARE_PER_C * fade->sensitivity_v[opp] - THRESHOLD_V_PER_C);
}

/* The guard for going @hotter_c, which may be negative or unknown, with no ring to follow. */
static double blind_v(double hot_slope, double hotter_c)
{
	if (isnan(hotter_c))
		return UNKNOWN_C * fmax(hot_slope, COLD_V_PER_C);
	return hotter_c > 0 ? hot_slope * hotter_c : -COLD_V_PER_C * hotter_c;
}

static double law_v(const struct policy *policy, double age_s, double span_s)
{
	const double decade_s = 10 * SECONDS_PER_YEAR;

	return policy->wear_mv / 1e3 *
	       (pow((age_s + span_s) / decade_s, policy->wear_exponent) -
		pow(age_s / decade_s, policy->wear_exponent));
}

static double wear_v(const struct fade *fade, const struct faded_tuning *tuning,
		     const struct policy *policy, int opp, double ahead_s)
{
	double factor = fade->wear_factor * scale_of(fade, opp);
	double so_far_v = factor * law_v(policy, tuning->age_s, tuning->since_s);
	double seen_v = tuning->ring_drift_v / RING_SHOWS_WEAR_SHARE;

	/* A ring may stand idle and wear little, so it can only add to the guard. */
	return factor * law_v(policy, tuning->age_s, tuning->since_s + ahead_s) +
	       (seen_v > so_far_v ? seen_v - so_far_v : 0);
}

double fade_wear_v(const struct fade *fade, const struct policy *policy, int opp, double ahead_s)
{
	return wear_v(fade, &fade->at[fade->n - 1], policy, opp, ahead_s);
}

/*
 * Compare the failures of @newest with the passes of @older, in units of the wear that the law
 * allows between them. Returns whether @older stands. Wear shows at every OPP and a power cut at
 * one, so only what all of them show raises the law.
 */
static bool weigh(struct fade *fade, const struct policy *policy, const struct tuning *older,
		  const struct tuning *newest)
{
	double allowed_v = law_v(policy, SCHEDULE_LEAST_AGE_S + older->powered.least_s,
				 newest->powered.most_s - older->powered.most_s);
	double least = INFINITY, most = 0;

	for (int opp = 0; opp < newest->n_opps; opp++) {
		const struct tuned_opp *now = &newest->opps[opp];
		struct tuned_pass then = tuning_pass(older, opp);
		double rise_v = now->failed_uv / 1e6 - then.v - REPEAT_V -
				blind_v(hot_v_per_c(fade, opp),
					now->temperature_c - then.temperature_c);
		double share = rise_v / fmax(allowed_v * scale_of(fade, opp), REPEAT_V / 2);

		if (now->failed_uv && !isnan(then.v)) {
			least = fmin(least, share);
			most = fmax(most, share);
		}
	}
	if (isfinite(least))
		fade->wear_factor = fmax(fade->wear_factor, least);
	return most <= 1;
}

static void take(struct fade *fade, const struct tuning *tuning, const struct powered *now)
{
	struct faded_tuning *faded = &fade->at[fade->n++];

	faded->age_s = SCHEDULE_LEAST_AGE_S + tuning->powered.least_s;
	faded->since_s = fmax(0, now->most_s - tuning->powered.most_s);
	faded->ring_drift_v = ring_fit_drift_v(&fade->ring, tuning);
	fade->ring_is_fast |= faded->ring_drift_v < -RING_FAST_V;
	for (int opp = 0; opp < tuning->n_opps; opp++)
		faded->passes[opp] = tuning_pass(tuning, opp);
}

void fade_init(struct fade *fade, const struct tunings *tunings, const struct policy *policy)
{
	const struct tuning *newest = &tunings->at[vfcal_max(0, tunings->n - 1)];

	*fade = (struct fade){ .wear_factor = 1 };
	ring_fit(&fade->ring, tunings);
	for (int opp = 0; opp < newest->n_opps; opp++)
		fade->sensitivity_v[opp] = mean_sensitivity_v(tunings, opp);
	for (const struct tuning *at = tunings->at; at < tunings->at + tunings->n; at++)
		if (at == newest || weigh(fade, policy, at, newest))
			take(fade, at, &tunings->odometer.powered);
	fade->ring.valid &= !fade->ring_is_fast;
}

static double within_ring_c(const struct ring_fit *ring, double temperature_c)
{
	return fmin(fmax(temperature_c, ring->low_c), ring->high_c);
}

void fade_curve_init(struct fade_curve *curve, const struct fade *fade, const struct policy *policy,
		     int opp, double ahead_s)
{
	const struct ring_fit *ring = fade->ring.valid ? &fade->ring : NULL;

	*curve = (struct fade_curve){ ring, hot_v_per_c(fade, opp),
				      policy->miss_mv / 1e3 * scale_of(fade, opp) };
	for (const struct faded_tuning *at = fade->at; at < fade->at + fade->n; at++) {
		struct tuned_pass pass = at->passes[opp];

		if (isnan(pass.v))
			continue;
		curve->anchors[curve->n++] = (struct fade_anchor){
			pass.temperature_c, pass.v, wear_v(fade, at, policy, opp, ahead_s),
			ring ? ring_fit_mhz(ring, pass.v, within_ring_c(ring, pass.temperature_c)) :
			       0
		};
	}
}

/* The ring serves for the part of the way over which it has been read. */
static double temperature_v(const struct fade_curve *curve, const struct fade_anchor *anchor,
			    double temperature_c)
{
	const struct ring_fit *ring = curve->ring;
	double hot_slope = curve->hot_v_per_c, from_c, to_c, shift_v, apart_v, part_v;
	double whole_v = blind_v(hot_slope, temperature_c - anchor->temperature_c);

	if (!ring || isnan(anchor->temperature_c))
		return whole_v;
	from_c = within_ring_c(ring, anchor->temperature_c);
	to_c = within_ring_c(ring, temperature_c);
	part_v = blind_v(hot_slope, to_c - from_c);
	shift_v = ring_fit_v(ring, anchor->ring_mhz, to_c) -
		  ring_fit_v(ring, anchor->ring_mhz, from_c);
	apart_v = to_c > from_c ? (to_c - from_c) * fmax(hot_slope, RING_HOT_V_PER_C) :
				  (from_c - to_c) * RING_COLD_V_PER_C;
	/* Where the ring itself slows by more than the blind guard, so may the logic. */
	return whole_v - part_v + fmax(shift_v, fmin(part_v, shift_v + apart_v + RING_ERROR_V));
}

static struct fade_parts between(const struct fade_curve *curve, const struct fade_anchor *cold,
				 const struct fade_anchor *hot, double temperature_c)
{
	double above_c = temperature_c - cold->temperature_c;
	double below_c = hot->temperature_c - temperature_c, along = above_c / (above_c + below_c);

	return (struct fade_parts){ cold->passed_v + along * (hot->passed_v - cold->passed_v),
				    BETWEEN_V + BETWEEN_V_PER_C * (along < 0.5 ? above_c : below_c),
				    curve->miss_v,
				    cold->wear_v + along * (hot->wear_v - cold->wear_v) };
}

static void keep_lower(struct fade_parts *best, struct fade_parts parts)
{
	if (fade_sum_v(parts) < fade_sum_v(*best))
		*best = parts;
}

struct fade_parts fade_curve_at(const struct fade_curve *curve, double temperature_c)
{
	const struct fade_anchor *all = curve->anchors, *end = all + curve->n;
	struct fade_parts best = { INFINITY };

	for (const struct fade_anchor *at = all; at < end; at++) {
		keep_lower(&best, (struct fade_parts){ at->passed_v,
						       temperature_v(curve, at, temperature_c),
						       curve->miss_v, at->wear_v });
		if (!(at->temperature_c < temperature_c))
			continue;
		for (const struct fade_anchor *hot = all; hot < end; hot++)
			if (hot->temperature_c > temperature_c)
				keep_lower(&best, between(curve, at, hot, temperature_c));
	}
	return best;
}
