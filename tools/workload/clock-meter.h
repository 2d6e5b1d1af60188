/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Measure the clock that a CPU really gets, by timing a chain of dependent instructions against
 * the system's timer. Other tasks and interrupts only lengthen a lap, so the quick laps count.
 */
#ifndef VFCAL_WORKLOAD_CLOCK_METER_H
#define VFCAL_WORKLOAD_CLOCK_METER_H

#include <stdbool.h>
#include <stddef.h>

#define CLOCK_METER_LAPS 512

/* It keeps the latest laps. */
struct clock_meter {
	size_t n;
	double laps_s[CLOCK_METER_LAPS];
};

struct clock_reading {
	double lap_s; /* the lower quartile; NAN with too few laps */
	double spread; /* of the quicker half, as a share of that */
};

double monotonic_s(void);

void clock_meter_lap(struct clock_meter *meter);
struct clock_reading clock_meter_read(const struct clock_meter *meter);

/* Whether it can show the loss of the share @limit of the clock. */
bool clock_is_steady(struct clock_reading reading, double limit);
/* The least loss that counts: a little under @limit, or more if @stock is not steady; or NAN. */
double clock_failing_loss(struct clock_reading stock, double limit);
bool clock_is_slow(struct clock_reading tried, struct clock_reading stock, double limit);

#endif
