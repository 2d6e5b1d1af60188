// SPDX-License-Identifier: GPL-2.0-only
#include "sim/instruments.h"

#include <math.h>

#define NOISE 0.0003
/* Rounding to whole degrees adds the other half. */
#define MAX_THERMOMETER_ERROR_C 2.5
/* Code 128 is this many steps short, so it is quicker than code 127. */
#define LINE_DIP_STEPS 1.775
/* The gates that close the line into a ring. */
#define LINE_LOOP_STEPS 9
#define STUCK_MHZ 500
#define OVERFLOWING_MHZ 1e5
#define FAST_RING 1.05
#define LYING_SENSOR 1.1
#define SPIKE_SHARE 0.5
#define SPIKE_C 254
#define LIE_C 40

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

uint32_t instruments_count(double ring_mhz, uint32_t gate_cycles)
{
	return (uint32_t)fmin(round(ring_mhz * gate_cycles / INSTRUMENTS_REF_MHZ), UINT32_MAX);
}

static double faulty_path_mhz(enum fault fault, double mhz)
{
	switch (fault) {
	case FAULT_RING_DEAD:
		return 0;
	case FAULT_RING_STUCK:
		return STUCK_MHZ;
	case FAULT_RING_OVERFLOW:
		return OVERFLOWING_MHZ;
	case FAULT_RING_FAST:
		return mhz * FAST_RING;
	default:
		return mhz;
	}
}

/* Faults strike the first path ring and the first sensor. */
double instruments_ring_mhz(struct instruments *instruments, size_t value)
{
	size_t sensor = layout_tv(chip_layout(instruments->die->chip), 0, 0);
	double mhz = noisy(instruments, true_value(instruments, value));
	enum fault fault = instruments->die->fault;

	if (value < sensor)
		return value == layout_path(0) ? faulty_path_mhz(fault, mhz) : mhz;
	if (fault == FAULT_SENSOR_LIE && value < sensor + RINGS_PER_SENSOR)
		return mhz * LYING_SENSOR;
	if (fault == FAULT_SENSOR_SPIKE && value == sensor &&
	    rng_uniform(&instruments->noise, 0, 1) < SPIKE_SHARE)
		return mhz * 2;
	return mhz;
}

double instruments_line_mhz(struct instruments *instruments, unsigned int code)
{
	double lap_ps = (line_steps(code) + LINE_LOOP_STEPS) * true_value(instruments, VALUE_STEP);

	return noisy(instruments, 1e6 / (2 * lap_ps));
}

bool instruments_self_test(struct instruments *instruments, double period_ps, unsigned int code)
{
	double line_ps = line_steps(code) * true_value(instruments, VALUE_STEP);

	if (instruments->die->fault == FAULT_SELF_TEST_PASSES)
		return true;
	return noisy(instruments, true_value(instruments, VALUE_DELAY)) <= period_ps - line_ps;
}

int instruments_thermometer_c(const struct instruments *instruments)
{
	const struct die *die = instruments->die;

	if (die->fault == FAULT_THERMOMETER_SPIKE)
		return SPIKE_C;
	return (int)lround(die->temperature_c.value + instruments->thermometer_error_c) +
	       (die->fault == FAULT_THERMOMETER_LIE ? LIE_C : 0);
}
