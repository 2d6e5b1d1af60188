// SPDX-License-Identifier: GPL-2.0-only
#include "emul/instruments.h"

#include <math.h>

#define NOISE 0.0003
/* Rounding to whole degrees adds the other half. */
#define MAX_THERMOMETER_ERROR_C 2.5
/* Code 128 is this many steps short, so it is quicker than code 127. */
#define LINE_DIP_STEPS 1.775
/* The gates that close the line into a ring. */
#define LINE_LOOP_STEPS 9

void instruments_init(struct instruments *instruments, const struct die *die, uint64_t seed)
{
	struct rng process = { chip_id(die->chip) };

	instruments->die = die;
	instruments->thermometer_error_c = rng_uniform(&process, -1, 1) * MAX_THERMOMETER_ERROR_C;
	instruments->noise.state = rng_next(&process) ^ seed;
}

static double true_value(const struct instruments *instruments, size_t value)
{
	struct chip_point at = die_point(instruments->die);

	return chip_value(instruments->die->chip, value, &at);
}

static double noisy(struct instruments *instruments, double value)
{
	return value * (1 + NOISE * rng_gaussian(&instruments->noise));
}

static double line_steps(unsigned int code)
{
	return code < 128 ? code : code - LINE_DIP_STEPS;
}

double instruments_ring_mhz(struct instruments *instruments, size_t value)
{
	return noisy(instruments, true_value(instruments, value));
}

double instruments_line_mhz(struct instruments *instruments, unsigned int code)
{
	double lap_ps = (line_steps(code) + LINE_LOOP_STEPS) * true_value(instruments, VALUE_STEP);

	return noisy(instruments, 1e6 / (2 * lap_ps));
}

bool instruments_self_test(struct instruments *instruments, double period_ps, unsigned int code)
{
	double line_ps = line_steps(code) * true_value(instruments, VALUE_STEP);

	return noisy(instruments, true_value(instruments, VALUE_DELAY)) <= period_ps - line_ps;
}

int instruments_thermometer_c(const struct instruments *instruments)
{
	return (int)lround(instruments->die->temperature_c.value +
			   instruments->thermometer_error_c);
}
