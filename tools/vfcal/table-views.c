// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/table-views.h"

#include <math.h>

#include "base/util.h"
#include "io/number.h"

#define N_SLOPES (ENTRY_SIZE - ENTRY_PER_V)

struct report *entries_open(const struct cli *cli)
{
	static const struct report_column columns[] = {
		{ "chip", REPORT_TEXT },
		{ "voltage_v", REPORT_EXACT },
		{ "temperature_c", REPORT_EXACT },
		{ "fmax_mhz", 3 },
		{ "safe_mhz", 3 },
		{ "flag", REPORT_TEXT },
		{ "delay_per_v", 4 },
		{ "delay_per_c", 6 },
		{ "delay_per_v_c", 6 },
	};
	size_t n = ARRAY_SIZE(columns) - (cli_given(cli, "slopes") ? 0 : N_SLOPES);

	return cli_report(cli, columns, cli_is(cli, "method", "sensitivity") ? 4 : n);
}

void entry_find(double entry[ENTRY_SIZE], const struct fmax_table *table, double voltage_v,
		double temperature_c, bool slopes)
{
	struct fmax_entry found = fmax_table_at(table, voltage_v, temperature_c);
	struct sensitivity delay = {};

	if (slopes)
		delay = fmax_table_sensitivity(table, voltage_v, temperature_c);
	entry[ENTRY_FMAX] = found.fmax_mhz;
	/* Printing must not round it up. */
	entry[ENTRY_SAFE] = floor(found.safe_mhz * 1e3) / 1e3;
	entry[ENTRY_PER_V] = delay.per_v;
	entry[ENTRY_PER_C] = delay.per_c;
	entry[ENTRY_PER_V_C] = delay.per_v_c;
}

void entry_start(struct report *report, const char *chip, double voltage_v, double temperature_c,
		 double fmax_mhz)
{
	report_text(report, chip);
	report_number(report, voltage_v);
	report_number(report, temperature_c);
	report_number(report, fmax_mhz);
}

/* If the chip does not explain a missing @safe value, the point does. */
static const char *flag_of(enum flag flag, double safe)
{
	return flag_name(isnan(safe) && flag <= FLAG_UNLIKE ? FLAG_OUT_OF_RANGE : flag);
}

void entry_finish(struct report *report, const double entry[ENTRY_SIZE], enum flag flag,
		  bool slopes)
{
	report_number(report, entry[ENTRY_SAFE]);
	report_text(report, flag_of(flag, entry[ENTRY_SAFE]));
	for (size_t i = ENTRY_PER_V; slopes && i < ENTRY_SIZE; i++)
		report_number(report, entry[i]);
}

static size_t count(const struct cli *cli, const char *option, const struct axis *fallback)
{
	return cli_list(cli, option).n ?: fallback->n;
}

static double nth(const struct cli *cli, const char *option, const struct axis *fallback, size_t i)
{
	struct cli_words list = cli_list(cli, option);
	double value = NAN;

	if (!list.n)
		return fallback->at[i];
	number_parse(list.words[i], &value);
	return value;
}

void entries_print(struct report *report, const struct cli *cli, const struct table_chip *chip)
{
	const struct grid *grid = &chip->table->profile->grid;
	bool slopes = cli_given(cli, "slopes");

	for (size_t i = 0; i < count(cli, "temperature", &grid->temperature_c); i++) {
		double temperature_c = nth(cli, "temperature", &grid->temperature_c, i);

		for (size_t k = 0; k < count(cli, "voltage", &grid->voltage_v); k++) {
			double voltage_v = nth(cli, "voltage", &grid->voltage_v, k),
			       entry[ENTRY_SIZE];

			entry_find(entry, chip->table, voltage_v, temperature_c, slopes);
			entry_start(report, chip->name, voltage_v, temperature_c,
				    entry[ENTRY_FMAX]);
			entry_finish(report, entry, chip->flag, slopes);
		}
	}
}

struct report *voltages_open(const struct cli *cli)
{
	static const struct report_column columns[] = {
		{ "chip", REPORT_TEXT },
		{ "frequency_mhz", REPORT_EXACT },
		{ "temperature_c", REPORT_EXACT },
		{ "voltage_v", 4 },
		{ "safe_v", 4 },
		{ "flag", REPORT_TEXT },
	};

	return cli_report(cli, columns, ARRAY_SIZE(columns));
}

static void voltage_print(struct report *report, const struct table_chip *chip,
			  double frequency_mhz, double temperature_c)
{
	double safe_v = fmax_table_voltage_v(chip->table, frequency_mhz, temperature_c, true);

	report_text(report, chip->name);
	report_number(report, frequency_mhz);
	report_number(report, temperature_c);
	report_number(report,
		      fmax_table_voltage_v(chip->table, frequency_mhz, temperature_c, false));
	/* Printing must not round it down. */
	report_number(report, ceil(safe_v * 1e4 - 1e-6) / 1e4);
	report_text(report, flag_of(chip->flag, safe_v));
}

void voltages_print(struct report *report, const struct cli *cli, const struct table_chip *chip)
{
	const struct axis *t = &chip->table->profile->grid.temperature_c;

	for (size_t i = 0; i < cli_list(cli, "frequency").n; i++)
		for (size_t k = 0; k < count(cli, "temperature", t); k++)
			voltage_print(report, chip, nth(cli, "frequency", t, i),
				      nth(cli, "temperature", t, k));
}

struct report *law_open(const struct cli *cli)
{
	static const struct report_column columns[] = {
		{ "chip", REPORT_TEXT },
		{ "k_ns", 5 },
		{ "vth_v", 4 },
		{ "alpha", 4 },
		{ "mobility", 4 },
		{ "vth_drift_mv_per_c", 4 },
		{ "rms_error_pct", 2 },
		{ "voltage_v", REPORT_EXACT },
		{ "temperature_c", REPORT_EXACT },
		{ "delay_per_v", 4 },
		{ "delay_per_c", 6 },
	};

	return cli_report(cli, columns, ARRAY_SIZE(columns));
}

void law_print(struct report *report, const char *chip, const struct fmax_point *points, size_t n,
	       double nominal_v, double nominal_c)
{
	struct alpha_power law;

	if (!alpha_power_fit(&law, points, n, nominal_c))
		law = (struct alpha_power){ NAN, NAN, NAN, NAN, NAN, NAN, NAN };
	report_text(report, chip);
	report_number(report, law.k_ns);
	report_number(report, law.vth_v);
	report_number(report, law.alpha);
	report_number(report, law.mobility);
	report_number(report, law.drift_v_per_c * 1e3);
	report_number(report, law.rms_error * 100);
	report_number(report, nominal_v);
	report_number(report, nominal_c);
	report_number(report, alpha_power_per_v(&law, nominal_v, nominal_c));
	report_number(report, alpha_power_per_c(&law, nominal_v, nominal_c));
}
