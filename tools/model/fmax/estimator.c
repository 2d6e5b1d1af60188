// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/estimator.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/fmax/guard-band.h"
#include "model/fmax/point-fit.h"
#include "model/profile/range.h"

#define KEPT_FITS 32
/* A reading is taken for a miscount only if there are this many others to say so. */
#define MIN_OTHER_READINGS 20
#define MISCOUNT_SDS 8
/* With this share of the ring readings on the lot's grid, the others are left out. */
#define ENOUGH_ON_GRID 0.25
/* A reading this near a grid point was taken at that set point, and gives what was measured. */
#define NEAR_V 0.008
#define NEAR_C 3.5

struct cached_fit {
	size_t n;
	struct reading_key *keys;
	struct feature_model *model;
	struct point_fit *points;
	struct guard_model guard;
};

struct estimator {
	const struct profile *profile;
	struct cached_fit *fits[KEPT_FITS]; /* the latest used comes first */
	size_t n;
	struct reading_key keys[ESTIMATOR_MAX_READINGS];
	double logs[ESTIMATOR_MAX_READINGS];
	struct design_row design_row;
	struct fmax_table table;
};

static struct cached_fit *fit_new(const struct profile *profile, const struct reading_key *keys,
				  size_t n_keys)
{
	size_t n = profile->n_chips, n_points = grid_size(&profile->grid);
	double *errors = xcalloc(n_points * n, sizeof(double));
	struct design_row *lot = xcalloc(n, sizeof(*lot));
	struct cached_fit *fit = xcalloc(1, sizeof(*fit));

	fit->n = n_keys;
	fit->keys = memcpy(xcalloc(n_keys, sizeof(*keys)), keys, n_keys * sizeof(*keys));
	fit->model = feature_model_new(profile, keys, n_keys);
	fit->points = xcalloc(n_points, sizeof(*fit->points));
	for (size_t chip = 0; chip < n; chip++) {
		features_init(&lot[chip].features, profile);
		features_of_lot_chip(&lot[chip].features, fit->model, chip);
		design_row_finish(&lot[chip], fit->model);
	}
	for (size_t point = 0; point < n_points; point++)
		point_fit_train(&fit->points[point], point, lot,
				profile->logs[VALUE_FMAX] + point * n, n, errors + point * n);
	guard_model_fit(&fit->guard, profile, keys, n_keys, errors, GUARD_SIGMAS);
	for (size_t chip = 0; chip < n; chip++)
		features_free(&lot[chip].features);
	free(lot);
	free(errors);
	return fit;
}

static void fit_free(struct cached_fit *fit)
{
	if (!fit)
		return;
	feature_model_free(fit->model);
	guard_model_free(&fit->guard);
	free(fit->keys);
	free(fit->points);
	free(fit);
}

static bool serves(const struct cached_fit *fit, const struct reading_key *keys, size_t n)
{
	if (!fit || fit->n != n)
		return false;
	for (size_t i = 0; i < n; i++)
		if (fit->keys[i].value != keys[i].value ||
		    fit->keys[i].voltage_v != keys[i].voltage_v ||
		    fit->keys[i].temperature_c != keys[i].temperature_c)
			return false;
	return true;
}

static const struct cached_fit *find_fit(struct estimator *estimator)
{
	struct cached_fit **fits = estimator->fits, *fit;
	size_t at = 0;

	while (at < KEPT_FITS && !serves(fits[at], estimator->keys, estimator->n))
		at++;
	if (at == KEPT_FITS) {
		fit_free(fits[--at]);
		fits[at] = fit_new(estimator->profile, estimator->keys, estimator->n);
	}
	fit = fits[at];
	memmove(fits + 1, fits, at * sizeof(struct cached_fit *));
	fits[0] = fit;
	return fit;
}

struct estimator *estimator_new(const struct profile *profile)
{
	struct estimator *estimator = xcalloc(1, sizeof(*estimator));

