/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Impute the readings that a lot lacks, so that the estimators see a full grid, and work out how
 * far each point can be trusted.
 */
#ifndef VFCAL_MODEL_PROFILE_IMPUTE_H
#define VFCAL_MODEL_PROFILE_IMPUTE_H

#include "model/profile/lot.h"

/*
 * Fill every cell that @lot marks as filled, and set each point's support. A value that counts as
 * measured at no point is dropped. It may be called again once chips have been left out.
 */
void impute_missing(struct lot *lot);

/* Call once, afterwards: add what the holes leave uncertain to the doubt about Fmax. */
void impute_add_doubt(struct lot *lot);

#endif
