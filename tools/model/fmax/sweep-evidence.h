/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Turn a board's sweep and fuses into the estimator's evidence. The lot is new, so a worn chip is
 * shown to it as a new chip at less supply, by what its wear is worth. The table that results is
 * that of the chip when it was new.
 */
#ifndef VFCAL_MODEL_FMAX_SWEEP_EVIDENCE_H
#define VFCAL_MODEL_FMAX_SWEEP_EVIDENCE_H

#include "model/fmax/evidence.h"
#include "model/fmax/wear.h"

/* The fuses have Fmax as well as each instrument. */
#define SWEEP_MAX_READINGS ((SWEEP_MAX_POINTS + 1) * MAX_INSTRUMENTS + 1)

struct sweep_evidence {
	struct evidence evidence; /* points into the rest */
	struct reading_key keys[SWEEP_MAX_READINGS];
	double logs[SWEEP_MAX_READINGS];
	struct reading_noise noise[SWEEP_MAX_READINGS];
};

void sweep_evidence_gather(struct sweep_evidence *gathered, const struct sweep_fit *fit,
			   const struct wear *wear);

#endif
