// SPDX-License-Identifier: GPL-2.0-only
/*
 * "vfcal-design select" prints the paths to run as ring oscillators, and the Fmax error that they
 * leave.
 */
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/rings/ring-table.h"

static void explain_errors(const struct corner_grid *grid)
{
	size_t n_others = 0;

	for (size_t point = 0; point < grid->n_points; point++)
		n_others += point != grid->nominal && !grid->assumed[point];
	if (!n_others)
		fputs("note: no error is given; that takes a second corner of this process\n",
		      stderr);
	else if (n_others + 1 < grid->n_points)
		fprintf(stderr,
			"note: the errors hold at %zu other corner%s of the nominal process, and at no assumed point\n",
			n_others, n_others > 1 ? "s" : "");
}

static int print_rings(struct ring_selection *selection, const struct cli *cli, struct message *msg)
{
	enum format format = cli_format(cli);

	explain_errors(&selection->process.grid);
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
		"The errors are those of Fmax at the other corners of the nominal process, on simulated\n"
		"chips. Each ring's row gives them for the rings up to that one.",
	.examples =
		"vfcal-design select s1423.v --liberty lib/*.lib --nominal-voltage 1.2 --nominal-temperature 100",
	.options = options,
	.run = run,
};
