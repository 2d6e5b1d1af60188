// SPDX-License-Identifier: GPL-2.0-only
#include "io/conditions.h"

#include <ctype.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/util.h"
#include "io/csv-split.h"
#include "io/heading-units.h"
#include "io/number.h"

#define DIGITS "0123456789"
#define MAX_DIGITS 9
#define COLDEST_TEST_C 65
#define MINUS_SIGN "\xe2\x88\x92"
/* What office programs make of a hyphen. The last is Windows' en dash, read as Latin-1. */
#define DASHES "\xe2\x80\x90", "\xe2\x80\x91", "\xe2\x80\x93", "\xe2\x80\x94", "\xc2\x96"

#define MEMBER(name) offsetof(struct test_conditions, name)

static const struct name_unit {
	const char *spelling;
	size_t member;
	double scale;
} name_units[] = {
	{ "v", MEMBER(voltage_v), 1 },
	{ "mv", MEMBER(voltage_v), 1e-3 },
	{ "c", MEMBER(temperature_c), 1 },
	{ "degc", MEMBER(temperature_c), 1 },
	{ "\302\260c", MEMBER(temperature_c), 1 },
	{ "\xe2\x84\x83", MEMBER(temperature_c), 1 },
	{ "khz", MEMBER(frequency_mhz), 1e-3 },
	{ "mhz", MEMBER(frequency_mhz), 1 },
	{ "ghz", MEMBER(frequency_mhz), 1e3 },
	{ "hrs", MEMBER(time_s), 3600 },
	{ "hr", MEMBER(time_s), 3600 },
	{ "h", MEMBER(time_s), 3600 },
};

static const struct name_unit *const volts = &name_units[0], *const celsius = &name_units[2];

static bool is_alnum(char c)
{
	return isalnum((unsigned char)c);
}

static bool is_digit(char c)
{
	return isdigit((unsigned char)c);
}

/* Step over the first of @words that stands at *@text. */
static bool skip(const char **text, const char *const *words)
{
	for (; *words; words++) {
		if (!strncasecmp(*text, *words, strlen(*words))) {
			*text += strlen(*words);
			return true;
		}
	}
	return false;
}

#define SKIP(text, ...) skip(text, (const char *const[]){ __VA_ARGS__, NULL })

/* Names avoid the point, so 0.9 V is also 0P9V, 0V9 or 0_9V. @mark is 0 for a whole number. */
static const char *scan_number(const char *text, const char *marks, double *value, char *mark)
{
	size_t n_whole = strspn(text, DIGITS), n_part = 0;
	const char *end = text + n_whole;
	char number[2 * MAX_DIGITS + 2], after;

	*mark = (char)tolower((unsigned char)*end);
	if (*mark && strchr(marks, *mark))
		n_part = strspn(end + 1, DIGITS);
	after = (char)(n_part ? tolower((unsigned char)end[1 + n_part]) : 0);
	if ((*mark == '_' && (n_whole > 1 || after != 'v')) || (*mark == 'v' && isalpha(after)))
		n_part = 0;
	if (!n_whole || n_whole > MAX_DIGITS || n_part > MAX_DIGITS)
		return NULL;
	if (!n_part)
		*mark = 0;
	snprintf(number, sizeof(number), "%.*s.%.*s", (int)n_whole, text, (int)n_part,
		 n_part ? end + 1 : "");
	number_parse(number, value);
	return n_part ? end + 1 + n_part : end;
}

static const struct name_unit *scan_unit(const char **text)
{
	for (size_t i = 0; i < ARRAY_SIZE(name_units); i++) {
		const char *end = *text + (**text == ' ');

		if (SKIP(&end, name_units[i].spelling) && !isalpha((unsigned char)*end)) {
			*text = end;
			return &name_units[i];
		}
	}
	return NULL;
}

/* In "FMAX-1V-25C" the hyphens part the words. In "FMAX_1V-25C" or "FMAX-1V-40C", who knows? */
static bool may_be_minus(const char *name, const char *number, double celsius_value)
{
	if (number == name || number[-1] != '-' || !celsius_value || celsius_value > COLDEST_TEST_C)
		return false;
	return strpbrk(name, "_ ") || celsius_value == 40 || celsius_value == 55;
}

