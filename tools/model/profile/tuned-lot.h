/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A tuned lot is made of boards that each found their own lowest passing voltages. They did so at
 * about one temperature, at the frequencies of one OPP table, and never below their floor.
 */
#ifndef VFCAL_MODEL_PROFILE_TUNED_LOT_H
#define VFCAL_MODEL_PROFILE_TUNED_LOT_H

#include "base/readings.h"
#include "model/profile/lot.h"

bool readings_are_tuned(const struct readings *readings);

/* Give @lot its one temperature, and say how far the boards were from it. */
int tuned_lot_find_temperature(struct lot *lot, const struct readings *readings,
			       struct message *msg);

/* Fill in one board's Fmax at every voltage of the grid. @rows are all of that board's. */
int tuned_lot_take_board(struct lot *lot, size_t chip, struct reading *const *rows, size_t n,
			 const char *file, struct message *msg);

#endif
