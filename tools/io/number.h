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

/* Parse only what nearly every cell holds: up to 15 digits, perhaps with a minus and a @mark. */
bool number_parse_plain(const char *text, char mark, double *value);

/* A plain finite number, as on a command line. */
bool number_parse(const char *text, double *value);

/* Does @text say that a cell has no value, as "" and "N/A" do? */
bool number_is_missing(const char *text);

/* The power of ten of the first digit; 0 for zero. It is exact from 1e-22 to 1e22. */
int number_exponent(double value);
/* The nearest number with that many significant digits, up to 15. */
double number_round(double value, int digits);
/* The shortest decimal that gives @value: what was meant before it became a float. */
double number_from_float(float value);

#define NUMBER_MAX_TEXT 400

/*
 * Print as "%.*f" does, or as "%.10g" does if @decimals is negative, but give zero no sign. Returns
 * the end of the text.
 */
char *number_format(char text[NUMBER_MAX_TEXT], double value, int decimals);

#endif
