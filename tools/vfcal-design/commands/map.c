// SPDX-License-Identifier: GPL-2.0-only
/* "vfcal-design map" writes the netlist in library cells, as the other commands see it. */
#include "base/memfile.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/design.h"
#include "vfcal-design/netlist/verilog.h"

static int write_netlist(const struct design *design, const struct cli *cli, struct message *msg)
{
	struct memfile memfile;

	if (!cli_given(cli, "output")) {
		verilog_write(stdout, &design->netlist);
		return 0;
	}
	verilog_write(memfile_open(&memfile), &design->netlist);
	return memfile_save(&memfile, NULL, cli_text(cli, "output", NULL), msg);
}

static int run(const struct cli *cli, struct message *msg)
{
	return design_run(cli, msg, write_netlist);
}

static const struct cli_option options[] = {
	DESIGN_OPTIONS(true),
	{ "output", CLI_TEXT, "FILE", "default: standard output", .letter = 'o' },
	{},
};

const struct cli_command map_command = {
	.name = "map",
	.operands = "NETLIST...",
	.min_operands = 1,
	.max_operands = DESIGN_MAX_FILES,
	.summary = "Map a .bench, BLIF or Verilog design to the library's cells",
	.details = "Every command maps its netlist if need be. Mapping once saves that time.",
	.examples = "vfcal-design map s1423.bench --liberty lib/*.lib -o s1423.v",
	.options = options,
	.run = run,
};
