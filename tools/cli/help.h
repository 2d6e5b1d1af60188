/* SPDX-License-Identifier: GPL-2.0-only */
/* The text of --help, made from the tables of base/cli.h. */
#ifndef VFCAL_BASE_HELP_H
#define VFCAL_BASE_HELP_H

#include "base/cli.h"

void help_program(FILE *out, const struct cli_program *program);
void help_command(FILE *out, const struct cli_program *program, const struct cli_command *command);

#endif
