// SPDX-License-Identifier: GPL-2.0-only
/* Round numbers to decimal digits, and print them. number.c parses them. */
#include <endian.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/number.h"

#define MAX_FLOAT_DIGITS 9
#define MAX_EXACT_POWER 22
/* Up to here, a float is never near two multiples of 1000. */
#define MAX_WHOLE_FLOAT 8e9f
#define PRINTED_DIGITS 10
/* With one more, %g would print an exponent. */
#define MAX_QUICK_PLACES (PRINTED_DIGITS + 3)
#define WORD_DIGITS 8
#define WORD_LIMIT 100000000

static const double powers[MAX_EXACT_POWER + 1] = { 1e0,  1e1,	1e2,  1e3,  1e4,  1e5,	1e6,  1e7,
						    1e8,  1e9,	1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
						    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22 };

static inline int exponent_of(double value)
{
	double size = fabs(value);
	uint64_t bits;
	int exponent;

	if (size < 1) {
		for (exponent = 0;
		     size && exponent < MAX_EXACT_POWER && size * powers[exponent] < 1;)
			exponent++;
		return -exponent;
	}
	/* The power of two, times log10(2) as 1233 / 4096, is right or one too small. */
	memcpy(&bits, &size, sizeof(bits));
	exponent = ((int)(bits >> (DBL_MANT_DIG - 1)) - (DBL_MAX_EXP - 1)) * 1233 / 4096;
	return exponent >= MAX_EXACT_POWER ? MAX_EXACT_POWER :
					     exponent + (size >= powers[exponent + 1]);
}

int number_exponent(double value)
{
	return exponent_of(value);
}

static inline double round_to_places(double value, int places)
{
	if (abs(places) > MAX_EXACT_POWER)
		return value;
	if (places <= 0)
		return rint(value / powers[-places]) * powers[-places];
	return rint(value * powers[places]) / powers[places];
}

double number_round(double value, int digits)
{
	return round_to_places(value, digits - 1 - exponent_of(value));
}

/* The multiple of @step that is nearest to @whole, if it is within @reach; or else @otherwise. */
static inline int64_t rounded_within(int64_t whole, int64_t step, int64_t reach, int64_t otherwise)
{
	int64_t rounded = (whole + step / 2) / step * step;

	return llabs(rounded - whole) <= reach ? rounded : otherwise;
}

/* STDF has frequencies in hertz, and floats that large are whole: integers do it with no branch. */
static double from_whole_float(int64_t whole)
{
	int64_t half_step = 1LL << (63 - __builtin_clzll(whole - 1) - FLT_MANT_DIG);
	int64_t best = rounded_within(whole, 10, half_step, whole);

	best = rounded_within(whole, 100, half_step, best);
	return (double)rounded_within(whole, 1000, half_step, best);
}

double number_from_float(float value)
{
	int exponent;

	if (value > 1 << FLT_MANT_DIG && value < MAX_WHOLE_FLOAT)
		return from_whole_float((int64_t)value);
	exponent = exponent_of(value);
	for (int digits = FLT_DIG; digits <= MAX_FLOAT_DIGITS; digits++) {
		double decimal = round_to_places(value, digits - 1 - exponent);

		/* A decimal that is halfway between two floats may have become either. */
		if ((float)(decimal + (value - decimal) * 1e-6) == value)
			return decimal;
	}
	return value;
}

/*
 * The eight digits of @n, one to a byte, with the first in the lowest. Each step halves all the
 * groups of digits at once: 10486 >> 20 divides by 100, and 103 >> 10 by 10.
 */
static inline uint64_t spread_digits(uint32_t n)
{
	uint64_t groups = n / 10000 | (uint64_t)(n % 10000) << 32;
	uint64_t high = groups * 10486 >> 20 & 0x0000007f0000007f;

	groups = high | (groups - 100 * high) << 16;
	high = groups * 103 >> 10 & 0x000f000f000f000f;
	return high | (groups - 10 * high) << 8;
}

static inline void put_digits(char *text, uint64_t digits)
{
	digits = htole64(digits | 0x3030303030303030);
	memcpy(text, &digits, sizeof(digits));
}

static inline char *put_whole(char *text, uint32_t whole)
{
	uint64_t digits = spread_digits(whole);
	int n_zeros = __builtin_ctzll(digits | 1ULL << 56) / 8;

	put_digits(text, digits >> 8 * n_zeros);
	return text + WORD_DIGITS - n_zeros;
}

/* Write sixteen places of @fraction, which is not zero. Returns the end of its last digit. */
static inline char *put_places(char *text, uint64_t fraction)
{
	uint64_t digits = spread_digits(fraction / WORD_LIMIT);

	if (fraction % WORD_LIMIT) {
		put_digits(text, digits);
		text += WORD_DIGITS;
		digits = spread_digits(fraction % WORD_LIMIT);
	}
	put_digits(text, digits);
	return text + WORD_DIGITS - __builtin_clzll(digits) / 8;
}

/*
 * What printf() would give, in a fraction of its time, as no loop depends on the digits. NULL for
 * the rare number that is too large, too long or too near a tie.
 */
static inline char *format_quickly(char *text, double value, int decimals)
{
	int places = decimals < 0 ? PRINTED_DIGITS - 1 - exponent_of(value) : decimals;
	double size = fabs(value), scaled;
	int64_t fraction;
	int32_t whole;

	if (!(size < WORD_LIMIT - 1) || places < 0 || places > MAX_QUICK_PLACES)
		return NULL;
	whole = (int32_t)size;
	scaled = (size - whole) * powers[places];
	fraction = (int64_t)(scaled + 0.5);
	if (scaled > 1e10 || fabs(scaled - (double)fraction) > 0.49999)
		return NULL;
	if ((double)fraction == powers[places]) {
		whole++;
		fraction = 0;
	}
	*text = '-';
	text = put_whole(text + (value < 0 && (whole || fraction)), whole);
	*text = '.';
	memset(text + 1, '0', MAX_QUICK_PLACES);
	if (fraction) {
		char *end = put_places(text + 1,
				       fraction * (int64_t)powers[2 * WORD_DIGITS - places]);

		if (decimals < 0)
			return end;
	}
	return decimals > 0 ? text + 1 + decimals : text;
}

static char *format_slowly(char *text, double value, int decimals)
{
	if (decimals < 0)
		snprintf(text, NUMBER_MAX_TEXT, "%.*g", PRINTED_DIGITS, value);
	else
		snprintf(text, NUMBER_MAX_TEXT, "%.*f", decimals, value);
	if (*text == '-' && !text[strspn(text, "-0.")])
		memmove(text, text + 1, strlen(text));
	return text + strlen(text);
}

char *number_format(char text[NUMBER_MAX_TEXT], double value, int decimals)
{
	char *end = format_quickly(text, value, decimals) ?: format_slowly(text, value, decimals);

	*end = '\0';
	return end;
}
