/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Condensation replaces a lot's chips by stand-ins. The chips are sorted into groups of similar
 * ones, and only each group's mean and covariance are kept. The groups together follow the bends of
 * Fmax from fast chips to slow ones, which one covariance for the whole lot would miss.
 */
#ifndef VFCAL_MODEL_PROFILE_CONDENSE_H
#define VFCAL_MODEL_PROFILE_CONDENSE_H

#include "model/profile/profile.h"

/* Make a profile from those of the real @chips that @keep marks, or from all if it is NULL. */
void condense_lot(struct profile *profile, const struct profile *chips, const bool *keep);

#endif