	estimator->profile = profile;
	features_init(&estimator->design_row.features, profile);
	fmax_table_init(&estimator->table, profile);
	return estimator;
}

void estimator_free(struct estimator *estimator)
{
	if (!estimator)
		return;
	for (size_t i = 0; i < KEPT_FITS; i++)
		fit_free(estimator->fits[i]);
	features_free(&estimator->design_row.features);
	fmax_table_free(&estimator->table);
	free(estimator);
}

/* Can the lot be asked what its chips read here? */
static bool is_usable(const struct profile *profile, const struct reading *row, long point,
		      size_t value)
{
	if (isnan(row->values[value]) || value == VALUE_STEP || !profile->logs[value])
		return false;
	if (point >= 0)
		return profile->support[value][point] == SUPPORT_MEASURED;
	return profile_covers(profile, value, row->voltage_v, row->temperature_c);
}

/* The grid point at which @row was meant to be taken, or -1. */
static long set_point_of(const struct grid *grid, const struct reading *row)
{
	size_t point = grid_nearest(grid, row->voltage_v, row->temperature_c);
	bool near = fabs(grid_voltage_v(grid, point) - row->voltage_v) < NEAR_V &&
		    fabs(grid_temperature_c(grid, point) - row->temperature_c) < NEAR_C;

	return near ? (long)point : -1;
}

/* Moving a reading to its set point lets the chips of a file share one fit. */
static void add_reading(struct estimator *estimator, const struct reading *row, long point,
			size_t value)
{
	const struct profile *profile = estimator->profile;
	struct reading_key key = { value, row->voltage_v, row->temperature_c };
	double log_reading = log(row->values[value]);

	if (point >= 0) {
		key.voltage_v = grid_voltage_v(&profile->grid, point);
		key.temperature_c = grid_temperature_c(&profile->grid, point);
	}
	if (key.voltage_v != row->voltage_v || key.temperature_c != row->temperature_c) {
		struct stencil at = grid_stencil(&profile->grid, row->voltage_v,
						 row->temperature_c);

		log_reading += profile->mean_logs[value][point] - profile_mean(profile, value, &at);
	}
	/* The regression would magnify an error in an anchor, so it gets the slower side of it. */
	if (point < 0 && value < VALUE_FIRST_RING)
		log_reading -= speed_sign(value) *
			       profile_doubt(profile, value, key.voltage_v, key.temperature_c);
	estimator->logs[estimator->n] = log_reading;
	estimator->keys[estimator->n++] = key;
}

/* Returns how many ring readings are on the grid. */
static size_t gather(struct estimator *estimator, struct reading *const *rows, size_t n,
		     bool all_rings)
{
	const struct profile *profile = estimator->profile;
	size_t n_on_grid = 0;

	estimator->n = 0;
	for (size_t i = 0; i < n; i++) {
		const struct reading *row = rows[i];
		long point = set_point_of(&profile->grid, row);
		size_t end = point >= 0 || all_rings ? layout_size(&profile->layout) :
						       VALUE_FIRST_RING;

		for (size_t value = 0; value < end && estimator->n < ESTIMATOR_MAX_READINGS;
		     value++) {
			if (!is_usable(profile, row, point, value))
				continue;
			n_on_grid += point >= 0 && value >= VALUE_FIRST_RING;
			add_reading(estimator, row, point, value);
		}
	}
	return n_on_grid;
}

static void gather_readings(struct estimator *estimator, struct reading *const *rows, size_t n)
{
	size_t n_on_grid, n_rings = 0;

	n_on_grid = gather(estimator, rows, n, true);
	for (size_t i = 0; i < estimator->n; i++)
		n_rings += estimator->keys[i].value >= VALUE_FIRST_RING;
	/* Interpolation blurs the smaller components, so avoid it if enough is on the grid. */
	if (n_on_grid < n_rings && (double)n_on_grid >= ENOUGH_ON_GRID * (double)n_rings)
		gather(estimator, rows, n, false);
}

