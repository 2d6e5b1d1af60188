/* SPDX-License-Identifier: GPL-2.0-only */
/* Find the conditions of a test in its name, or in a line of free text. */
#ifndef VFCAL_IO_CONDITIONS_H
#define VFCAL_IO_CONDITIONS_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Each is NAN where it is not known. */
struct test_conditions {
	double voltage_v, temperature_c;
	double frequency_mhz; /* of a Vmin search or a shmoo */
	double time_s; /* of a log, or of a read point in a burn-in */
};

#define NO_CONDITIONS ((struct test_conditions){ NAN, NAN, NAN, NAN })

/* Take from @fallback what @at lacks. */
static inline void conditions_fill(struct test_conditions *at,
				   const struct test_conditions *fallback)
{
	if (isnan(at->voltage_v))
		at->voltage_v = fallback->voltage_v;
	if (isnan(at->temperature_c))
		at->temperature_c = fallback->temperature_c;
	if (isnan(at->frequency_mhz))
		at->frequency_mhz = fallback->frequency_mhz;
	if (isnan(at->time_s))
		at->time_s = fallback->time_s;
}

/* State @value, unless it is NAN. Two that differ give INFINITY. */
static inline void condition_state(double *condition, double value)
{
	if (!isnan(value))
		*condition = isnan(*condition) || *condition == value ? value : INFINITY;
}

/* Two unknown conditions are the same. */
static inline bool condition_is_same(double a, double b)
{
	uint64_t a_bits, b_bits;

	/* The bits settle nearly every case at once, NAN too. */
	memcpy(&a_bits, &a, sizeof(a));
	memcpy(&b_bits, &b, sizeof(b));
	return a_bits == b_bits || a == b || (isnan(a) && isnan(b));
}

static inline bool conditions_are_same(const struct test_conditions *a,
				       const struct test_conditions *b)
{
	return condition_is_same(a->voltage_v, b->voltage_v) &&
	       condition_is_same(a->temperature_c, b->temperature_c) &&
	       condition_is_same(a->frequency_mhz, b->frequency_mhz) &&
	       condition_is_same(a->time_s, b->time_s);
}

#define TEST_MAX_NAME 256

/*
 * Part a name such as "RO0_0.90V_-40C" into its conditions and the @rest. A condition that can be
 * read in two ways, as in "FMAX_0.9V-40C", is INFINITY.
 */
void conditions_from_name(struct test_conditions *at, char rest[TEST_MAX_NAME], const char *name);

/* Add what "VDD = 0.9 V, Temp: 85" says to @at. One that contradicts @at becomes INFINITY. */
void conditions_from_text(struct test_conditions *at, const char *text);

#endif
