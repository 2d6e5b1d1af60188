// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/fmax-table.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/profile/range.h"

/* A tester's Fmax has passed once; it has not been shown to pass every time. */
#define MEASURED_BAND 0.003
/* Of the cubic's height above the chord. */
#define KINK_SHARE 0.25
/* How far past the grid's voltages a need is sought. */
#define SEARCH_REACH_V 0.3
#define SEARCH_TOLERANCE_V 1e-5
#define MAX_SEARCH_ROUNDS 40
#define NUDGE_V 0.001
#define NUDGE_C 0.5

void fmax_table_init(struct fmax_table *table, const struct profile *profile)
{
	size_t n = grid_size(&profile->grid);

	*table = (struct fmax_table){
		.profile = profile,
		.fmax_mhz = xcalloc(n, sizeof(double)),
		.safe_mhz = xcalloc(n, sizeof(double)),
		.measured_mhz = xcalloc(n, sizeof(double)),
		.doubt = xcalloc(n, sizeof(double)),
	};
}

void fmax_table_free(struct fmax_table *table)
{
	free(table->fmax_mhz);
	free(table->safe_mhz);
	free(table->measured_mhz);
	free(table->doubt);
}

static bool has_safe_values(const struct fmax_table *table)
{
	return table->lot_match != OUTSIDE_THE_LOT && !profile_is_tuned(table->profile);
}

void fmax_table_clear_tests(struct fmax_table *table)
{
	for (size_t point = 0; point < grid_size(&table->profile->grid); point++)
		table->measured_mhz[point] = NAN;
	table->n_tests = 0;
}

void fmax_table_add_test(struct fmax_table *table, struct fmax_test test)
{
	long point = grid_find(&table->profile->grid, test.voltage_v, test.temperature_c);

	if (point >= 0)
		table->measured_mhz[point] = fmin(table->measured_mhz[point], test.mhz);
	else if (table->n_tests++ < FMAX_TABLE_MAX_TESTS)
		table->tests[table->n_tests - 1] = test;
}

/* With more tests than there is room for, the lowest at a point may be lost, so none is used. */
static double tested_mhz(const struct fmax_table *table, double voltage_v, double temperature_c)
{
	double mhz = NAN;

	for (size_t i = 0; table->n_tests <= FMAX_TABLE_MAX_TESTS && i < table->n_tests; i++)
		if (table->tests[i].voltage_v == voltage_v &&
		    table->tests[i].temperature_c == temperature_c)
			mhz = fmin(mhz, table->tests[i].mhz);
	return mhz;
}

static struct fmax_entry as_measured(double mhz)
{
	return (struct fmax_entry){ mhz, mhz * (1 - MEASURED_BAND) };
}

static struct fmax_entry on_grid(const struct fmax_table *table, size_t point)
{
	bool covered = table->profile->support[VALUE_FMAX][point] != SUPPORT_EXTRAPOLATED;
	struct fmax_entry entry = { table->fmax_mhz[point], table->safe_mhz[point] };

	if (!isnan(table->measured_mhz[point]))
		entry = as_measured(table->measured_mhz[point]);
	if (!covered || !has_safe_values(table))
		entry.safe_mhz = NAN;
	return entry;
}

static double cubic_mhz(const struct fmax_table *table, double voltage_v, double temperature_c)
{
	struct stencil at = grid_stencil(&table->profile->grid, voltage_v, temperature_c);

	return stencil_apply(&at, table->fmax_mhz);
}

/*
 * The cubic, less what it may be off. Where another path takes over, the curve has a kink, which
 * the cubic rounds off. The chord is below any such kink, so the result leans towards it.
 */
static double safe_between(const struct fmax_table *table, double voltage_v, double temperature_c)
{
	struct stencil cell = grid_cell(&table->profile->grid, voltage_v, temperature_c);
	double of_chord = cubic_mhz(table, voltage_v, temperature_c) /
			  stencil_apply(&cell, table->fmax_mhz);

	of_chord -= KINK_SHARE * fmax(0, of_chord - 1);
	return stencil_apply(&cell, table->safe_mhz) * of_chord /
	       exp(profile_doubt(table->profile, VALUE_FMAX, voltage_v, temperature_c));
}

