// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal burn-in' fits a law of wear to a life test, and projects it to the conditions of use. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "base/util.h"
#include "io/lines.h"
#include "store/profile-file.h"
#include "store/wear-law-file.h"
#include "vfcal/burn-in/parts.h"
#include "vfcal/commands.h"
#include "vfcal/input.h"

/* It is also the age for which the setting wear_mv stands. */
#define DEFAULT_YEARS 10
#define DIGITS 4

/* The volts that make up for a unit of wear, where the parts were read; NAN if nothing says. */
static int find_volts(double *volts, const struct cli *cli, const struct profile *profile,
		      const struct burn_in_parts *parts, struct message *msg)
{
	*volts = cli_number(cli, "mv-per-pct", NAN) / 1e3 * 100;
	if (parts->of_vmin && !isnan(*volts))
		return message_fail(
			msg, CLI_USAGE,
			"Vmin is in volts already; drop --mv-per-pct, or give --reading");
	if (parts->of_vmin)
		*volts = 1;
	if (!isnan(*volts) || !profile->n_chips)
		return 0;
	if (profile->logs[parts->value] &&
	    (parts->value < VALUE_FIRST_RING || profile->layout.n_paths) &&
	    parts->read_v >= axis_low(&profile->grid.voltage_v) &&
	    parts->read_v <= axis_high(&profile->grid.voltage_v) && !isnan(parts->read_c))
		*volts = 1 / profile_per_v(profile, parts->value, parts->read_v, parts->read_c);
	if (!(*volts > 0 && isfinite(*volts)))
		return message_fail(
			msg, -EINVAL,
			"%s: its lot has no such reading at the voltage and temperature of the read points; give --mv-per-pct",
			cli_text(cli, "profile", NULL));
	return 0;
}

static double significant(double value)
{
	char text[32];

	snprintf(text, sizeof(text), "%.*g", DIGITS, value);
	return strtod(text, NULL);
}

static void put_range(struct table_writer *writer, const char *name, struct trend_range range)
{
	if (isnan(range.best))
		return;
	table_put_text(writer, name);
	table_put_number(writer, significant(range.best));
	table_put_number(writer, significant(range.low));
	table_put_number(writer, significant(range.high));
}

static void put_value(struct table_writer *writer, const char *name, double value)
{
	if (isnan(value))
		return;
	table_put_text(writer, name);
	table_put_number(writer, value == floor(value) ? value : significant(value));
	table_put_number(writer, NAN);
	table_put_number(writer, NAN);
}

static double to_pct(double wear)
{
	return 100 * expm1(wear);
}

static double to_mv(double wear_v)
{
	return 1e3 * wear_v;
}

static void put_wear(struct table_writer *writer, const char *name, bool of_vmin,
		     struct trend_range wear)
{
	double (*to)(double wear) = of_vmin ? to_mv : to_pct;
	char quantity[32];

	snprintf(quantity, sizeof(quantity), "%s_%s", name, of_vmin ? "mv" : "pct");
	put_range(writer, quantity,
		  (struct trend_range){ to(wear.best), to(wear.low), to(wear.high) });
}

static void print(const struct cli *cli, const struct burn_in *fit,
		  const struct burn_in_parts *parts, const struct wear_law *law)
{
	static const struct table_column columns[] = { { "quantity", COLUMN_TEXT },
						       { "value", COLUMN_EXACT },
						       { "low", COLUMN_EXACT },
						       { "high", COLUMN_EXACT } };
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	put_value(writer, "parts", (double)parts->n);
	put_value(writer, "read_points", (double)fit->n_read_points);
	put_wear(writer, "noise", parts->of_vmin, (struct trend_range){ fit->noise_sd, NAN, NAN });
	put_range(writer, "exponent", fit->exponent);
	put_range(writer, "spread", fit->spread);
	put_value(writer, "stress_voltage_v", fit->stress_v);
	put_value(writer, "stress_temperature_c", fit->stress_c);
	put_value(writer, "stress_h", fit->last_hours);
	put_wear(writer, "stress_wear", parts->of_vmin, fit->stressed);
	put_range(writer, "activation_ev", fit->activation_ev);
	put_range(writer, "voltage_acceleration_per_v", fit->per_v);
	put_range(writer, "acceleration", fit->acceleration);
	put_value(writer, "use_voltage_v", fit->use_v);
	put_value(writer, "use_temperature_c", fit->use_c);
	put_value(writer, "use_years", law->years);
	put_wear(writer, "use_wear", parts->of_vmin, fit->in_use);
	put_value(writer, "guard_pct", parts->of_vmin ? NAN : to_pct(fit->most));
	put_value(writer, "guard_mv", to_mv(law->most_v));
	if (wear_law_is_sound(law)) {
		put_value(writer, "wear_mv", ceil(1e3 * wear_law_most_v(law, 0, DEFAULT_YEARS)));
		put_value(writer, "wear_exponent", law->exponent);
	}
	table_close(writer);
}

static int check_law(const struct wear_law *law, const struct burn_in *fit, struct message *msg)
{
	if (isnan(law->most_v))
		return message_fail(
			msg, CLI_USAGE,
			"a wear law is in volts, so -o needs --profile or --mv-per-pct");
	if (fit->activation_ev.best < 0 || fit->per_v.best < 0)
		return message_fail(
			msg, -ERANGE,
			"the harsher stress seems to wear less, so no guard can rest on this fit");
	if (!wear_law_is_sound(law))
		return message_fail(
			msg, -ERANGE,
			"the law is too uncertain for a guard; stress more parts, or for longer");
	return 0;
}

