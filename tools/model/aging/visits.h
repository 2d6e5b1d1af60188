/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Some rings are read on a few short visits, with long gaps between. If the later visits are all
 * warmer than the earlier ones, or at another voltage, the ring is never compared with itself under
 * like conditions. Its curve is then learnt from warm-ups, in which the die, the thermometer and
 * the supply have not settled, and is carried far beyond them. No residual shows that error.
 */
#ifndef VFCAL_MODEL_AGING_VISITS_H
#define VFCAL_MODEL_AGING_VISITS_H

#include "model/aging/aging.h"

/* How much of a fitted ring's correction rests on that alone, as a logarithm; or 0. */
double visits_unchecked_correction(const struct aging *aging);

#endif
