// SPDX-License-Identifier: GPL-2.0-only
/*
 * "vfcal-design select" prints the paths to run as ring oscillators, and the Fmax error that they
 * leave.
 */
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/rings/ring-table.h"

static int print_rings(struct ring_selection *selection, const struct cli *cli, struct message *msg)
{
	enum format format = cli_format(cli);

	if (cli_given(cli, "curve")) {
		ring_table_print_curve(stdout, format, selection);
		return 0;
	}
	ring_table_print(stdout, format, selection);
	if (format == FORMAT_TEXT) {
		putchar('\n');
		ring_table_print_curve(stdout, format, selection);
	}
	return 0;
}

static int run(const struct cli *cli, struct message *msg)
{
	return selection_run(cli, msg, print_rings);
}

static const struct cli_option options[] = {
	DESIGN_OPTIONS(true),
	SELECTION_OPTIONS,
	{ "curve", CLI_FLAG, NULL, "print only the error against the number of rings" },
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command select_command = {
	.name = "select",
	.operands = "NETLIST...",
	.min_operands = 1,
	.max_operands = DESIGN_MAX_FILES,
	.summary = "Choose the paths to run as ring oscillators",
	.details =
		"The errors are those of Fmax over all corners, on simulated chips. Each ring's row\n"
		"gives them for the rings up to that one.",
	.examples =
		"vfcal-design select s1423.v --liberty lib/*.lib --nominal-voltage 1.2 --nominal-temperature 100",
	.options = options,
	.run = run,
};
