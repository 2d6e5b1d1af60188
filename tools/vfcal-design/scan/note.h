/* SPDX-License-Identifier: GPL-2.0-only */
/* A line on standard error, about how the answer came about. */
#ifndef VFCAL_DESIGN_SCAN_NOTE_H
#define VFCAL_DESIGN_SCAN_NOTE_H

#include <stdio.h>

#define note(format, ...) fprintf(stderr, format "\n", ##__VA_ARGS__)

#endif
