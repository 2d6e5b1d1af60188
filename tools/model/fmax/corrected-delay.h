/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The corrected delay is what a board's self-test would read now at the point of its fuses. Every
 * instrument helps to find it.
 */
#ifndef VFCAL_MODEL_FMAX_CORRECTED_DELAY_H
#define VFCAL_MODEL_FMAX_CORRECTED_DELAY_H

#include "model/fmax/wear.h"

/* With no self-test, the result is NAN. */
double corrected_delay_ps(const struct sweep_fit *fit, const struct sample *fuses,
			  const struct wear *wear);

#endif