/* Take the condition that starts at @word, and return its end; or NULL. */
static const char *scan_condition(struct test_conditions *at, const char *name, const char *word)
{
	const char *text = word, *number;
	bool of_voltage = SKIP(&text, "vdd", "vcc", "v"),
	     of_heat = !of_voltage && SKIP(&text, "temp", "t=");
	const struct name_unit *unit;
	bool negative;
	double value;
	char mark;

	if (text != word && *text && strchr("=_ ", *text))
		text++;
	else if (text == word)
		SKIP(&text, "t");
	negative = SKIP(&text, "-", MINUS_SIGN, "minus", "neg", "m", "n");
	if (!negative)
		SKIP(&text, "+", "p");
	number = text;
	text = scan_number(number, ".,pv_", &value, &mark);
	if (!text)
		return NULL;
	unit = mark == 'v' ? volts : scan_unit(&text);
	if (!unit && !is_alnum(*text))
		unit = of_heat ? celsius : of_voltage && mark ? volts : NULL;
	if (!unit || (negative && unit->member != celsius->member))
		return NULL;
	value = number_round(value * unit->scale, MAX_DIGITS);
	if (negative)
		value = 0 - value;
	else if (unit->member == celsius->member && may_be_minus(name, number, value))
		value = INFINITY;
	condition_state((double *)((char *)at + unit->member), value);
	return text;
}

static void scan_name(struct test_conditions *at, char rest[TEST_MAX_NAME], const char *name)
{
	/* Some testers add the pin to the name, and some datalogs put the test's number first. */
	const char *text = name, *stop = strstr(name, "<>") ?: name + strlen(name);
	size_t n = 0;

	*at = NO_CONDITIONS;
	while (text < stop && n + 1 < TEST_MAX_NAME) {
		bool is_hyphen = *text == '-' && text > name && is_alnum(text[-1]);
		const char *end = is_hyphen ? NULL : scan_condition(at, name, text);
		size_t n_digits = strspn(text, DIGITS);

		if (!end && text == name && n_digits && text[n_digits] && !is_alnum(text[n_digits]))
			end = text + n_digits;
		if (!end && n && !strncasecmp(text, "at", 2) && text[2] && !is_alnum(text[2]))
			end = text + 2;
		if (end) {
			text = end;
			continue;
		}
		do {
			rest[n++] = *text++;
		} while (is_alnum(text[-1]) && n + 1 < TEST_MAX_NAME &&
			 (is_alnum(*text) || (*text == '.' && is_digit(text[1]))));
	}
	rest[n] = '\0';
}

void conditions_from_name(struct test_conditions *at, char rest[TEST_MAX_NAME], const char *name)
{
	char *plain = xstrdup(name), *out = plain;

	while (*name)
		*out++ = SKIP(&name, DASHES) ? '-' : *name++;
	*out = '\0';
	scan_name(at, rest, plain);
	free(plain);
}

/* Copy the word at *@text, and step over it. */
static void scan_word(const char **text, char word[HEADING_MAX_PLAIN], const char *ends)
{
	size_t length = strcspn(*text, ends);

	snprintf(word, HEADING_MAX_PLAIN, "%.*s", (int)length, *text);
	*text += length;
}

/* @text follows the name of the quantity in @heading. NAN unless it is one possible value. */
static double scan_setting(struct heading *heading, const char *text)
{
	static const char gaps[] = CSV_DELIMITERS " :=\"";
	char unit[HEADING_MAX_PLAIN], mark;
	bool negative, after_comma;
	double value;

	text += strspn(text, " ");
	if (*text == '(' || *text == '[') {
		scan_word(&text, unit, gaps);
		if (heading_take_unit(heading, unit))
			return NAN;
	}
	after_comma = memchr(text, ',', strspn(text, gaps));
	text += strspn(text, gaps);
	negative = SKIP(&text, "-", MINUS_SIGN, DASHES, "m", "n");
	SKIP(&text, "+");
	text = scan_number(text, after_comma ? "." : ".,", &value, &mark);
	if (!text)
		return NAN;
	text += strspn(text, gaps);
	if (is_digit(*text) || *text == '-' || *text == '.' || *text == '/')
		return NAN;
	scan_word(&text, unit, gaps);
	if (heading_is_unit(unit) && heading_take_unit(heading, unit))
		return NAN;
	value = heading_convert(heading, negative ? 0 - value : value);
	return value >= heading->min && value <= heading->max ? value : NAN;
}

void conditions_from_text(struct test_conditions *at, const char *text)
{
	static const char gaps[] = CSV_DELIMITERS " :=\"#([";

	while (*(text += strspn(text, gaps))) {
		char word[HEADING_MAX_PLAIN];
		const char *name = word;
		struct heading heading;
		double value;

		scan_word(&text, word, gaps);
		SKIP(&name, "test", "tst");
		heading_parse(&heading, name);
		value = heading_is_condition(&heading) ? scan_setting(&heading, text) : NAN;
		condition_state(*heading.name == 'v' ? &at->voltage_v : &at->temperature_c, value);
	}
}
