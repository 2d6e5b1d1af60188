// SPDX-License-Identifier: GPL-2.0-only
#include "io/number.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/util.h"

#define MAX_NUMBER_BYTES 64
#define MAX_EXACT_DIGITS 15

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
		      { "\xe2\x80\x93", '-' },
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

static inline const char *add_digits(const char *c, uint64_t *number)
{
	for (unsigned int digit; (digit = (unsigned char)*c - '0') <= 9; c++)
		*number = 10 * *number + digit;
	return c;
}

/* With few digits, one division rounds as strtod() would. */
bool number_parse_plain(const char *text, char mark, double *value)
{
	static const double scales[MAX_EXACT_DIGITS + 1] = { 1e0,  1e1,	 1e2,  1e3, 1e4,  1e5,
							     1e6,  1e7,	 1e8,  1e9, 1e10, 1e11,
							     1e12, 1e13, 1e14, 1e15 };
	const char *first = text + (*text == '-'), *end;
	uint64_t digits = 0;
	size_t n_whole, n_places = 0;

	end = add_digits(first, &digits);
	n_whole = end - first;
	if (mark && *end == mark) {
		first = end + 1;
		end = add_digits(first, &digits);
		n_places = end - first;
	}
	if (*end || !(n_whole + n_places) || n_whole + n_places > MAX_EXACT_DIGITS)
		return false;
	*value = (double)(int64_t)digits / (*text == '-' ? -scales[n_places] : scales[n_places]);
	return true;
}

int number_parse_cell(const char *text, char *mark, double *value)
{
	return number_parse_plain(text, *mark, value) ? 0 : parse_spelled(text, mark, value);
}
