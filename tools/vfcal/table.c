// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal table' gives Fmax and a safe frequency at each voltage and temperature. */
#include <stdint.h>

#include "base/util.h"
#include "vfcal/board/session.h"
#include "vfcal/commands.h"
#include "vfcal/input.h"
#include "vfcal/table-file.h"

static int check_options(const struct cli *cli, struct message *msg)
{
	static const char *const of_table[] = { "frequency", "voltage", "slopes", "temperature" };

	for (size_t i = 0; i < ARRAY_SIZE(of_table); i++) {
		if (!cli_given(cli, of_table[i]))
			continue;
		if (cli_is(cli, "method", "sensitivity"))
			return message_fail(msg, CLI_USAGE, "--%s needs the default method",
					    of_table[i]);
		if (cli_given(cli, "alpha-power"))
			return message_fail(msg, CLI_USAGE, "give --%s or --alpha-power, not both",
					    of_table[i]);
	}
	if (cli_given(cli, "frequency") && (cli_given(cli, "voltage") || cli_given(cli, "slopes")))
		return message_fail(msg, CLI_USAGE,
				    "--frequency goes with neither --voltage nor --slopes");
	return 0;
}

static int table(const struct cli *cli, struct message *msg)
{
	int err = check_options(cli, msg);

	if (err)
		return err;
	if (!cli->operands.n)
		return board_table(cli, msg);
	if (cli_given(cli, "watch"))
		return message_fail(msg, CLI_USAGE, "--watch is for a board, and takes no FIELD");
	if (!cli_given(cli, "profile") && !cli_is(cli, "method", "sensitivity") &&
	    !cli_given(cli, "alpha-power"))
		return message_fail(msg, CLI_USAGE,
				    "give --profile, --alpha-power or --method sensitivity");
	return table_file(cli, msg);
}

static const struct cli_option options[] = {
	PROFILE_OPTION(false),
	{ "method", CLI_CHOICE, "regression|sensitivity",
	  "sensitivity needs no profile, and has no safe value" },
	{ "voltage", CLI_NUMBER, "V", "print this voltage in place of the file's rows", 0.05, 10 },
	{ "temperature", CLI_NUMBER, "C", "print this temperature in place of the file's rows",
	  -273, 250 },
	{ "frequency", CLI_NUMBER, "MHZ", "print the voltage that this frequency needs", 1e-6,
	  1e5 },
	{ "slopes", CLI_FLAG, .help = "add how delay moves with voltage and temperature" },
	{ "alpha-power", CLI_FLAG,
	  .help = "print each chip's alpha-power law; with no profile, fit its measured Fmax" },
	{ "watch", CLI_NUMBER, "SECONDS", "on a read-only board, keep reading for this long", 0,
	  600 },
	SESSION_OPTIONS,
	INPUT_OPTIONS,
	PART_OPTIONS,
	PLOT_OPTION,
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command table_command = {
	.name = "table",
	.operands = "[FIELD...]",
	.max_operands = SIZE_MAX,
	.summary = "Give Fmax and a safe frequency at each voltage and temperature",
	.details =
		"FIELD has chip, voltage_v, temperature_c and any readings that the lot had;\n"
		"- is standard input. --voltage, --temperature and --frequency may be repeated.\n"
		"With no FIELD, the table is this board's, from its last calibration.\n"
		"A board that is only read gives its rings against voltage, which are not Fmax.",
	.examples = "vfcal table field.csv --profile profile.json\n"
		    "vfcal table field.csv --profile profile.json --frequency 1000\n"
		    "vfcal table field.csv --method sensitivity\n"
		    "vfcal table one-chip.csv --alpha-power\nvfcal table",
	.options = options,
	.run = table,
};
