/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Find a board's aging from its history of calibrations. The delay is the self-test's where the
 * board has one, and otherwise the period of its rings. Each record gives a row, in the same order.
 */
#ifndef VFCAL_MODEL_AGING_BOARD_AGING_H
#define VFCAL_MODEL_AGING_BOARD_AGING_H

#include "model/aging/aging.h"
#include "model/profile/profile.h"
#include "model/record.h"

void board_aging_of_rings(struct aging *aging, const struct record *records, size_t n,
			  const struct layout *layout);
/* The aging counts from @fuses. The calibrations have corrected the delays already. */
void board_aging_of_self_test(struct aging *aging, const struct record *records, size_t n,
			      const struct sample *fuses);

#endif
