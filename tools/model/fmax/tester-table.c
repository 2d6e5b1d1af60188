// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/tester-table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/fmax/estimator.h"
#include "model/fmax/guard-band.h"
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

struct tester {
	const struct profile *profile;
	struct estimator *estimator;
	struct evidence evidence;
};

struct tester *tester_new(const struct profile *profile)
{
	struct tester *tester = xcalloc(1, sizeof(*tester));

	tester->profile = profile;
	tester->estimator = estimator_new(profile, KEPT_FITS);
	tester->evidence.keys = xcalloc(TESTER_MAX_READINGS, sizeof(struct reading_key));
	tester->evidence.logs = xcalloc(TESTER_MAX_READINGS, sizeof(double));
	return tester;
}

void tester_free(struct tester *tester)
{
	if (!tester)
		return;
	estimator_free(tester->estimator);
	evidence_free(&tester->evidence);
	free(tester);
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
static void add_reading(struct tester *tester, const struct reading *row, long point, size_t value)
{
	const struct profile *profile = tester->profile;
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
	tester->evidence.logs[tester->evidence.n] = log_reading;
	tester->evidence.keys[tester->evidence.n++] = key;
}

/* Returns how many ring readings are on the grid. */
static size_t gather(struct tester *tester, struct reading *const *rows, size_t n, bool all_rings)
{
	const struct profile *profile = tester->profile;
	size_t n_on_grid = 0;

	tester->evidence.n = 0;
	for (size_t i = 0; i < n; i++) {
		const struct reading *row = rows[i];
		long point = set_point_of(&profile->grid, row);
		size_t end = point >= 0 || all_rings ? layout_size(&profile->layout) :
						       VALUE_FIRST_RING;

		for (size_t value = 0; value < end && tester->evidence.n < TESTER_MAX_READINGS;
		     value++) {
			if (!is_usable(profile, row, point, value))
				continue;
			n_on_grid += point >= 0 && value >= VALUE_FIRST_RING;
			add_reading(tester, row, point, value);
		}
	}
	return n_on_grid;
}

static void gather_readings(struct tester *tester, struct reading *const *rows, size_t n)
{
	size_t n_on_grid, n_rings = 0;

	n_on_grid = gather(tester, rows, n, true);
	for (size_t i = 0; i < tester->evidence.n; i++)
		n_rings += tester->evidence.keys[i].value >= VALUE_FIRST_RING;
	/* Interpolation blurs the smaller components, so avoid it if enough is on the grid. */
	if (n_on_grid < n_rings && (double)n_on_grid >= ENOUGH_ON_GRID * (double)n_rings)
		gather(tester, rows, n, false);
}

/*
 * One miscounted ring must not cost a chip its whole table. If the chip is like the lot without
 * that reading, it only gets a wider band. The reading may still have been true, so the safe
 * frequency near it is lowered by the size of its residual.
 */
static struct fmax_table *retry_without_outlier(struct tester *tester, struct fmax_table *table)
{
	struct evidence *evidence = &tester->evidence;
	struct worst_residual residual = table->residual;
	struct reading_key *key = &evidence->keys[residual.feature];
	double *logs = &evidence->logs[residual.feature];
	struct stencil cell;
	size_t n_after;

	if (evidence->n <= MIN_OTHER_READINGS || key->value < VALUE_FIRST_RING)
		return table;
	cell = grid_cell(&tester->profile->grid, key->voltage_v, key->temperature_c);
	n_after = --evidence->n - residual.feature;
	memmove(key, key + 1, n_after * sizeof(*key));
	memmove(logs, logs + 1, n_after * sizeof(*logs));
	evidence->suspect = true;
	table = estimator_run(tester->estimator, evidence, GUARD_SIGMAS);
	table->lot_match = table->lot_match == LIKE_THE_LOT ? UNLIKE_THE_LOT : OUTSIDE_THE_LOT;
	for (size_t i = 0; i < cell.n; i++)
		table->safe_mhz[cell.point[i]] *= exp(-residual.size);
	return table;
}

/* A chip that failed where its table says that it is safe is not a chip that the lot describes. */
static bool refutes(const struct fmax_table *table, const struct reading *row)
{
	double safe_mhz = fmax_table_at(table, row->voltage_v, row->temperature_c).safe_mhz;

	return isinf(row->fmax_below_mhz) ? safe_mhz > 0 : safe_mhz >= row->fmax_below_mhz;
}

static void take_tests(struct fmax_table *table, struct reading *const *rows, size_t n)
{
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

const struct fmax_table *tester_table(struct tester *tester, struct reading *const *rows, size_t n)
{
	struct fmax_table *table;

	gather_readings(tester, rows, n);
	tester->evidence.suspect = false;
	table = estimator_run(tester->estimator, &tester->evidence, GUARD_SIGMAS);
	if (!table->has_readings)
		return table;
	if (table->lot_match == OUTSIDE_THE_LOT && table->residual.sds > MISCOUNT_SDS)
		table = retry_without_outlier(tester, table);
	take_tests(table, rows, n);
	return table;
}
