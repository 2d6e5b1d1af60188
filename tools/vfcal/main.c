// SPDX-License-Identifier: GPL-2.0-only
/* vfcal is the command for boards and for tester data. */
#include "vfcal/commands.h"

static const struct cli_command *const commands[] = {
	&doctor_command,
	&status_command,
	&measure_command,
	&calibrate_command,
	&tune_command,
	&apply_command,
	&revert_command,
	&history_command,
	&export_command,
	&sim_command,
	&convert_command,
	&fit_command,
	&table_command,
	&bin_command,
	&fuses_command,
	&aging_command,
	&burn_in_command,
	&report_command,
	NULL,
};

int main(int argc, char **argv)
{
	static const struct cli_program program = {
		.name = "vfcal",
		.summary = "Find the voltages that a chip needs, and watch it age.",
		.commands = commands,
	};

	return cli_main(&program, argc, argv);
}
