/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A lookup table (LUT) gives a delay, a slew or an energy over two axes, as in Liberty's
 * non-linear delay model.
 */
#ifndef VFCAL_DESIGN_LIBERTY_LUT_H
#define VFCAL_DESIGN_LIBERTY_LUT_H

#include <stddef.h>

/* Over slew and load; or, for a setup time, over the data's slew and the clock's. */
struct lut {
	size_t n[2];
	const double *axis[2];
	const double *values; /* [n[0]][n[1]] */
};

/* Bilinear, continuing the end segments. A NULL table is 0. */
double lut_at(const struct lut *table, double slew_ps, double load_ff);

#endif
