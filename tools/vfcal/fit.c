// SPDX-License-Identifier: GPL-2.0-only
/* vfcal fit: learn a profile from a lot. */
#include <math.h>

#include "model/lot.h"
#include "store/profile-file.h"
#include "vfcal/commands.h"

static int fit(const struct cli *cli, struct diag *diag)
{
	static const char *const required[] = { "chip", "voltage_v", "temperature_c", NULL };
	struct profile profile;
	struct readings lot;
	int err;

	err = readings_load(&lot, cli->operands.words[0], required, diag);
	if (err)
		return err;
	err = lot_learn(&profile, &lot, cli_number(cli, "nominal-voltage", NAN),
			cli_number(cli, "nominal-temperature", NAN), diag);
	readings_free(&lot);
	if (err)
		return err;
	err = profile_save(&profile, cli_text(cli, "output", NULL), diag);
	if (!err)
		printf("%zu chips; nominal point %g V, %g C\n", profile.n_chips, profile.nominal_v,
		       profile.nominal_c);
	profile_free(&profile);
	return err;
}

static const struct cli_option options[] = {
	{ "nominal-voltage", CLI_NUMBER, "V", "default: the middle of the grid", .min = 0.05,
	  .max = 10 },
	{ "nominal-temperature", CLI_NUMBER, "C", "default: the middle of the grid", .min = -273,
	  .max = 250 },
	{ "output", CLI_TEXT, "PROFILE", "the file to write", .required = true, .letter = 'o' },
	{},
};

const struct cli_command fit_command = {
	.name = "fit",
	.operands = "LOT",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Learn a profile from a fully measured lot",
	.examples =
		"vfcal fit lot.csv --nominal-voltage 1.1 --nominal-temperature 40 -o profile.json",
	.options = options,
	.run = fit,
};
