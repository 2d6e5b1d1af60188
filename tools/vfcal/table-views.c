// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/table-views.h"

#include <math.h>

#include "base/util.h"
#include "io/number.h"

#define N_SLOPES (ENTRY_SIZE - ENTRY_PER_V)
#define MHZ_DIGITS 6
#define MHZ_DECIMALS 3
#define LEAST_FULL_MHZ 100

/* A part that runs at kilohertz gets as many digits as one that runs at 100 MHz. */
static int mhz_decimals(double mhz)
{
	return mhz > 0 && mhz < LEAST_FULL_MHZ ? MHZ_DIGITS - 1 - number_exponent(mhz) :
						 MHZ_DECIMALS;
}

/* Printing must not round a safe frequency up. */
static void put_safe_mhz(struct table_writer *writer, double mhz)
{
	int decimals = mhz_decimals(mhz);
	double scale = 1;

	for (int i = 0; i < decimals; i++)
		scale *= 10;
	table_put_fixed(writer, floor(mhz * scale) / scale, decimals);
}

struct table_writer *entries_open(const struct cli *cli)
{
	static const struct table_column columns[] = {
		{ "chip", COLUMN_TEXT },
		{ "voltage_v", COLUMN_EXACT },
		{ "temperature_c", COLUMN_EXACT },
		{ "fmax_mhz", MHZ_DECIMALS },
		{ "safe_mhz", MHZ_DECIMALS },
		{ "flag", COLUMN_TEXT },
		{ "delay_per_v", 4 },
		{ "delay_per_c", 6 },
		{ "delay_per_v_c", 6 },
	};
	size_t n = ARRAY_SIZE(columns) - (cli_given(cli, "slopes") ? 0 : N_SLOPES);

	return cli_table(cli, columns, cli_is(cli, "method", "sensitivity") ? 4 : n);
}

void entry_find(double entry[ENTRY_SIZE], const struct fmax_table *table, double voltage_v,
		double temperature_c, bool slopes)
{
	struct fmax_entry found = fmax_table_at(table, voltage_v, temperature_c);
	struct sensitivity delay = {};

	if (slopes)
		delay = fmax_table_sensitivity(table, voltage_v, temperature_c);
	entry[ENTRY_FMAX] = found.fmax_mhz;
	entry[ENTRY_SAFE] = found.safe_mhz;
	entry[ENTRY_PER_V] = delay.per_v;
	entry[ENTRY_PER_C] = delay.per_c;
	entry[ENTRY_PER_V_C] = delay.per_v_c;
}

void entry_start(struct table_writer *writer, const char *chip, double voltage_v,
		 double temperature_c, double fmax_mhz)
{
	table_put_text(writer, chip);
	table_put_number(writer, voltage_v);
	table_put_number(writer, temperature_c);
	table_put_fixed(writer, fmax_mhz, mhz_decimals(fmax_mhz));
}

/* If the chip does not explain a missing @safe value, the point does. */
static const char *flag_of(enum flag flag, double safe)
{
	return flag_name(isnan(safe) && flag <= FLAG_UNLIKE ? FLAG_OUT_OF_RANGE : flag);
}

