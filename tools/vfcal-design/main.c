// SPDX-License-Identifier: GPL-2.0-only
/*
 * This is the entry point of vfcal-design, whose commands work on a netlist and its Liberty
 * library. Each command is in commands/, and the code that it runs is in the other folders.
 */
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
