// SPDX-License-Identifier: GPL-2.0-only
/*
 * The estimator's errors are not normal. On a rare chip, one slow gate makes a path critical that
 * no ring follows, and a lot seldom holds such a chip. So the band is wider where that happens: at
 * low overdrive, on slow chips, on chips that are slower than their rings predict, and next to a
 * point where the lot shows large errors.
 */
#include "model/fmax/guard-band.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/math/vector.h"
#include "model/profile/range.h"

/* For a path that the lot never showed as critical. A measured speed shows much of one. */
#define LEAST_SD 0.0045
#define LEAST_ANCHORED_SD 0.0015
/* Such a path costs more where the chips differ more. This is a share of their spread. */
#define UNSEEN_SHARE 0.045
/* Much of a wide spread may move all paths alike, so it is at most this share of the seen error. */
#define MAX_UNSEEN_SHARE 0.5
/* Between two voltages at which its speed was measured, this much of such a path stays hidden. */
#define SWEPT_SHARE 0.5
#define MISMATCH_BAND 0.015
#define MAX_SHARE 0.9
#define NEIGHBOUR_SHARE 0.9
#define POOLED_SHARE 0.85
/* With errors pooled and unseen paths allowed for, a lot needs this power of Student's factor. */
#define STUDENT_POWER 0.6
#define DISTANCE_SHARE 0.35
/* With few scores, a chip may be at the very centre by chance, and is no better known for that. */
#define LEAST_MEAN_SQUARE 0.2
/* Of the squared residual, as far as it exceeds that of a usual chip. */
#define ANCHOR_RESIDUAL_SHARE 0.05
/* The lot has many chips that are this many standard deviations slower than their rings. */
#define COMMON_ANCHOR_RESIDUAL 1.5
/* Limits on the logarithm of the factor by which a chip's speed scales its error. */
#define MIN_LOG_SLOWNESS (-0.07)
#define MAX_LOG_SLOWNESS 1

/* How many of a lot's standard deviations are exceeded as rarely as @sigmas of a normal error. */
static double student_sds(double sigmas, size_t n_chips)
{
	return gsl_cdf_tdist_Qinv(gsl_cdf_ugaussian_Q(sigmas), (double)n_chips - 1);
}

static double pooled_sds(double sigmas, size_t n_chips)
{
	return sigmas * pow(student_sds(sigmas, n_chips) / sigmas, STUDENT_POWER);
}

double guard_small_lot_factor(double sigmas, size_t n_chips)
{
	return pooled_sds(sigmas, n_chips) / pooled_sds(sigmas, PROFILE_MAX_STAND_INS);
}

double guard_for_speed(double share)
{
	return -log1p(-fmin(share, MAX_SHARE));
}

double guard_for_mismatch(const struct chip_features *features)
{
	return features->lot_match == LIKE_THE_LOT ? 0 : MISMATCH_BAND + features->residual.size;
}

/* A slow chip has less overdrive, so the same variation moves it further. */
static double slowness(const struct profile *profile, size_t point, double log_fmax)
{
	double slower = profile->mean_logs[VALUE_FMAX][point] - log_fmax;

	return exp(fmax(MIN_LOG_SLOWNESS, fmin(slower, MAX_LOG_SLOWNESS)));
}

/* The stand-ins keep the size of the lot's errors, but not their skew, so both sides count. */
static double error_sd(const struct profile *profile, size_t point, const double *errors)
{
	const double *logs = profile->logs[VALUE_FMAX] + point * profile->n_chips;
	double squares = 0;

	for (size_t chip = 0; chip < profile->n_chips; chip++)
		squares += pow(errors[chip] / slowness(profile, point, logs[chip]), 2);
	return sqrt(squares / (double)profile->n_chips);
}

static double chip_sd(const struct profile *profile, size_t point)
{
	const double *logs = profile->logs[VALUE_FMAX] + point * profile->n_chips;
	double squares = 0;

	for (size_t chip = 0; chip < profile->n_chips; chip++)
		squares += pow(logs[chip] - profile->mean_logs[VALUE_FMAX][point], 2);
	return sqrt(squares / (double)profile->n_chips) + PROFILE_LOG_UNIT;
}

static struct voltage_range swept_range(const struct reading_key *keys, size_t n_keys)
{
	struct voltage_range range = { INFINITY, -INFINITY };

	for (size_t i = 0; i < n_keys; i++)
		if (keys[i].value < VALUE_FIRST_RING)
			range = (struct voltage_range){ fmin(range.low_v, keys[i].voltage_v),
							fmax(range.high_v, keys[i].voltage_v) };
	return range;
}

/*
 * By chance, a lot may show small errors at a point. So none is taken for much less than those next
 * to it, or than those of the whole grid. They are compared as shares of the chips' spread, which
 * is several times as large at a low voltage as at a high one.
 */