void entry_finish(struct table_writer *writer, const double entry[ENTRY_SIZE], enum flag flag,
		  bool slopes)
{
	put_safe_mhz(writer, entry[ENTRY_SAFE]);
	table_put_text(writer, flag_of(flag, entry[ENTRY_SAFE]));
	for (size_t i = ENTRY_PER_V; slopes && i < ENTRY_SIZE; i++)
		table_put_number(writer, entry[i]);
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

void entries_print(struct table_writer *writer, const struct cli *cli,
		   const struct table_chip *chip)
{
	const struct grid *grid = &chip->table->profile->grid;
	bool slopes = cli_given(cli, "slopes");

	for (size_t i = 0; i < count(cli, "temperature", &grid->temperature_c); i++) {
		double temperature_c = nth(cli, "temperature", &grid->temperature_c, i);

		for (size_t k = 0; k < count(cli, "voltage", &grid->voltage_v); k++) {
			double voltage_v = nth(cli, "voltage", &grid->voltage_v, k),
			       entry[ENTRY_SIZE];

			entry_find(entry, chip->table, voltage_v, temperature_c, slopes);
			entry_start(writer, chip->name, voltage_v, temperature_c,
				    entry[ENTRY_FMAX]);
			entry_finish(writer, entry, chip->flag, slopes);
		}
	}
}

struct table_writer *voltages_open(const struct cli *cli)
{
	static const struct table_column columns[] = {
		{ "chip", COLUMN_TEXT },
		{ "frequency_mhz", COLUMN_EXACT },
		{ "temperature_c", COLUMN_EXACT },
		{ "voltage_v", 4 },
		{ "safe_v", 4 },
		{ "flag", COLUMN_TEXT },
	};

	return cli_table(cli, columns, ARRAY_SIZE(columns));
}

static void voltage_print(struct table_writer *writer, const struct table_chip *chip,
			  double frequency_mhz, double temperature_c)
{
	double safe_v = fmax_table_voltage_v(chip->table, frequency_mhz, temperature_c, true);

	table_put_text(writer, chip->name);
	table_put_number(writer, frequency_mhz);
	table_put_number(writer, temperature_c);
	table_put_number(writer,
			 fmax_table_voltage_v(chip->table, frequency_mhz, temperature_c, false));
	/* Printing must not round it down. */
	table_put_number(writer, ceil(safe_v * 1e4 - 1e-6) / 1e4);
	table_put_text(writer, flag_of(chip->flag, safe_v));
}

void voltages_print(struct table_writer *writer, const struct cli *cli,
		    const struct table_chip *chip)
{
	const struct axis *t = &chip->table->profile->grid.temperature_c;

	for (size_t i = 0; i < cli_list(cli, "frequency").n; i++)
		for (size_t k = 0; k < count(cli, "temperature", t); k++)
			voltage_print(writer, chip, nth(cli, "frequency", t, i),
				      nth(cli, "temperature", t, k));
}

struct table_writer *law_open(const struct cli *cli)
{
	static const struct table_column columns[] = {
		{ "chip", COLUMN_TEXT },
		{ "k_ns", 5 },
		{ "vth_v", 4 },
		{ "alpha", 4 },
		{ "mobility", 4 },
		{ "vth_drift_mv_per_c", 4 },
		{ "rms_error_pct", 2 },
		{ "voltage_v", COLUMN_EXACT },
		{ "temperature_c", COLUMN_EXACT },
		{ "delay_per_v", 4 },
		{ "delay_per_c", 6 },
	};

	return cli_table(cli, columns, ARRAY_SIZE(columns));
}

bool law_print(struct table_writer *writer, const char *chip, const struct fmax_point *points,
	       size_t n, bool is_measured, double nominal_v, double nominal_c)
{
	struct alpha_power law;
	bool fits = (is_measured ? alpha_power_fit_few : alpha_power_fit)(&law, points, n,
									  nominal_c);

	if (!fits)
		law = (struct alpha_power){ NAN, NAN, NAN, NAN, NAN, NAN, NAN };
	table_put_text(writer, chip);
	table_put_number(writer, law.k_ns);
	table_put_number(writer, law.vth_v);
	table_put_number(writer, law.alpha);
	table_put_number(writer, law.mobility);
	table_put_number(writer, law.drift_v_per_c * 1e3);
	table_put_number(writer, law.rms_error * 100);
	table_put_number(writer, nominal_v);
	table_put_number(writer, nominal_c);
	table_put_number(writer, alpha_power_per_v(&law, nominal_v, nominal_c));
	table_put_number(writer, alpha_power_per_c(&law, nominal_v, nominal_c));
	return fits;
}
