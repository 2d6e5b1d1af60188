// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal export' writes a calibration as an overlay, or the history as a log. */
#include <string.h>

#include "base/util.h"
#include "vfcal/commands.h"
#include "vfcal/export/export.h"
#include "vfcal/input.h"

static int run(const struct cli *cli, struct message *msg)
{
	static const char *const of_overlay[] = {
		"dtb",	   "cpu",     "min-temperature", "max-temperature", "lifetime-years",
		"wear-mv", "wear-law"
	};
	const char *what = cli->operands.words[0];
	int err = input_check_outputs(cli, msg);

	if (err)
		return err;
	if (!strcmp(what, "overlay")) {
		if (!cli_given(cli, "output"))
			return message_fail(msg, CLI_USAGE, "an overlay needs -o FILE.dtbo");
		return session_run(cli, export_overlay, msg);
	}
	if (strcmp(what, "log") != 0)
		return message_fail(msg, CLI_USAGE, "export takes overlay or log, not '%s'", what);
	for (size_t i = 0; i < ARRAY_SIZE(of_overlay); i++)
		if (cli_given(cli, of_overlay[i]))
			return message_fail(msg, CLI_USAGE, "--%s is for an overlay",
					    of_overlay[i]);
	return session_run(cli, export_log, msg);
}

static const struct cli_option options[] = {
	{ "output", CLI_TEXT, "FILE", "a log goes to standard output without it", .letter = 'o' },
	{ "dtb", CLI_TEXT, "FILE", "the board's device tree (default: " MACHINE_BOOTED_TREE ")" },
	{ "cpu", CLI_INTEGER, "N", "a CPU of the domain, if the tree leaves it open", 0, 4095 },
	{ "min-temperature", CLI_NUMBER, "C", "the coldest it must hold for (default: the lot's)",
	  -100, 200 },
	{ "max-temperature", CLI_NUMBER, "C", "the hottest (default: the lot's)", -100, 200 },
	{ "lifetime-years", CLI_NUMBER, "N", "how long it must hold, from now (default: 10)", 0.01,
	  50 },
	{ "wear-mv", CLI_NUMBER, "MV", "the wear to allow in that time (default: a forecast)", 0,
	  500 },
	{ "wear-law", CLI_TEXT, "FILE", "forecast it by this, from 'vfcal burn-in'" },
	SESSION_OPTIONS,
	SESSION_PROFILE_OPTION,
	{ "format", CLI_CHOICE, "text|csv|json",
	  "how to print the data (default: text; a log: csv)" },
	{},
};

const struct cli_command export_command = {
	.name = "export",
	.operands = "overlay|log",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Write a calibration as a device-tree overlay, or the history as a log",
	.details = "An overlay holds fixed voltages for this one chip, and needs no daemon. The\n"
		   "command lists what it does to each OPP. A log is for 'vfcal aging'.",
	.examples = "sudo vfcal export overlay --dtb board.dtb --max-temperature 85 -o chip.dtbo\n"
		    "vfcal export log -o log.csv",
	.options = options,
	.run = run,
};
