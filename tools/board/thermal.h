/* SPDX-License-Identifier: GPL-2.0-only */
/* Read the limits of the thermal zones, above which the kernel throttles or shuts down. */
#ifndef VFCAL_BOARD_THERMAL_H
#define VFCAL_BOARD_THERMAL_H

#include "base/message.h"

/*
 * How far the zone that is nearest to a limit is below it, with that limit in @which; INFINITY if
 * no zone has any. A trip point that only starts a fan is no limit.
 */
double thermal_headroom_c(const char *root, struct message *which);

#endif
