// SPDX-License-Identifier: GPL-2.0-only
#include "io/number.h"

#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/util.h"

#define MAX_NUMBER_BYTES 64
#define MAX_EXACT_DIGITS 15
#define MAX_FLOAT_DIGITS 9
#define MAX_EXACT_POWER 22

static const double powers[MAX_EXACT_POWER + 1] = { 1e0,  1e1,	1e2,  1e3,  1e4,  1e5,	1e6,  1e7,
						    1e8,  1e9,	1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
						    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22 };

int number_exponent(double value)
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

static inline double round_to_places(double value, int places)
{
	if (abs(places) > MAX_EXACT_POWER)
		return value;
	if (places < 0)
		return rint(value / powers[-places]) * powers[-places];
	return rint(value * powers[places]) / powers[places];
}

double number_round(double value, int digits)
{
	return round_to_places(value, digits - 1 - number_exponent(value));
}

double number_from_float(float value)
{
	int exponent = number_exponent(value);

	for (int digits = FLT_DIG; digits <= MAX_FLOAT_DIGITS; digits++) {
		double decimal = round_to_places(value, digits - 1 - exponent);

		/* A decimal that is halfway between two floats may have become either. */
		if ((float)(decimal + (value - decimal) * 1e-6) == value)
			return decimal;
	}
	return value;
}

bool number_parse(const char *text, double *value)
{
	char *end;

	if (text[strspn(text, "0123456789+-.eE")])
		return false;
	*value = strtod(text, &end);
	return end != text && !*end && isfinite(*value);
}

bool number_is_missing(const char *text)
{
	static const char *const words[] = { "-",    "na",   "n/a", "#n/a", "nan",
					     "null", "none", "--",  "---" };

	if (!*text)
		return true;
	if (isdigit((unsigned char)*text))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (!strcasecmp(text, words[i]))
			return true;
	return false;
}

/* Typographic minus signs and spaces become plain ones. */
static bool to_ascii(char *out, const char *text)
{
	static const struct {
		const char *from;
		char to;
	} signs[] = { { "\xe2\x88\x92", '-' },
		      { "\xc2\xa0", ' ' },
		      { "\xe2\x80\xaf", ' ' },
		      { "\xe2\x80\x99", '\'' } };

	if (strlen(text) >= MAX_NUMBER_BYTES)
		return false;
	while (*text) {
		size_t used = 1;

		*out = *text;
		for (size_t i = 0; (*text & 0x80) && i < ARRAY_SIZE(signs); i++) {
			if (!strncmp(text, signs[i].from, strlen(signs[i].from))) {
				*out = signs[i].to;
				used = strlen(signs[i].from);
			}
		}
		text += used;
		out++;
	}
	*out = '\0';
	return true;
}

/* Could the sign at @at separate thousands? */
static bool is_grouping(const char *text, const char *at)
{
	const char *first = text + (*text == '-' || *text == '+');
	size_t lead = strspn(first, "0123456789");

	return lead >= 1 && lead <= 3 && *first != '0' && strspn(at + 1, "0123456789") == 3 &&
	       at[4] != 'e' && at[4] != 'E';
}

/* The decimal mark that this number shows when taken alone, or 0. */
static char own_mark(const char *text)
{
	const char *point = strrchr(text, '.'), *comma = strrchr(text, ',');
	const char *last = point && (!comma || point > comma) ? point : comma;

	if (!last || strchr(text, *last) != last)
		return 0;
	return *last;
}

/* Digits and at most one @mark. With few digits, one division rounds as strtod() would. */
static bool parse_simple(const char *text, char mark, double *value)
{
	const char *c = text + (*text == '-');
	uint64_t digits = 0, scale = 1;
	int n = 0;

	for (; *c >= '0' && *c <= '9' && n < MAX_EXACT_DIGITS; c++, n++)
		digits = 10 * digits + (*c - '0');
	if (mark && *c == mark)
		for (c++; *c >= '0' && *c <= '9' && n < MAX_EXACT_DIGITS; c++, n++, scale *= 10)
			digits = 10 * digits + (*c - '0');
	*value = (*text == '-' ? -(double)digits : (double)digits) / (double)scale;
	return n && !*c;
}

static int parse_spelled(const char *text, char *mark, double *value)
{
	char ascii[MAX_NUMBER_BYTES] = "", plain[MAX_NUMBER_BYTES] = "", *out = plain, decimal;
	bool fraction = false;

	*value = NAN;
	if (number_is_missing(text))
		return 0;
	if (!to_ascii(ascii, text))
		return -EINVAL;

	decimal = (char)(*mark ? *mark : own_mark(ascii));
	for (const char *c = ascii; *c; c++) {
		if (*c == decimal) {
			*out++ = '.';
			fraction = true;
		} else if (!strchr(".,' ", *c)) {
			*out++ = *c;
		} else if (fraction || !is_grouping(ascii, c)) {
			return *mark && own_mark(ascii) == *c ? -EDOM : -EINVAL;
		}
	}
	if (!number_parse(plain, value))
		return -EINVAL;
	if (fraction)
		*mark = decimal;
	return 0;
}

int number_parse_cell(const char *text, char *mark, double *value)
{
	return parse_simple(text, *mark, value) ? 0 : parse_spelled(text, mark, value);
}
