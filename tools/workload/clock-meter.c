// SPDX-License-Identifier: GPL-2.0-only
#include "workload/clock-meter.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* About 0.1 ms: long for a timer of 24 MHz, and short enough that most laps miss the tick. */
#define LAP_STEPS 49152
#define LEAST_LAPS 16
/* As shares of the loss that fails. */
#define STEADY_SPREAD 0.4
#define FAILING_LOSS 0.8
/* A clock that is itself a ring may be unsteady, and must still not slow down without end. */
#define FAILING_SPREADS 4

static double read_s(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

double monotonic_s(void)
{
	return read_s(CLOCK_MONOTONIC);
}

void clock_meter_lap(struct clock_meter *meter)
{
	/* NTP may slew the other clocks. */
	double start_s = read_s(CLOCK_MONOTONIC_RAW);
	uint32_t word = 1;

	for (int i = 0; i < LAP_STEPS; i++) {
		word = word * word + 1;
		/* The compiler must neither shorten the chain nor move it past the timer. */
		__asm__ volatile("" : "+r"(word));
	}
	meter->laps_s[meter->n++ % CLOCK_METER_LAPS] = read_s(CLOCK_MONOTONIC_RAW) - start_s;
}

static int by_length(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

struct clock_reading clock_meter_read(const struct clock_meter *meter)
{
	size_t n = meter->n < CLOCK_METER_LAPS ? meter->n : CLOCK_METER_LAPS;
	double laps_s[CLOCK_METER_LAPS];

	memcpy(laps_s, meter->laps_s, sizeof(laps_s));
	qsort(laps_s, n, sizeof(*laps_s), by_length);
	/* A timer that only counts ticks gives laps of no length. */
	if (n < LEAST_LAPS || !(laps_s[n / 10] > 0))
		return (struct clock_reading){ NAN, NAN };
	return (struct clock_reading){ laps_s[n / 4],
				       (laps_s[n * 2 / 5] - laps_s[n / 10]) / laps_s[n / 4] };
}

bool clock_is_steady(struct clock_reading reading, double limit)
{
	return reading.spread < STEADY_SPREAD * limit;
}

double clock_failing_loss(struct clock_reading stock, double limit)
{
	return clock_is_steady(stock, limit) ? FAILING_LOSS * limit :
					       FAILING_SPREADS * stock.spread;
}

bool clock_is_slow(struct clock_reading tried, struct clock_reading stock, double limit)
{
	return 1 - stock.lap_s / tried.lap_s >= clock_failing_loss(stock, limit);
}
