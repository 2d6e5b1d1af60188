/* SPDX-License-Identifier: GPL-2.0-only */
/* Impute the readings that a lot lacks, so that the estimators see a full grid. */
#ifndef VFCAL_MODEL_PROFILE_IMPUTE_H
#define VFCAL_MODEL_PROFILE_IMPUTE_H

#include "model/profile/profile.h"

/*
 * Fill every cell that @profile marks as filled. Each value must be measured at some point, as
 * profile_has_point() has it.
 */
void impute_missing(struct profile *profile);

#endif
