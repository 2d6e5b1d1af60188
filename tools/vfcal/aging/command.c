// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal aging' tells how much slower a chip has become, from a log or from the board's history. */
#include "vfcal/aging/setup.h"
#include "vfcal/board/session.h"
#include "vfcal/commands.h"
#include "vfcal/input.h"

static int aging(const struct cli *cli, struct message *msg)
{
	return cli->operands.n ? aging_file(cli, msg) : board_aging(cli, msg);
}

static const struct cli_option options[] = {
	PROFILE_OPTION(false),
	{ "method", CLI_CHOICE, "refined|linear|quadratic", "the correction (default: refined)" },
	{ "summary", CLI_FLAG, .help = "print each chip's aging, interval and verdict" },
	{ "margin-ps", CLI_NUMBER, "PS", "the summary, and when this much aging is reached", 1e-3,
	  1e12 },
	AGING_LOG_OPTIONS,
	SESSION_OPTIONS,
	INPUT_OPTIONS,
	PLOT_OPTION,
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command aging_command = {
	.name = "aging",
	.operands = "[LOG...]",
	.max_operands = SIZE_MAX,
	.summary = "Correct delays for voltage and temperature, and find the aging",
	.details =
		"LOG has chip, time, delay_ps, and in each row voltage_v and temperature_c or else\n"
		"the TV rings; - is standard input. With no LOG, the history is this board's.\n"
		"A log with ro_path0_mhz in place of delay_ps needs no profile.",
	.examples = "vfcal aging log.csv --profile profile.json --summary\n"
		    "vfcal aging log.csv --profile profile.json --margin-ps 500 --plot aging.svg\n"
		    "vfcal aging rings.csv --reference ro_path1 --since 2025-03-01 --summary\n"
		    "vfcal aging --summary",
	.options = options,
	.run = aging,
};
