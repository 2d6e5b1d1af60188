/* SPDX-License-Identifier: GPL-2.0-only */
/* Print the text of --help from the tables that cli/options.h describes. */
#ifndef VFCAL_CLI_HELP_H
#define VFCAL_CLI_HELP_H

#include "cli/options.h"

void help_program(FILE *out, const struct cli_program *program);
void help_command(FILE *out, const struct cli_program *program, const struct cli_command *command);

#endif