/* Past the grid's voltages, the band stays as it is at their end. */
static double extended_safe_mhz(const struct fmax_table *table, double voltage_v,
				double temperature_c)
{
	double inside_v = axis_clamp(&table->profile->grid.voltage_v, voltage_v);
	double safe_mhz = safe_between(table, inside_v, temperature_c);

	if (inside_v == voltage_v)
		return safe_mhz;
	return safe_mhz * cubic_mhz(table, voltage_v, temperature_c) /
	       cubic_mhz(table, inside_v, temperature_c);
}

struct fmax_entry fmax_table_extended(const struct fmax_table *table, double voltage_v,
				      double temperature_c)
{
	return (struct fmax_entry){ cubic_mhz(table, voltage_v, temperature_c),
				    extended_safe_mhz(table, voltage_v, temperature_c) };
}

static struct fmax_entry off_grid(const struct fmax_table *table, double voltage_v,
				  double temperature_c)
{
	struct fmax_entry entry = as_measured(tested_mhz(table, voltage_v, temperature_c));

	if (isnan(entry.fmax_mhz))
		entry = fmax_table_extended(table, voltage_v, temperature_c);
	if (!(entry.fmax_mhz > 0))
		return (struct fmax_entry){ NAN, NAN };
	if (!has_safe_values(table) ||
	    !profile_covers(table->profile, VALUE_FMAX, voltage_v, temperature_c))
		entry.safe_mhz = NAN;
	return entry;
}

struct fmax_entry fmax_table_at(const struct fmax_table *table, double voltage_v,
				double temperature_c)
{
	long point = grid_find(&table->profile->grid, voltage_v, temperature_c);

	if (!table->has_readings)
		return (struct fmax_entry){ NAN, NAN };
	return point >= 0 ? on_grid(table, point) : off_grid(table, voltage_v, temperature_c);
}

double fmax_table_worst_mhz(const struct fmax_table *table, double voltage_v)
{
	const struct axis *t = &table->profile->grid.temperature_c;
	double worst_mhz = INFINITY;

	for (size_t i = 0; i < t->n; i++) {
		double safe_mhz = fmax_table_at(table, voltage_v, t->at[i]).safe_mhz;

		if (isnan(safe_mhz))
			return NAN;
		worst_mhz = fmin(worst_mhz, safe_mhz);
	}
	return worst_mhz;
}

/*
 * A search for the voltage at which a speed reaches a frequency. It ignores what the tester
 * measured: those points stand out from the curve, and a voltage just above one must hold too.
 */
struct voltage_search {
	const struct fmax_table *table;
	double (*speed_mhz)(const struct fmax_table *table, double voltage_v, double temperature_c);
	double frequency_mhz, temperature_c;
};

struct probe {
	double voltage_v, excess_mhz;
};

static struct probe probe(const struct voltage_search *search, double voltage_v)
{
	return (struct probe){ voltage_v,
			       search->speed_mhz(search->table, voltage_v, search->temperature_c) -
				       search->frequency_mhz };
}

/* By false position, which needs few probes on so straight a curve. It errs on the high side. */
static double refine(const struct voltage_search *search, struct probe low, struct probe high)
{
	for (int round = 0; round < MAX_SEARCH_ROUNDS; round++) {
		double v_per_mhz = (high.voltage_v - low.voltage_v) /
				   (high.excess_mhz - low.excess_mhz);
		double step_v = high.excess_mhz * v_per_mhz - SEARCH_TOLERANCE_V / 2;
		struct probe next;

		if (!(step_v > SEARCH_TOLERANCE_V / 2))
			break;
		next = probe(search, high.voltage_v - step_v);
		*(next.excess_mhz >= 0 ? &high : &low) = next;
	}
	return high.voltage_v;
}

/* The least voltage from @from_v up that reaches the frequency; INFINITY if none to @to_v does. */
static double search_v(const struct voltage_search *search, double from_v, double to_v)
{
	const struct axis *v = &search->table->profile->grid.voltage_v;
	struct probe low = probe(search, from_v), high;

	if (low.excess_mhz >= 0)
		return from_v;
	for (size_t i = 0; low.voltage_v < to_v; i++) {
		if (i < v->n && v->at[i] <= from_v)
			continue;
		high = probe(search, i < v->n ? fmin(v->at[i], to_v) : to_v);
		if (high.excess_mhz >= 0)
			return refine(search, low, high);
		low = high;
	}
	return INFINITY;
}

