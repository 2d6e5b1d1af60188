// SPDX-License-Identifier: GPL-2.0-only
/* "vfcal-design time" prints the critical path at each corner. */
#include "base/util.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/design.h"
#include "vfcal-design/timing/longest-paths.h"

static int print_corners(const struct design *design, const struct cli *cli, struct diag *diag)
{
	static const struct report_column columns[] = {
		{ "corner", REPORT_TEXT }, { "voltage_v", 3 }, { "temperature_c", 1 },
		{ "delay_ps", 2 },	   { "fmax_mhz", 2 },  { "start", REPORT_TEXT },
		{ "end", REPORT_TEXT },	   { "stages", 0 },
	};
	struct report *report = cli_report(cli, columns, ARRAY_SIZE(columns));

	for (size_t i = 0; i < design->library.n_corners; i++) {
		const struct corner *corner = &design->library.corners[i];
		struct paths worst;

		paths_list(&worst, &design->graph, design->timings[i].delay_ps, 0, 1);
		report_text(report, corner->name);
		report_number(report, corner->voltage_v);
		report_number(report, corner->temperature_c);
		report_number(report, worst.list->delay_ps);
		report_number(report, 1e6 / worst.list->delay_ps);
		report_text(report, path_start(&design->graph, worst.list));
		report_text(report, path_end(&design->graph, worst.list));
		report_number(report, path_stages(worst.list));
		paths_free(&worst);
	}
	report_close(report);
	return 0;
}

static int run(const struct cli *cli, struct diag *diag)
{
	return design_run(cli, diag, print_corners);
}

static const struct cli_option options[] = { DESIGN_OPTIONS(true), CLI_FORMAT_OPTION, {} };

const struct cli_command time_command = {
	.name = "time",
	.operands = "NETLIST",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Print the critical path at each corner",
	.examples = "vfcal-design time s1423.v --liberty lib/*.lib",
	.options = options,
	.run = run,
};
