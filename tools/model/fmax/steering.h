/* SPDX-License-Identifier: GPL-2.0-only */
/* Say whether a lot is good enough to steer a board. 'vfcal fit' and the daemon ask the same. */
#ifndef VFCAL_MODEL_FMAX_STEERING_H
#define VFCAL_MODEL_FMAX_STEERING_H

#include "base/message.h"
#include "model/profile/range.h"

#define STEERING_MIN_CHIPS 10
#define STEERING_MIN_VOLTAGES 3
/* A smaller lot steers, but may fail to explain a sound chip. */
#define STEERING_SOUND_CHIPS 30

/* Returns 0, or -EMEDIUMTYPE and what the lot lacks. */
int steering_check_lot(const struct profile *profile, struct message *msg);

/* Where the lot has Fmax and every ring, from @low_c to @high_c. */
struct voltage_range steering_ring_range(const struct profile *profile, double low_c,
					 double high_c);

#endif
