/* SPDX-License-Identifier: GPL-2.0-only */
/* A program's option tables can be printed as a manual page or as a completion table. */
#ifndef VFCAL_PACKAGING_MANUAL_MANUAL_H
#define VFCAL_PACKAGING_MANUAL_MANUAL_H

#include "cli/options.h"

/* The page's heading and closing sections are the caller's to write. */
void roff_write(const struct cli_program *program);
void bash_write(const struct cli_program *program);

#endif
