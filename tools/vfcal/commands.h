/* SPDX-License-Identifier: GPL-2.0-only */
/* These are the commands of vfcal. */
#ifndef VFCAL_VFCAL_COMMANDS_H
#define VFCAL_VFCAL_COMMANDS_H

#include "cli/options.h"

extern const struct cli_command status_command, measure_command, calibrate_command;
extern const struct cli_command apply_command, revert_command, history_command, sim_command;
extern const struct cli_command fit_command, table_command, bin_command, aging_command;
extern const struct cli_command convert_command, report_command, fuses_command, tune_command;
extern const struct cli_command burn_in_command;
extern const struct cli_command export_command, doctor_command;

/* What table and aging do when they are given no file. */
int board_table(const struct cli *cli, struct message *msg);
int board_aging(const struct cli *cli, struct message *msg);
/* What aging does with a log. */
int aging_file(const struct cli *cli, struct message *msg);

#endif
