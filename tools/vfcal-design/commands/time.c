// SPDX-License-Identifier: GPL-2.0-only
/* "vfcal-design time" prints the least clock period, and the path that sets it, at each corner. */
#include "base/util.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/design.h"
#include "vfcal-design/timing/longest-paths.h"

static int print_corners(const struct design *design, const struct cli *cli, struct message *msg)
{
	static const struct table_column columns[] = {
		{ "corner", COLUMN_TEXT }, { "voltage_v", 3 }, { "temperature_c", 1 },
		{ "delay_ps", 2 },	   { "fmax_mhz", 2 },  { "start", COLUMN_TEXT },
		{ "end", COLUMN_TEXT },	   { "stages", 0 },    { "clock", COLUMN_TEXT },
		{ "cycles", 2 },
	};
	const struct clocking *clocking = &design->graph.clocking;
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	for (size_t i = 0; i < design->library.n_corners; i++) {
		const struct corner *corner = &design->library.corners[i];
		struct paths worst;

		paths_list(&worst, &design->graph, design->timings[i].delay_ps, 0, 1);
		table_put_text(writer, corner->name);
		table_put_number(writer, corner->voltage_v);
		table_put_number(writer, corner->temperature_c);
		table_put_number(writer, path_period_ps(worst.list));
		table_put_number(writer, 1e6 / path_period_ps(worst.list));
		table_put_text(writer, path_start(&design->graph, worst.list));
		table_put_text(writer, path_end(&design->graph, worst.list));
		table_put_number(writer, path_stages(worst.list));
		table_put_text(writer, clocking->clocks[clocking->chosen].name);
		table_put_number(writer, worst.list->cycles);
		paths_free(&worst);
	}
	table_close(writer);
	return 0;
}

static int run(const struct cli *cli, struct message *msg)
{
	return design_run(cli, msg, print_corners);
}

static const struct cli_option options[] = { DESIGN_OPTIONS(true), CLI_FORMAT_OPTION, {} };

const struct cli_command time_command = {
	.name = "time",
	.operands = "NETLIST...",
	.min_operands = 1,
	.max_operands = DESIGN_MAX_FILES,
	.summary = "Print the least clock period at each corner",
	.details = "delay_ps is that period. The path that sets it may take so many cycles of it.",
	.examples = "vfcal-design time s1423.v --liberty lib/*.lib\n"
		    "vfcal-design time gcd.v --liberty tt.lib --spef gcd.spef --sdc gcd.sdc",
	.options = options,
	.run = run,
};
