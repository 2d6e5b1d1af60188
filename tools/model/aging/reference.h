/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A reference is a ring or a control part that is read beside the chip, and does not wear. What
 * moves both, such as the tester, the supply or the clock that gates the counter, is taken out.
 */
#ifndef VFCAL_MODEL_AGING_REFERENCE_H
#define VFCAL_MODEL_AGING_REFERENCE_H

#include "model/aging/aging.h"

/* Set what each row shares with the mean of @references; NAN where one of them was not read. */
void reference_apply(struct aging *aging, const struct aging *references, size_t n);

#endif