static int save(const struct cli *cli, struct profile *profile, const struct wear_law *law,
		struct message *msg)
{
	int err = 0;

	if (cli_given(cli, "output"))
		err = wear_law_save(law, cli_text(cli, "output", NULL), msg);
	if (err || !cli_given(cli, "update-profile"))
		return err;
	profile->wear_law = xreallocarray(profile->wear_law, 1, sizeof(*law));
	*profile->wear_law = *law;
	return profile_save(profile, cli_text(cli, "profile", NULL), msg);
}

static int fit_parts(const struct cli *cli, struct profile *profile, struct burn_in_parts *parts,
		     struct message *msg)
{
	const struct burn_in_terms terms = {
		cli_number(cli, "use-voltage", NAN),
		cli_number(cli, "use-temperature", NAN),
		cli_number(cli, "lifetime-years", DEFAULT_YEARS),
		cli_number(cli, "activation-ev", NAN),
		cli_number(cli, "voltage-acceleration", NAN),
		parts->n_controls,
	};
	struct wear_law law;
	struct burn_in fit;
	double volts;
	int err = burn_in_fit(&fit, parts->parts, parts->n, &terms, msg);

	if (err) {
		message_prefix(msg, lines_name_of(cli->operands.words[0]));
		return err;
	}
	err = find_volts(&volts, cli, profile, parts, msg);
	if (err)
		return err;
	law = (struct wear_law){ terms.years,	   volts * fit.in_use.best,
				 volts * fit.most, fit.exponent.best,
				 fit.exponent.low, fit.exponent.high,
				 fit.use_v,	   fit.use_c };
	if (cli_given(cli, "output") || cli_given(cli, "update-profile"))
		err = check_law(&law, &fit, msg) ?: save(cli, profile, &law, msg);
	if (!err)
		print(cli, &fit, parts, &law);
	return err;
}

static int run(const struct cli *cli, struct message *msg)
{
	struct burn_in_parts parts = {};
	struct profile profile = {};
	int err = input_check_outputs(cli, msg);

	if (cli_given(cli, "update-profile") && !cli_given(cli, "profile"))
		return message_fail(msg, CLI_USAGE, "--update-profile needs --profile");
	if (!err && cli_given(cli, "profile"))
		err = profile_load(&profile, cli_text(cli, "profile", NULL), msg);
	if (!err)
		err = burn_in_parts_read(&parts, cli, msg);
	if (!err && (parts.n_rows_left_out || parts.n_parts_left_out))
		input_warn(
			"left out %zu rows that lack a reading or a control, or were read at other conditions than their part's first, and %zu parts that were read only once",
			parts.n_rows_left_out, parts.n_parts_left_out);
	if (!err)
		err = fit_parts(cli, &profile, &parts, msg);
	if (!err && !cli_given(cli, "use-voltage") && !cli_given(cli, "use-temperature"))
		input_warn(
			"with no --use-voltage or --use-temperature, the projection is for a life under stress");
	burn_in_parts_free(&parts);
	profile_free(&profile);
	return err;
}

static const struct cli_option options[] = {
	{ "use-voltage", CLI_NUMBER, "V", "in service (default: the stress's)", 0.05, 10 },
	{ "use-temperature", CLI_NUMBER, "C", "of the die in service (default: the stress's)", -100,
	  350 },
	{ "lifetime-years", CLI_NUMBER, "N", "powered time to project to (default: 10)", 0.001,
	  100 },
	{ "stress-voltage", CLI_NUMBER, "V", "if the log has no stress_voltage_v", 0.05, 10 },
	{ "stress-temperature", CLI_NUMBER, "C", "if the log has no stress_temperature_c", -100,
	  350 },
	{ "activation-ev", CLI_NUMBER, "EV", "of the time to a given wear (default: fitted)", 0,
	  3 },
	{ "voltage-acceleration", CLI_NUMBER, "PER_V",
	  "a volt more ages exp(PER_V) times faster (default: fitted)", 0, 200 },
	{ "reference", CLI_REPEATED, "NAME", "a control part, which was read but not stressed" },
	{ "reading", CLI_CHOICE, "vmin|fmax|delay|rings",
	  "what to fit (default: the first that it has)" },
	{ "profile", CLI_TEXT, "PROFILE", "its lot turns the wear into volts" },
	{ "mv-per-pct", CLI_NUMBER, "MV", "or else: the voltage that makes up 1 % of speed", 0.01,
	  1000 },
	{ "output", CLI_TEXT, "FILE", "save the wear law, for an overlay's --wear-law",
	  .letter = 'o' },
	{ "update-profile", CLI_FLAG, .help = "save the wear law in the profile" },
	INPUT_OPTIONS,
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command burn_in_command = {
	.name = "burn-in",
	.operands = "LOG...",
	.min_operands = 1,
	.max_operands = SIZE_MAX,
	.summary = "Fit the law of wear to a burn-in, and project it to use",
	.details =
		"LOG has chip, time_h, and vmin_v, fmax_mhz, delay_ps or ro_path0_mhz at each read point.\n"
		"Its voltage_v and temperature_c are those of the reading, not of the stress.",
	.examples =
		"vfcal burn-in htol.csv --use-voltage 1.1 --use-temperature 85\n"
		"vfcal burn-in htol.csv --stress-temperature 125 --use-temperature 85 --activation-ev 0.5 --mv-per-pct 6 -o wear.json",
	.options = options,
	.run = run,
};
