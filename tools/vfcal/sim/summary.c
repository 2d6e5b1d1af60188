// SPDX-License-Identifier: GPL-2.0-only
/* Print a simulated life's trace and its totals. */
#include <math.h>

#include "base/util.h"
#include "vfcal/sim/life.h"

void life_print_trace(const struct life *life, const struct cli *cli)
{
	static const struct table_column columns[] = {
		{ "time_s", COLUMN_EXACT },
		{ "age_years", 6 },
		{ "temperature_c", 3 },
		{ "frequency_mhz", COLUMN_EXACT },
		{ "voltage_v", 6 },
		{ "stock_v", 6 },
		{ "least_v", 6 },
		{ "state", COLUMN_TEXT },
		{ "alarm", 0 },
	};
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	for (const struct trace_row *row = life->rows; row < life->rows + life->n; row++) {
		const double numbers[] = { row->time_s,	       row->age_years, row->temperature_c,
					   row->frequency_mhz, row->voltage_v, row->stock_v,
					   row->least_v };

		for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
			table_put_number(writer, numbers[i]);
		table_put_text(writer, row->calibrated ? "plan" : "stock");
		table_put_number(writer, row->alarm);
	}
	table_close(writer);
}

struct totals {
	double won_v, winnable_v, energy, stock_energy, first_alarm_s;
	double n_calibrated, n_capped;
};

static struct totals add_up(const struct life *life)
{
	struct totals totals = { .first_alarm_s = NAN };

	for (size_t i = 0; i < life->n; i++) {
		const struct trace_row *row = &life->rows[i];
		double cycles = i + 1 < life->n ?
					row->frequency_mhz * (row[1].time_s - row->time_s) :
					0;

		totals.won_v += row->stock_v - row->voltage_v;
		totals.winnable_v += row->stock_v - row->least_v;
		totals.energy += cycles * row->voltage_v * row->voltage_v;
		totals.stock_energy += cycles * row->stock_v * row->stock_v;
		totals.n_calibrated += row->calibrated;
		totals.n_capped += row->capped;
		if (row->alarm && isnan(totals.first_alarm_s))
			totals.first_alarm_s = row->time_s;
	}
	return totals;
}

void life_print_summary(const struct life *life, FILE *out, enum format format)
{
	static const struct table_column columns[] = {
		{ "violations", 0 },	   { "least_margin_mv", 1 }, { "margin_won_pct", 1 },
		{ "energy_saved_pct", 1 }, { "calibrations", 0 },    { "rows", 0 },
		{ "rows_calibrated", 0 },  { "rows_capped", 0 },     { "first_alarm_s", 0 },
		{ "longest_park_ms", 2 },  { "state_writes", 0 },    { "tunings", 0 },
		{ "longest_tuning_s", 0 }, { "most_resets", 0 },
	};
	struct totals totals = add_up(life);
	const double numbers[ARRAY_SIZE(columns)] = {
		(double)life->violations,
		1e3 * life->least_margin_v,
		totals.winnable_v > 0 ? 100 * totals.won_v / totals.winnable_v : NAN,
		100 * (1 - totals.energy / totals.stock_energy),
		(double)life->calibrations,
		(double)life->n,
		totals.n_calibrated,
		totals.n_capped,
		totals.first_alarm_s,
		1e3 * life->longest_park_s,
		(double)life->saves,
		life->tuner ? life->tuner->n_tunings : NAN,
		life->tuner ? life->tuner->longest_s : NAN,
		life->tuner ? life->tuner->most_resets : NAN,
	};
	struct table_writer *writer = NULL;

	if (format != FORMAT_TEXT)
		writer = table_open(out, format, columns, ARRAY_SIZE(columns));
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
		if (writer)
			table_put_number(writer, numbers[i]);
		else if (!isnan(numbers[i]))
			fprintf(out, "%-17s %.*f\n", columns[i].name, columns[i].decimals,
				numbers[i]);
	}
	if (writer)
		table_close(writer);
}
