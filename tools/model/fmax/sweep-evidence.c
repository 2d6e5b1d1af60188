// SPDX-License-Identifier: GPL-2.0-only
/*
 * Training a fit costs far more than using it. So each reading is moved to a round voltage and
 * temperature, and its noise is rounded up, and most calibrations then share a fit with an earlier
 * one.
 */
#include "model/fmax/sweep-evidence.h"

#include <math.h>

#define SET_POINTS_PER_V 20
#define SET_POINT_STEP_C 20
/* A move changes the slope of speed with voltage by less than this factor, on any sound lot. */
#define MAX_SLOPE_RATIO 2.0
/* An instrument's noise is this, times a power of the square root of two. */
#define LEAST_INSTRUMENT_SD_V 0.001

/* The self-test's error at each point, and again at all points alike. */
#define SELF_TEST_SD_V 0.001
/* It need not run the path that sets Fmax. Only a lot with fine delay shows by how much. */
#define UNMATCHED_SELF_TEST_SD_V 0.002
/* What the TV sensors leave unknown. Their error in voltage cancels out of a setting. */
#define CONDITIONS_SD_C 2.0
/* The wear was found from the fuses' speed, which so says little more. Their ratios still hold. */
#define FUSED_SPEED_SD_V 0.010
#define FUSES_GROUP MAX_INSTRUMENTS

static void add(struct evidence *evidence, struct reading_key key, double log_reading,
		struct reading_noise noise)
{
	evidence->keys[evidence->n] = key;
	evidence->logs[evidence->n] = log_reading;
	evidence->noise[evidence->n++] = noise;
}

/* A self-test is matched against the lot's own if that is fine enough, and else against Fmax. */
static bool matches_self_test(const struct sweep_fit *fit)
{
	return fit->n_instruments > fit->n_rings && fit->has_fine_delay;
}

static void add_fuses(struct evidence *evidence, const struct sweep_fit *fit)
{
	const struct sweep_fit_point *fuses = &fit->fuses;
	struct reading_noise noise = { FUSE_SD, .group_v = FUSED_SPEED_SD_V, .group = FUSES_GROUP };
	struct reading_key key = { VALUE_DELAY, fuses->voltage_v, fuses->temperature_c };

	if (matches_self_test(fit))
		add(evidence, key, log(fuses->delay_ps), noise);
	for (size_t i = 0; i <= fit->n_rings; i++) {
		key.value = sweep_fit_value(fit, i);
		noise.own = i < fit->n_rings ? FUSE_SD : fit->fused_fmax_sd;
		add(evidence, key, fuses->logs[i], noise);
	}
}

static struct reading_noise instrument_noise(const struct sweep_fit *fit, const struct wear *wear,
					     size_t instrument)
{
	double test_v = matches_self_test(fit) ? SELF_TEST_SD_V : UNMATCHED_SELF_TEST_SD_V;
	bool is_test = instrument == fit->n_rings;
	double sd_v = hypot(is_test ? test_v : WEAR_SPREAD * wear_mean_v(wear),
			    wear_distrust_v(wear, instrument));
	double half_doublings = ceil(2 * log2(fmax(1, sd_v / LEAST_INSTRUMENT_SD_V)));

	return (struct reading_noise){
		.own = RING_SD,
		.own_v = is_test ? test_v : 0,
		.group_v = LEAST_INSTRUMENT_SD_V * exp2(half_doublings / 2),
		.shared_c = CONDITIONS_SD_C,
		.group = instrument,
	};
}

/* The chip keeps its lead over the lot's mean chip, counted in volts, in which it varies least. */
static double move(const struct profile *profile, size_t value, double log_reading,
		   const struct slope_stencils *from, const struct slope_stencils *to)
{
	double ratio = profile_slope_per_v(profile, value, to) /
		       profile_slope_per_v(profile, value, from);

	return profile_mean(profile, value, &to->at) +
	       (log_reading - profile_mean(profile, value, &from->at)) *
		       fmax(1 / MAX_SLOPE_RATIO, fmin(ratio, MAX_SLOPE_RATIO));
}

static void add_point(struct evidence *evidence, const struct sweep_fit *fit,
		      const struct sweep_fit_point *point, double as_new_v,
		      const struct reading_noise *noise)
{
	const struct profile *profile = fit->profile;
	struct reading_key key = {
		.voltage_v = axis_clamp(&profile->grid.voltage_v,
					round(as_new_v * SET_POINTS_PER_V) / SET_POINTS_PER_V),
		.temperature_c = axis_clamp(&profile->grid.temperature_c,
					    round(point->temperature_c / SET_POINT_STEP_C) *
						    SET_POINT_STEP_C),
	};
	struct slope_stencils from, to;

	profile_slope_stencils(profile, as_new_v, point->temperature_c, &from);
	profile_slope_stencils(profile, key.voltage_v, key.temperature_c, &to);
	for (size_t i = 0; i < fit->n_instruments; i++) {
		bool as_delay = i == fit->n_rings && matches_self_test(fit);

		key.value = as_delay ? VALUE_DELAY : sweep_fit_value(fit, i);
		add(evidence, key,
		    move(profile, key.value, as_delay ? log(point->delay_ps) : point->logs[i],
			 &from, &to),
		    noise[i]);
	}
}

void sweep_evidence_gather(struct sweep_evidence *gathered, const struct sweep_fit *fit,
			   const struct wear *wear)
{
	double rise_v = sweep_fit_threshold_rise_v(fit, wear_mean_v(wear));
	struct evidence *evidence = &gathered->evidence;
	struct reading_noise noise[MAX_INSTRUMENTS] = {};

	*evidence = (struct evidence){ 0, gathered->keys, gathered->logs, gathered->noise };
	add_fuses(evidence, fit);
	for (size_t i = 0; i < fit->n_instruments; i++)
		noise[i] = instrument_noise(fit, wear, i);
	for (size_t k = 0; k < fit->n_points; k++)
		add_point(evidence, fit, &fit->points[k],
			  fit->points[k].voltage_v - sweep_fit_worth_v(fit, k, rise_v), noise);
}
