// SPDX-License-Identifier: GPL-2.0-only
/* vfcal-design: what a designer learns from a netlist and its Liberty library. */
#include "vfcal-design/commands/commands.h"

static const struct cli_command *const commands[] = {
	&map_command,	       &time_command,
	&paths_command,	       &select_command,
	&insert_command,       &simulate_command,
	&plan_command,	       &characterise_command,
	&predict_command,      &learn_command,
	&test_voltage_command, &enrol_command,
	&identify_command,     NULL,
};

int main(int argc, char **argv)
{
	static const struct cli_program program = {
		.name = "vfcal-design",
		.summary = "Design a chip's monitors from its netlist, and simulate its lot.",
		.commands = commands,
	};

	return cli_main(&program, argc, argv);
}
