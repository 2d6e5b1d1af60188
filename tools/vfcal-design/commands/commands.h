/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These are the commands of vfcal-design. Each file in this folder defines a command's options,
 * and prints its results.
 */
#ifndef VFCAL_DESIGN_COMMANDS_COMMANDS_H
#define VFCAL_DESIGN_COMMANDS_COMMANDS_H

#include "cli/options.h"

extern const struct cli_command map_command;
extern const struct cli_command time_command;
extern const struct cli_command paths_command;
extern const struct cli_command select_command;
extern const struct cli_command insert_command;
extern const struct cli_command simulate_command;
extern const struct cli_command plan_command;
extern const struct cli_command characterise_command;
extern const struct cli_command predict_command;
extern const struct cli_command learn_command;
extern const struct cli_command test_voltage_command;
extern const struct cli_command enrol_command;
extern const struct cli_command identify_command;

#endif
