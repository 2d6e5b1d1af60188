/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Estimate how far each instrument has worn since the fuses were blown. Wear is stated as the rise
 * in voltage that would undo it.
 */
#ifndef VFCAL_MODEL_FMAX_WEAR_H
#define VFCAL_MODEL_FMAX_WEAR_H

#include "model/fmax/sweep-fit.h"

struct wear {
	size_t n_instruments; /* 0: nothing is known */
	double instrument_v[MAX_INSTRUMENTS];
};

/* Fails, naming the instrument, if one is stuck or shows less wear than @remembered. */
int wear_estimate(struct wear *wear, const struct sweep_fit *fit, const struct wear *remembered,
		  struct message *msg);

/* Move @remembered part of the way to @wear, so that one odd reading cannot set the bar. */
void wear_remember(struct wear *remembered, const struct wear *wear);

/*
 * The mean of the instruments that agree with the worst one; never negative. An instrument may hide
 * wear, as a ring that stands idle does, so one that shows far less than another is not believed.
 */
double wear_mean_v(const struct wear *wear);

/* Put that into words in @warning, if any instrument is not believed at all. */
void wear_describe_disagreement(const struct wear *wear, size_t n_rings, struct message *warning);

/* The noise to allow on an instrument that is not fully believed; otherwise 0. */
double wear_distrust_v(const struct wear *wear, size_t instrument);

#endif
