/* SPDX-License-Identifier: GPL-2.0-only */
/* Parse numbers as people and spreadsheets write them, with decimal commas and digit groups. */
#ifndef VFCAL_IO_NUMBER_H
#define VFCAL_IO_NUMBER_H

#include <stdbool.h>

/*
 * Parse a cell; an empty or "NA" one gives NAN. @mark is the file's decimal mark, or 0 until a
 * cell has shown it. Returns -EINVAL for what is no number, and -EDOM for one that contradicts
 * @mark.
 */
int number_parse_cell(const char *text, char *mark, double *value);

/* A plain finite number, as on a command line. */
bool number_parse(const char *text, double *value);

#endif
