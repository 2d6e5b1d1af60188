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
#include "model/profile/range.h"

/* For a path that the lot never showed as critical. A measured speed shows much of one. */
#define LEAST_SD 0.0045
#define LEAST_ANCHORED_SD 0.002
#define MISMATCH_BAND 0.015
#define MAX_SHARE 0.9
#define NEIGHBOUR_SHARE 0.7
#define DISTANCE_SHARE 0.15
/* Of the squared residual, as far as it exceeds that of a usual chip. */
#define ANCHOR_RESIDUAL_SHARE 0.35
/* The lot has many chips that are this many standard deviations slower than their rings. */
#define COMMON_ANCHOR_RESIDUAL 1.5
/* Limits on the logarithm of the factor by which a chip's speed scales its error. */
#define MIN_LOG_SLOWNESS (-0.4)
#define MAX_LOG_SLOWNESS 1

double guard_sds(double sigmas, size_t n_chips)
{
	return gsl_cdf_tdist_Qinv(gsl_cdf_ugaussian_Q(sigmas), (double)n_chips - 1);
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

/* Between the rms of all errors and that of the dangerous side alone. */
static double spread(const struct profile *profile, size_t point, const double *errors)
{
	const double *logs = profile->logs[VALUE_FMAX] + point * profile->n_chips;
	double all = 0, above = 0, n = 0;

	for (size_t chip = 0; chip < profile->n_chips; chip++) {
		double error = errors[chip] / slowness(profile, point, logs[chip]);

		all += error * error;
		above += error > 0 ? 2 * error * error : 0;
		n++;
	}
	return (sqrt(all / n) + sqrt(above / n)) / 2;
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
	size_t n_points = grid_size(&profile->grid), near[4];
	double *own = xcalloc(n_points, sizeof(double));

	*guard = (struct guard_model){
		.profile = profile,
		.sds = guard_sds(sigmas, profile->n_chips),
		.large_lot_sds = guard_sds(sigmas, PROFILE_MAX_STAND_INS),
		.sd = xcalloc(n_points, sizeof(double)),
		.doubt = xcalloc(n_points, sizeof(double)),
	};
	find_doubt(guard, keys, n_keys);
	for (size_t point = 0; point < n_points; point++)
		if (profile->support[VALUE_FMAX][point] != SUPPORT_EXTRAPOLATED)
			own[point] = spread(profile, point, errors + point * profile->n_chips);
	for (size_t point = 0; point < n_points; point++) {
		guard->sd[point] = own[point];
		for (size_t i = grid_neighbours(&profile->grid, point, near); i--;)
			guard->sd[point] = fmax(guard->sd[point], NEIGHBOUR_SHARE * own[near[i]]);
	}
	free(own);
}

void guard_model_free(struct guard_model *guard)
{
	free(guard->sd);
	free(guard->doubt);
}

/* The fit expects an anchor residual to fade with distance. A rare one may hold at every point. */
static double rare_shortfall(const struct chip_features *features)
{
	if (features->anchor_residual > -COMMON_ANCHOR_RESIDUAL || features->shortfall < 0)
		return 0;
	return features->shortfall * (1 + COMMON_ANCHOR_RESIDUAL / features->anchor_residual);
}

struct guard guard_band(const struct guard_model *guard, const struct chip_features *features,
			size_t point, double log_fmax)
{
	double sd = guard->sd[point] * slowness(guard->profile, point, log_fmax);
	double slower = features->anchor_residual < 0 ? features->anchor_residual : 0;
	double inflation = sqrt(1 + DISTANCE_SHARE * (features->mean_square - 1) +
				ANCHOR_RESIDUAL_SHARE * fmax(0, slower * slower - 1));
	double whole_sd = hypot(inflation * sd, features->anchor ? LEAST_ANCHORED_SD : LEAST_SD);
	double error = guard_for_speed(guard->large_lot_sds * whole_sd);
	double for_few_chips = guard->sds > guard->large_lot_sds ?
				       guard_for_speed(guard->sds * whole_sd) - error :
				       0;

	return (struct guard){ error + rare_shortfall(features),
			       for_few_chips + guard->doubt[point] + guard_for_mismatch(features) };
}
