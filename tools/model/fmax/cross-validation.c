// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/cross-validation.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/fmax/tester-table.h"
#include "model/profile/condense.h"
#include "model/profile/tv-sensor.h"

#define MAX_FOLDS 10
#define RISK 0.05
/* Finding conditions is the slow part, so a large lot is sampled. */
#define SENSOR_TRIALS 6000

struct fold {
	struct validation *validation;
	const struct lot *lot;
	const struct profile *whole; /* its chips */
	struct profile rest;
	size_t nominal; /* the nearest grid point */
	struct tester *tester;
	struct reading **rows;
	struct feature_model *model;
	size_t n_keys;
	struct reading_key *keys;
};

static void count(const struct fold *fold, size_t point, enum measure measure, double error)
{
	struct error_stats *stats[] = { &fold->validation->all[measure],
					&fold->validation->points[point][measure] };

	for (size_t i = 0; !isnan(error) && i < ARRAY_SIZE(stats); i++) {
		stats[i]->worst = stats[i]->n++ ? fmax(stats[i]->worst, error) : error;
		stats[i]->sum += fabs(error);
		stats[i]->squares += error * error;
	}
}

static double reading_of(const struct lot *lot, size_t value, size_t point, size_t chip)
{
	const struct profile *profile = &lot->chips;

	if (!profile->logs[value] || !lot_was_read(lot, value, point, chip))
		return NAN;
	return exp(profile->logs[value][point * profile->n_chips + chip]);
}

/*
 * The chip as production would read it: its path rings, or else its TV rings. Imputed readings
 * stand in for missing ones, or each chip would need a fit of its own.
 */
static const struct fmax_table *estimate_table(const struct fold *fold, size_t chip, bool anchored)
{
	const struct profile *whole = fold->whole;
	size_t n_points = grid_size(&whole->grid), n_values = layout_size(&whole->layout);
	size_t end = whole->layout.n_paths ? layout_path(whole->layout.n_paths) : n_values;

	for (size_t point = 0; point < n_points; point++) {
		for (size_t value = 0; value < n_values; value++) {
			bool given = value == VALUE_FMAX ? anchored && point == fold->nominal :
							   value >= VALUE_FIRST_RING && value < end;

			fold->rows[point]->values[value] =
				given && whole->logs[value] ?
					exp(whole->logs[value][point * whole->n_chips + chip]) :
					NAN;
		}
	}
	return tester_table(fold->tester, fold->rows, n_points);
}

static void try_fmax(const struct fold *fold, size_t chip, bool anchored)
{
	const struct fmax_table *table = estimate_table(fold, chip, anchored);
	struct chip_review *review = &fold->validation->chips[chip];

	for (size_t point = 0; point < grid_size(&fold->whole->grid); point++) {
		const struct reading *row = fold->rows[point];
		struct fmax_entry entry = fmax_table_at(table, row->voltage_v, row->temperature_c);
		double read_mhz = reading_of(fold->lot, VALUE_FMAX, point, chip);

		if (anchored && point == fold->nominal)
			continue;
		count(fold, point, anchored ? MEASURE_FMAX : MEASURE_FMAX_UNANCHORED,
		      entry.fmax_mhz / (read_mhz * exp(fold->whole->fmax_step / 2)) - 1);
		if (anchored) {
			count(fold, point, MEASURE_SAFE, entry.safe_mhz / read_mhz - 1);
			review->unsafe = fmax(review->unsafe, entry.safe_mhz / read_mhz - 1);
		}
	}
}

static void try_delay(const struct fold *fold, size_t chip)
{
	const double *means = fold->rest.mean_logs[VALUE_DELAY];
	double nominal_ps = reading_of(fold->lot, VALUE_DELAY, fold->nominal, chip);

	for (size_t point = 0; point < grid_size(&fold->whole->grid); point++) {
		double expected_ps = nominal_ps * exp(means[point] - means[fold->nominal]);

		if (point != fold->nominal)
			count(fold, point, MEASURE_DELAY,
			      expected_ps / reading_of(fold->lot, VALUE_DELAY, point, chip) - 1);
	}
}

/* Returns whether any TV ring was read. */
static bool take_sample(struct sample *sample, const struct fold *fold, size_t point, size_t chip)
{
	const struct layout *layout = &fold->whole->layout;
	bool any = false;

	sample->voltage_v = grid_voltage_v(&fold->whole->grid, fold->nominal);
	sample->temperature_c = grid_temperature_c(&fold->whole->grid, fold->nominal);
	for (size_t value = layout_tv(layout, 0, 0); value < layout_size(layout); value++) {
		sample->values[value] = reading_of(fold->lot, value, point, chip);
		any |= !isnan(sample->values[value]);
	}
	return any;
}

static void try_conditions(const struct fold *fold, size_t chip)
{
	const struct grid *grid = &fold->whole->grid;
	struct sample anchor, sample;
	struct tv_offsets found;

	if (!take_sample(&anchor, fold, fold->nominal, chip))
		return;
	for (size_t point = 0; point < grid_size(grid); point++) {
		if (point == fold->nominal || !take_sample(&sample, fold, point, chip))
			continue;
		if (!tv_sensor_solve_precise(&fold->rest, &anchor, &sample, 1, &found)) {
			fold->validation->n_unlocated++;
			continue;
		}
		count(fold, point, MEASURE_VOLTAGE_V,
		      sample.voltage_v + found.offset_v - grid_voltage_v(grid, point));
		count(fold, point, MEASURE_TEMPERATURE_C,
		      sample.temperature_c + found.offset_c - grid_temperature_c(grid, point));
	}
}

