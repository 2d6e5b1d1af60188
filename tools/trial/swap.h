/* SPDX-License-Identifier: GPL-2.0-only */
/* Swap writes to storage past any frozen file system, so it is off for the whole of a tuning. */
#ifndef VFCAL_TRIAL_SWAP_H
#define VFCAL_TRIAL_SWAP_H

#include <stddef.h>

#include "trial/machine.h"

struct swap_areas {
	size_t n;
	struct swap_area *at;
};

/* Swap in zram stays. Call swap_restore() whatever this returns. */
int swap_suspend(struct swap_areas *areas, const struct machine *machine, struct message *msg);
int swap_restore(struct swap_areas *areas, const struct machine *machine, struct message *msg);
/* For a board that is about to restart, and must write nothing. */
void swap_forget(struct swap_areas *areas);

#endif
