/* SPDX-License-Identifier: GPL-2.0-only */
/* note() prints a line on standard error, to tell the user how a result was reached. */
#ifndef VFCAL_DESIGN_SCAN_NOTE_H
#define VFCAL_DESIGN_SCAN_NOTE_H

#include <stdio.h>

#define note(format, ...) fprintf(stderr, format "\n", ##__VA_ARGS__)

#endif
