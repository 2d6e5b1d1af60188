/* SPDX-License-Identifier: GPL-2.0-only */
/* Say in one line what was ignored, skipped, merged or assumed while a datalog was read. */
#ifndef VFCAL_IO_TALLY_H
#define VFCAL_IO_TALLY_H

#include "io/datalog.h"

/* The line is empty if there is nothing to say. */
void tally_describe(const struct datalog *log, struct message *line);

#endif
