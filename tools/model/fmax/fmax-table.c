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
#define HALVINGS 24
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
	};
}

void fmax_table_free(struct fmax_table *table)
{
	free(table->fmax_mhz);
	free(table->safe_mhz);
	free(table->measured_mhz);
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

	if (table->measured_mhz && !isnan(table->measured_mhz[point]))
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

static struct fmax_entry off_grid(const struct fmax_table *table, double voltage_v,
				  double temperature_c)
{
	struct fmax_entry entry = as_measured(tested_mhz(table, voltage_v, temperature_c));

	if (isnan(entry.fmax_mhz))
		entry = (struct fmax_entry){ cubic_mhz(table, voltage_v, temperature_c),
					     safe_between(table, voltage_v, temperature_c) };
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

static bool reaches(const struct fmax_table *table, double frequency_mhz, double voltage_v,
		    double temperature_c, bool safe)
{
	struct fmax_entry entry = fmax_table_at(table, voltage_v, temperature_c);

	return (safe ? entry.safe_mhz : entry.fmax_mhz) >= frequency_mhz &&
	       profile_covers(table->profile, VALUE_FMAX, voltage_v, temperature_c);
}

double fmax_table_voltage_v(const struct fmax_table *table, double frequency_mhz,
			    double temperature_c, bool safe)
{
	const struct axis *v = &table->profile->grid.voltage_v;
	/* Measured points stand out from the curve, and a voltage just above one must hold too. */
	struct fmax_table curve = *table;
	double low_v, high_v;
	size_t i = 0;

	curve.measured_mhz = NULL;
	curve.n_tests = 0;
	while (i < v->n && !reaches(&curve, frequency_mhz, v->at[i], temperature_c, safe))
		i++;
	if (i == v->n)
		return NAN;
	high_v = v->at[i];
	low_v = v->at[i ? i - 1 : 0];
	for (int k = 0; i && k < HALVINGS; k++) {
		double middle_v = (low_v + high_v) / 2;

		if (reaches(&curve, frequency_mhz, middle_v, temperature_c, safe))
			high_v = middle_v;
		else
			low_v = middle_v;
	}
	return high_v;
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
