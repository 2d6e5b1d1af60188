/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Fit a ring's periods with no lot and no profile. The period's curve over voltage and temperature
 * is learnt together with the wear, so the interval includes the doubt as to which moved it.
 */
#ifndef VFCAL_MODEL_AGING_OWN_CURVE_H
#define VFCAL_MODEL_AGING_OWN_CURVE_H

#include "model/aging/aging.h"

/* A board whose voltage and temperature both vary needs this many for a verdict. */
#define OWN_CURVE_READINGS 48
/* A condition that stays within this range is held, and has no curve to learn. */
#define OWN_CURVE_HELD_V 0.01
#define OWN_CURVE_HELD_C 3

/* A condition that most rows lack is left out of the fit; else those rows are. */
void own_curve_fit(struct aging *aging);

/* The period that @row would have had at its own voltage, the usual temperature, and today. */
double own_curve_today_ps(const struct aging *aging, const struct aging_row *row);

#endif