static void pool_errors(struct guard_model *guard, const double *errors, struct voltage_range swept)
{
	const struct profile *profile = guard->profile;
	size_t n_points = grid_size(&profile->grid), n_pooled = 0, near[4];
	double *shares = xcalloc(n_points, sizeof(double)), pooled;

	for (size_t point = 0; point < n_points; point++) {
		if (profile->support[VALUE_FMAX][point] == SUPPORT_EXTRAPOLATED)
			continue;
		shares[point] = error_sd(profile, point, errors + point * profile->n_chips) /
				chip_sd(profile, point);
		n_pooled++;
	}
	pooled = sqrt(vector_dot(shares, shares, n_points) / (double)(n_pooled ?: 1));
	/* A large lot knows each point well enough to do without the far ones. */
	pooled *= sqrt(fmax(0, 1 - (double)profile->n_chips / PROFILE_MAX_STAND_INS));
	for (size_t point = 0; point < n_points; point++) {
		double voltage_v = grid_voltage_v(&profile->grid, point);
		double spread = chip_sd(profile, point), least = POOLED_SHARE * pooled, hidden = 1;

		if (swept.low_v < swept.high_v && swept.low_v <= voltage_v &&
		    voltage_v <= swept.high_v)
			hidden = fmin(1, SWEPT_SHARE * guard->student);
		for (size_t i = grid_neighbours(&profile->grid, point, near); i--;)
			least = fmax(least, NEIGHBOUR_SHARE * shares[near[i]]);
		guard->seen_sd[point] = fmax(shares[point], hidden * least) * spread;
		guard->unseen_sd[point] = fmin(hidden * UNSEEN_SHARE * spread,
					       MAX_UNSEEN_SHARE * guard->seen_sd[point]);
	}
	free(shares);
}

/*
 * Where the lot is interpolated to a chip's reading, its error passes for the chip's own speed. An
 * anchor there has already been taken at the slower side of its doubt. With too few voltages for a
 * cubic, that doubt is itself a guess, so it is allowed again, and more where voltage counts more.
 */
static void find_doubt(struct guard_model *guard, const struct reading_key *keys, size_t n_keys)
{
	const struct profile *profile = guard->profile;
	bool guessed = profile->grid.voltage_v.n < GRID_ORDER;
	double of_anchors = 0, of_rings = 0, per_v = 0;

	for (size_t i = 0; i < n_keys; i++) {
		const struct reading_key *key = &keys[i];
		double doubt = profile_doubt(profile, key->value, key->voltage_v,
					     key->temperature_c);

		if (key->value >= VALUE_FIRST_RING) {
			of_rings += doubt / (double)n_keys;
		} else if (guessed && doubt > of_anchors) {
			of_anchors = doubt;
			per_v = profile_per_v(profile, key->value, key->voltage_v,
					      key->temperature_c);
		}
	}
	for (size_t point = 0; point < grid_size(&profile->grid); point++) {
		double here = profile_per_v(profile, VALUE_FMAX,
					    grid_voltage_v(&profile->grid, point),
					    grid_temperature_c(&profile->grid, point));

		guard->doubt[point] = profile_point_doubt(profile, VALUE_FMAX, point) + of_rings +
				      of_anchors * (per_v > 0 ? fmax(1, here / per_v) : 1);
	}
}

void guard_model_fit(struct guard_model *guard, const struct profile *profile,
		     const struct reading_key *keys, size_t n_keys, const double *errors,
		     double sigmas)
{
	size_t n_points = grid_size(&profile->grid), n = profile->n_chips;

	*guard = (struct guard_model){
		.profile = profile,
		.sds = pooled_sds(sigmas, PROFILE_MAX_STAND_INS),
		.student = student_sds(sigmas, n) / student_sds(sigmas, PROFILE_MAX_STAND_INS),
		.seen_times = guard_small_lot_factor(sigmas, n),
		/* The fewer the chips, the likelier a path that none of them showed. */
		.unseen_times = sqrt((1 + PROFILE_MAX_STAND_INS / (double)n) / 2),
		.seen_sd = xcalloc(n_points, sizeof(double)),
		.unseen_sd = xcalloc(n_points, sizeof(double)),
		.doubt = xcalloc(n_points, sizeof(double)),
	};
	find_doubt(guard, keys, n_keys);
	pool_errors(guard, errors, swept_range(keys, n_keys));
}

void guard_model_free(struct guard_model *guard)
{
	free(guard->seen_sd);
	free(guard->unseen_sd);
	free(guard->doubt);
}

/* The fit expects an anchor residual to fade with distance. A rare one may hold at every point. */
static double rare_shortfall(const struct chip_features *features, double slower_sds)
{
	if (slower_sds < COMMON_ANCHOR_RESIDUAL || features->shortfall < 0)
		return 0;
	return features->shortfall * (1 - COMMON_ANCHOR_RESIDUAL / slower_sds);
}

static double band_of(const struct guard_model *guard, double seen, double unseen, double least)
{
	return guard_for_speed(guard->sds * sqrt(seen * seen + unseen * unseen + least * least));
}

struct guard guard_band(const struct guard_model *guard, const struct chip_features *features,
			size_t point, double log_fmax)
{
	double slower_sds = fmax(0, -features->anchor_residual) / guard->student;
	double mean_square = fmax(features->mean_square, LEAST_MEAN_SQUARE);
	double inflation = sqrt(1 + DISTANCE_SHARE * (mean_square - 1) +
				ANCHOR_RESIDUAL_SHARE * fmax(0, slower_sds * slower_sds - 1));
	double scale = inflation * slowness(guard->profile, point, log_fmax);
	double seen = scale * guard->seen_sd[point];
	double unseen = scale * guard->unseen_sd[point];
	double least = features->anchor ? LEAST_ANCHORED_SD : LEAST_SD;
	double error = band_of(guard, seen, unseen, least), whole = error;

	if (guard->student > 1)
		whole = band_of(guard, seen * guard->seen_times, unseen * guard->unseen_times,
				least);
	return (struct guard){ error + rare_shortfall(features, slower_sds),
			       whole - error + guard->doubt[point] + guard_for_mismatch(features) };
}
