// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal fit' makes a profile from a lot, and cross-validates it. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "model/profile/condense.h"
#include "model/profile/from-lot.h"
#include "store/profile-file.h"
#include "vfcal/commands.h"
#include "vfcal/fit-report.h"
#include "vfcal/input.h"

static int drop_chip(struct readings *lot, const char *chip, struct message *msg)
{
	size_t n = lot->n;

	lot->n = 0;
	for (size_t i = 0; i < n; i++) {
		if (strcmp(lot->rows[i]->chip, chip) != 0)
			lot->rows[lot->n++] = lot->rows[i];
		else
			free(lot->rows[i]);
	}
	if (lot->n == n || !lot->n)
		return message_fail(msg, -EINVAL, "%s: %s chip %s to exclude", lot->file,
				    lot->n ? "no" : "nothing but the", chip);
	return 0;
}

static int learn(struct lot *learnt, const struct cli *cli, struct message *msg)
{
	struct cli_words excluded = cli_list(cli, "exclude");
	struct chip_reader_options options = {};
	struct readings lot = {};
	int err = input_reader_options(cli, &options, msg);

	input_more_files(cli, &options);
	if (!err)
		err = chip_reader_load(&lot, cli->operands.words[0], &options, msg);
	for (size_t i = 0; !err && i < excluded.n; i++)
		err = drop_chip(&lot, excluded.words[i], msg);
	if (!err)
		err = lot_from_readings(learnt, &lot, cli_number(cli, "nominal-voltage", NAN),
					cli_number(cli, "nominal-temperature", NAN), msg);
	readings_free(&lot);
	return err;
}

static int review(const struct lot *lot, const struct cli *cli, struct message *msg)
{
	struct validation validation;
	int err = 0;

	validation_run(&validation, lot);
	fit_report(cli, lot, &validation);
	if (cli_given(cli, "plot")) {
		struct plot *plot = fit_chart(&lot->chips, &validation);

		err = plot_save(plot, cli_text(cli, "plot", NULL), msg);
		plot_free(plot);
	}
	validation_free(&validation);
	return err;
}

static int fit(const struct cli *cli, struct message *msg)
{
	struct profile profile;
	struct lot lot;
	int err = input_check_outputs(cli, msg) ?: learn(&lot, cli, msg);

	if (err)
		return err;
	if (lot.n_repeats)
		input_warn("%zu chips repeat the readings of others, and are left out",
			   lot.n_repeats);
	condense_lot(&profile, &lot.chips, NULL);
	err = profile_save(&profile, cli_text(cli, "output", NULL), msg);
	if (!err && !cli_given(cli, "quiet"))
		err = review(&lot, cli, msg);
	profile_free(&profile);
	lot_free(&lot);
	return err;
}

static const struct cli_option options[] = {
	{ "nominal-voltage", CLI_NUMBER, "V", "default: the middle of the grid", .min = 0.05,
	  .max = 10 },
	{ "nominal-temperature", CLI_NUMBER, "C", "default: the middle of the grid", .min = -273,
	  .max = 250 },
	{ "output", CLI_TEXT, "PROFILE", "the file to write", .required = true, .letter = 'o' },
	{ "exclude", CLI_REPEATED, "CHIP", "leave this chip out" },
	{ "quiet", CLI_FLAG, .help = "skip the cross-validation, its report and its chart",
	  .letter = 'q' },
	INPUT_OPTIONS,
	PART_OPTIONS,
	PLOT_OPTION,
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command fit_command = {
	.name = "fit",
	.operands = "LOT...",
	.min_operands = 1,
	.max_operands = SIZE_MAX,
	.summary = "Learn a profile from a fully measured lot",
	.details =
		"LOT has chip, voltage_v, temperature_c and any of fmax_mhz, delay_ps, path rings\n"
		"and TV rings, or is a datalog or STDF; - is standard input. Failed chips are left\n"
		"out. As CSV or JSON, the report is the cross-validated error at every point.",
	.examples =
		"vfcal fit lot.csv --nominal-voltage 1.1 --nominal-temperature 40 -o profile.json",
	.options = options,
	.run = fit,
};
