/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Say how an emulated chip fails under test workloads, which reach only the paths of delay_ps and
 * cause half the droop. The numbers are an assumption. Nothing that chooses a voltage may use them.
 */
#ifndef VFCAL_SIM_FAILURE_H
#define VFCAL_SIM_FAILURE_H

#include "base/rng.h"
#include "sim/chip.h"

#define FAILURE_DEFAULT_HANG_SHARE 0.2

enum failure { FAILURE_WRONG_RESULT, FAILURE_HANG };

/* How far the voltage of @at is below what the workloads need at @clock_mhz; 0 if it is enough. */
double failure_shortfall_v(const struct chip *chip, const struct chip_point *at, double clock_mhz);

/* Errors a second: 10^(s/3) an hour with the rail s mV short, and otherwise none. */
double failure_rate_hz(const struct chip *chip, const struct chip_point *at, double clock_mhz);

/* The time to the next error, or INFINITY. Errors have no memory: draw again at a new rate. */
double failure_draw_wait_s(struct rng *rng, double rate_hz);
enum failure failure_draw_kind(struct rng *rng, double hang_share);

#endif