double fmax_table_voltage_v(const struct fmax_table *table, double frequency_mhz,
			    double temperature_c, bool safe)
{
	const struct profile *profile = table->profile;
	struct voltage_range range = profile_range(profile, VALUE_FMAX, temperature_c,
						   temperature_c);
	struct voltage_search search = { table, safe ? safe_between : cubic_mhz, frequency_mhz,
					 temperature_c };
	double voltage_v;

	if (!table->has_readings || (safe && !has_safe_values(table)) ||
	    !profile_covers(profile, VALUE_FMAX, range.low_v, temperature_c))
		return NAN;
	voltage_v = search_v(&search, range.low_v, range.high_v);
	return isinf(voltage_v) ? NAN : voltage_v;
}

/* The share of the guard band that is doubt. */
static double doubt_share(const struct fmax_table *table, double voltage_v, double temperature_c)
{
	const struct grid *grid = &table->profile->grid;
	double inside_v = axis_clamp(&grid->voltage_v, voltage_v), error = 0;
	struct fmax_entry entry = fmax_table_extended(table, inside_v, temperature_c);
	struct stencil cell = grid_cell(grid, inside_v, temperature_c);

	for (size_t i = 0; i < cell.n; i++) {
		size_t point = cell.point[i];

		error += cell.weight[i] * (log(table->fmax_mhz[point] / table->safe_mhz[point]) -
					   table->doubt[point]);
	}
	return fmax(0, 1 - error / log(entry.fmax_mhz / entry.safe_mhz));
}

/* What was extrapolated below the range need not rise, so it counts only if the range allows. */
static double search_extended_v(const struct voltage_search *search, double from_v, double to_v)
{
	const struct profile *profile = search->table->profile;
	double low_v = profile_range(profile, VALUE_FMAX, search->temperature_c,
				     search->temperature_c)
			       .low_v;

	if (from_v < low_v && low_v < to_v && probe(search, low_v).excess_mhz < 0)
		from_v = low_v;
	return search_v(search, from_v, to_v);
}

struct need fmax_table_need(const struct fmax_table *table, double frequency_mhz,
			    double temperature_c)
{
	const struct axis *v = &table->profile->grid.voltage_v;
	struct voltage_search search = { table, cubic_mhz, frequency_mhz, temperature_c };
	double top_v = axis_high(v) + SEARCH_REACH_V, need_v, band_v, doubt_v;

	need_v = fmin(top_v, search_extended_v(&search, axis_low(v) - SEARCH_REACH_V, top_v));
	search.speed_mhz = extended_safe_mhz;
	band_v = fmin(SEARCH_REACH_V, search_extended_v(&search, need_v, top_v) - need_v);
	doubt_v = band_v * doubt_share(table, need_v + band_v, temperature_c);
	return (struct need){ need_v, band_v - doubt_v, doubt_v };
}

/* The ends of a small step around @x that stays on the axis. */
static void straddle(const struct axis *axis, double x, double nudge, double ends[2])
{
	ends[0] = fmax(x - nudge, axis_low(axis));
	ends[1] = fmin(x + nudge, axis_high(axis));
}

struct sensitivity fmax_table_sensitivity(const struct fmax_table *table, double voltage_v,
					  double temperature_c)
{
	double v[2], t[2], delay[2][2];

	if (!table->has_readings ||
	    !profile_covers(table->profile, VALUE_FMAX, voltage_v, temperature_c))
		return (struct sensitivity){ NAN, NAN, NAN };
	straddle(&table->profile->grid.voltage_v, voltage_v, NUDGE_V, v);
	straddle(&table->profile->grid.temperature_c, temperature_c, NUDGE_C, t);
	for (size_t i = 0; i < 4; i++)
		delay[i / 2][i % 2] = -log(cubic_mhz(table, v[i / 2], t[i % 2]));
	return (struct sensitivity){
		(delay[1][0] - delay[0][0] + delay[1][1] - delay[0][1]) / (2 * (v[1] - v[0])),
		(delay[0][1] - delay[0][0] + delay[1][1] - delay[1][0]) / (2 * (t[1] - t[0])),
		(delay[1][1] - delay[0][1] - delay[1][0] + delay[0][0]) /
			((v[1] - v[0]) * (t[1] - t[0])),
	};
}