static void fill_table(struct estimator *estimator, bool doubtful)
{
	const struct profile *profile = estimator->profile;
	const struct cached_fit *fit = find_fit(estimator);
	struct design_row *design_row = &estimator->design_row;
	struct chip_features *features = &design_row->features;
	struct fmax_table *table = &estimator->table;

	features_extract(features, fit->model, estimator->logs);
	design_row_finish(design_row, fit->model);
	if (doubtful)
		features->lot_match = features->lot_match == LIKE_THE_LOT ? UNLIKE_THE_LOT :
									    OUTSIDE_THE_LOT;
	table->lot_match = features->lot_match;
	for (size_t point = 0; point < grid_size(&profile->grid); point++) {
		double log_fmax = point_fit_apply(&fit->points[point], design_row);
		struct guard band = guard_band(&fit->guard, features, point, log_fmax);

		/* A tester gives the last step that passed; Fmax averages half a step more. */
		table->fmax_mhz[point] = exp(log_fmax + profile->fmax_step / 2);
		table->safe_mhz[point] = exp(log_fmax - band.error - band.doubt);
	}
}

/*
 * One miscounted ring must not cost a chip its whole table. If the chip is like the lot without
 * that reading, it only gets a wider band. The reading may still have been true, so the safe
 * frequency near it is lowered by the size of its residual.
 */
static void retry_without_outlier(struct estimator *estimator)
{
	struct worst_residual residual = estimator->design_row.features.residual;
	struct reading_key *key = &estimator->keys[residual.feature];
	double *logs = &estimator->logs[residual.feature];
	struct stencil cell;
	size_t n_after;

	if (estimator->n <= MIN_OTHER_READINGS || key->value < VALUE_FIRST_RING)
		return;
	cell = grid_cell(&estimator->profile->grid, key->voltage_v, key->temperature_c);
	n_after = --estimator->n - residual.feature;
	memmove(key, key + 1, n_after * sizeof(*key));
	memmove(logs, logs + 1, n_after * sizeof(*logs));
	fill_table(estimator, true);
	for (size_t i = 0; i < cell.n; i++)
		estimator->table.safe_mhz[cell.point[i]] *= exp(-residual.size);
}

/* A chip that failed where its table says that it is safe is not a chip that the lot describes. */
static bool refutes(const struct fmax_table *table, const struct reading *row)
{
	double safe_mhz = fmax_table_at(table, row->voltage_v, row->temperature_c).safe_mhz;

	return isinf(row->fmax_below_mhz) ? safe_mhz > 0 : safe_mhz >= row->fmax_below_mhz;
}

static void take_tests(struct fmax_table *table, struct reading *const *rows, size_t n)
{
	fmax_table_clear_tests(table);
	for (size_t i = 0; i < n; i++) {
		struct fmax_test test = { rows[i]->voltage_v, rows[i]->temperature_c,
					  rows[i]->values[VALUE_FMAX] };

		/* What a board's workloads passed is no test of every path. */
		if (!isnan(test.mhz) && !rows[i]->tuned)
			fmax_table_add_test(table, test);
	}
	for (size_t i = 0; i < n; i++)
		if (rows[i]->fmax_below_mhz && refutes(table, rows[i]))
			table->lot_match = OUTSIDE_THE_LOT;
}

const struct fmax_table *estimator_run(struct estimator *estimator, struct reading *const *rows,
				       size_t n)
{
	struct fmax_table *table = &estimator->table;

	gather_readings(estimator, rows, n);
	table->has_readings = estimator->n;
	table->lot_match = OUTSIDE_THE_LOT;
	if (!table->has_readings)
		return table;
	fill_table(estimator, false);
	if (table->lot_match == OUTSIDE_THE_LOT &&
	    estimator->design_row.features.residual.sds > MISCOUNT_SDS)
		retry_without_outlier(estimator);
	take_tests(table, rows, n);
	return table;
}
