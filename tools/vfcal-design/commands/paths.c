// SPDX-License-Identifier: GPL-2.0-only
/*
 * "vfcal-design paths" lists the near-critical paths, and says whether each can be run as a ring
 * oscillator.
 */
#include "base/util.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/rings/selection.h"

static int print_paths(const struct design *design, const struct cli *cli, struct message *msg)
{
	static const struct table_column columns[] = {
		{ "path", 0 },
		{ "start", COLUMN_TEXT },
		{ "end", COLUMN_TEXT },
		{ "edge", COLUMN_TEXT },
		{ "stages", 0 },
		{ "delay_ps", 2 },
		{ "oscillates", COLUMN_TEXT },
		{ "cycles", 2 },
	};
	static const char *const verdicts[] = {
		[SAT_UNKNOWN] = "undecided", [SAT_YES] = "yes", [SAT_NO] = "no"
	};
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));
	const struct graph *graph = &design->graph;
	struct sensitiser sensitiser;
	struct paths paths;

	paths_list(&paths, graph, design->timings[design->nominal].delay_ps,
		   cli_number(cli, "margin", DEFAULT_MARGIN_PCT) / 100,
		   cli_number(cli, "max-paths", DEFAULT_MAX_PATHS));
	sensitiser_init(&sensitiser, graph);
	for (const struct path *path = paths.list; path < paths.list + paths.n; path++) {
		table_put_number(writer, path - paths.list);
		table_put_text(writer, path_start(graph, path));
		table_put_text(writer, path_end(graph, path));
		table_put_text(writer,
			       node_edge(graph->links[*path->links].to) == RISE ? "rise" : "fall");
		table_put_number(writer, path_stages(path));
		table_put_number(writer, path->delay_ps);
		table_put_text(writer, verdicts[sensitise_path(&sensitiser, path, ANY_LEVEL)]);
		table_put_number(writer, path->cycles);
	}
	table_close(writer);
	if (paths.more)
		fprintf(stderr, "note: the margin holds more than these %zu; see --max-paths\n",
			paths.n);
	sensitiser_free(&sensitiser);
	paths_free(&paths);
	return 0;
}

static int run(const struct cli *cli, struct message *msg)
{
	return design_run(cli, msg, print_paths);
}

static const struct cli_option options[] = {
	DESIGN_OPTIONS(true), PATH_OPTIONS, CLI_FORMAT_OPTION, {}
};

const struct cli_command paths_command = {
	.name = "paths",
	.operands = "NETLIST...",
	.min_operands = 1,
	.max_operands = DESIGN_MAX_FILES,
	.summary = "List the longest paths at the nominal point",
	.details =
		"The edge is the one at the path's start. Paths are ordered by their delay over the\n"
		"clock cycles that they may take.",
	.examples = "vfcal-design paths s1423.v --liberty lib/*.lib --margin 5",
	.options = options,
	.run = run,
};