static void review_chip(const struct fold *fold, size_t chip)
{
	struct chip_review *review = &fold->validation->chips[chip];
	double *logs = xcalloc(fold->n_keys, sizeof(double));
	const struct profile *whole = fold->whole;
	struct chip_features features;

	for (size_t i = 0; i < fold->n_keys; i++) {
		const struct reading_key *key = &fold->keys[i];
		size_t point = grid_find(&whole->grid, key->voltage_v, key->temperature_c);

		logs[i] = whole->logs[key->value][point * whole->n_chips + chip];
	}
	features_init(&features, whole);
	features_extract(&features, fold->model, logs);
	review->lot_match = features.lot_match;
	review->residual = fold->keys[features.residual.feature];
	review->residual_size = features.residual.size;
	features_free(&features);
	free(logs);
}

static void try_chip(const struct fold *fold, size_t chip)
{
	const struct profile *whole = fold->whole;
	size_t n_trials = whole->n_chips * grid_size(&whole->grid) * whole->layout.n_sensors;

	review_chip(fold, chip);
	if (fold->tester) {
		try_fmax(fold, chip, true);
		try_fmax(fold, chip, false);
	}
	if (whole->logs[VALUE_DELAY])
		try_delay(fold, chip);
	if (n_trials && chip % (1 + n_trials / SENSOR_TRIALS) == 0)
		try_conditions(fold, chip);
}

static void run_fold(struct fold *fold, size_t which)
{
	size_t n = fold->whole->n_chips;
	bool *keep = xcalloc(n, sizeof(bool));

	for (size_t chip = 0; chip < n; chip++)
		keep[chip] = chip % fold->validation->n_folds != which;
	condense_lot(&fold->rest, fold->whole, keep);
	fold->tester = fold->rest.logs[VALUE_FMAX] ? tester_new(&fold->rest) : NULL;
	fold->model = feature_model_new(&fold->rest,
					&(struct evidence){ fold->n_keys, fold->keys });
	for (size_t chip = 0; chip < n; chip++)
		if (!keep[chip])
			try_chip(fold, chip);
	feature_model_free(fold->model);
	tester_free(fold->tester);
	profile_free(&fold->rest);
	free(keep);
}

static void add_point(struct fold *fold, size_t point)
{
	const struct profile *whole = fold->whole;
	size_t n_values = layout_size(&whole->layout);
	struct reading *row = xcalloc(1, sizeof(*row) + n_values * sizeof(double));

	row->voltage_v = grid_voltage_v(&whole->grid, point);
	row->temperature_c = grid_temperature_c(&whole->grid, point);
	fold->rows[point] = row;
	for (size_t value = 0; value < n_values; value++) {
		if (value == VALUE_STEP || !whole->logs[value] ||
		    whole->support[value][point] != SUPPORT_MEASURED)
			continue;
		fold->keys = xgrow(fold->keys, fold->n_keys, sizeof(struct reading_key));
		fold->keys[fold->n_keys++] = (struct reading_key){ value, row->voltage_v,
								   row->temperature_c };
	}
}

void validation_run(struct validation *validation, const struct lot *lot)
{
	const struct profile *profile = &lot->chips;
	const struct grid *grid = &profile->grid;
	struct fold fold = { validation, lot, profile };

	*validation = (struct validation){
		.n_folds = profile->n_chips < MAX_FOLDS ? profile->n_chips : MAX_FOLDS,
		.points = xcalloc(grid_size(grid), sizeof(*validation->points)),
		.chips = xcalloc(profile->n_chips, sizeof(*validation->chips)),
	};
	fold.nominal = grid_nearest(grid, profile->nominal_v, profile->nominal_c);
	fold.rows = xcalloc(grid_size(grid), sizeof(struct reading *));
	for (size_t point = 0; point < grid_size(grid); point++)
		add_point(&fold, point);
	for (size_t which = 0; which < validation->n_folds; which++)
		run_fold(&fold, which);
	for (size_t point = 0; point < grid_size(grid); point++)
		free(fold.rows[point]);
	free(fold.rows);
	free(fold.keys);
}

void validation_free(struct validation *validation)
{
	free(validation->points);
	free(validation->chips);
}

double error_stats_mean_abs(const struct error_stats *stats)
{
	return stats->n ? stats->sum / stats->n : NAN;
}

double error_stats_rms(const struct error_stats *stats)
{
	return stats->n ? sqrt(stats->squares / stats->n) : NAN;
}

double error_stats_worst(const struct error_stats *stats)
{
	return stats->n ? stats->worst : NAN;
}

/* Clopper and Pearson's. */
double failure_bound(size_t n_failed, size_t n)
{
	if (n_failed == n)
		return 1;
	return gsl_cdf_beta_Pinv(1 - RISK, (double)n_failed + 1, (double)(n - n_failed));
}

size_t chips_to_show(double share)
{
	return (size_t)ceil(log(RISK) / log1p(-share));
}
