// SPDX-License-Identifier: GPL-2.0-only
#include "io/timestamp.h"

#include <ctype.h>
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "base/util.h"

#define DIGITS "0123456789"

struct stamp {
	int n, number[3], n_digits[3]; /* of the date, as written */
	char separator;
	int month; /* if given by name */
	bool timed;
	int hour, minute, zone_minutes;
	double second;
};

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static int take_digits(const char **text, int most)
{
	int value = 0;

	for (; most && is_digit(**text); most--)
		value = 10 * value + *(*text)++ - '0';
	return value;
}

static void take_clock(struct stamp *stamp, const char **text)
{
	stamp->timed = true;
	stamp->hour = take_digits(text, 2);
	*text += **text == ':';
	stamp->minute = take_digits(text, 2);
	*text += **text == ':';
	stamp->second = take_digits(text, 2);
	if ((**text == '.' || **text == ',') && is_digit((*text)[1])) {
		double place = 1;

		for (++*text; is_digit(**text); ++*text) {
			place /= 10;
			stamp->second += place * (**text - '0');
		}
	}
}

static bool take_zone(struct stamp *stamp, const char **text)
{
	int sign = *(*text)++ == '-' ? -1 : 1, hours = take_digits(text, 2);

	*text += **text == ':';
	stamp->zone_minutes = sign * (60 * hours + take_digits(text, 2));
	return hours <= 14 && !is_digit(**text);
}

static bool take_field(struct stamp *stamp, const char **text, int n_digits)
{
	if (stamp->n == 3 || n_digits > 4)
		return false;
	stamp->n_digits[stamp->n] = n_digits;
	stamp->number[stamp->n++] = take_digits(text, n_digits);
	if (stamp->n == 1)
		stamp->separator = **text;
	return true;
}

static bool take_number(struct stamp *stamp, const char **text)
{
	int n_digits = (int)strspn(*text, DIGITS);

	if (!stamp->timed && ((*text)[n_digits] == ':' || (stamp->n == 3 && n_digits >= 4))) {
		take_clock(stamp, text);
		return !is_digit(**text);
	}
	if (!stamp->n && (n_digits == 8 || n_digits == 14))
		return take_field(stamp, text, 4) && take_field(stamp, text, 2) &&
		       take_field(stamp, text, 2);
	return take_field(stamp, text, n_digits);
}

/* Its place in @names, from 1, if @word is one of them or at least @least letters of it. */
static int find_word(const char *word, size_t length, size_t least, const char *const *names)
{
	for (int i = 0; names[i]; i++)
		if ((length >= least || length == strlen(names[i])) &&
		    !strncasecmp(word, names[i], length))
			return i + 1;
	return 0;
}

static bool take_word(struct stamp *stamp, const char **text)
{
	static const char *const months[] = { "january",   "february", "march",	   "april",
					      "may",	   "june",     "july",	   "august",
					      "september", "october",  "november", "december",
					      NULL };
	static const char *const fillers[] = { "monday", "tuesday",  "wednesday", "thursday",
					       "friday", "saturday", "sunday",	  "t",
					       "z",	 "utc",	     "gmt",	  "st",
					       "nd",	 "rd",	     "th",	  NULL };
	static const char *const halves[] = { "am", "pm", NULL };
	const char *word = *text;
	size_t length = 0;
	int half;

	while (isalpha((unsigned char)word[length]))
		length++;
	*text += length;
	half = find_word(word, length, 2, halves);
	if (half) {
		bool valid = stamp->hour >= 1 && stamp->hour <= 12;

		stamp->hour = stamp->hour % 12 + 12 * (half - 1);
		return valid;
	}
	if (find_word(word, length, 3, fillers))
		return true;
	if (stamp->month)
		return false;
	stamp->month = find_word(word, length, 3, months);
	return stamp->month;
}

static bool take_all(struct stamp *stamp, const char *text)
{
	bool ok = true;

	while (ok && *text) {
		if (is_digit(*text))
			ok = take_number(stamp, &text);
		else if (isalpha((unsigned char)*text))
			ok = take_word(stamp, &text);
		else if (stamp->timed && (*text == '+' || *text == '-') && is_digit(text[1]))
			ok = take_zone(stamp, &text);
		else if (!strncmp(text, "\xe2\x80\xaf", 3)) /* the narrow space before AM */
			text += 3;
		else
			ok = strchr(" ,./-_", *text++);
	}
	return ok && stamp->n == (stamp->month ? 2 : 3);
}

/* Two numbers that may be day and month either way round. */
static int order_day_and_month(const struct stamp *stamp, enum date_order *order, struct tm *date)
{
	int first = stamp->number[0], second = stamp->number[1];
	enum date_order shown = first > 12  ? DATE_DAY_FIRST :
				second > 12 ? DATE_MONTH_FIRST :
					      *order;

	if (first > 12 && second > 12)
		return -EINVAL;
	if (*order && shown != *order)
		return -ERANGE;
	*order = shown;
	/* Only those who put the day first use dots. */
	if (!shown && first != second && stamp->separator != '.')
		return -EDOM;
	date->tm_mday = shown == DATE_MONTH_FIRST ? second : first;
	date->tm_mon = shown == DATE_MONTH_FIRST ? first : second;
	return 0;
}

static int find_date(const struct stamp *stamp, enum date_order *order, struct tm *date)
{
	bool year_first = stamp->n_digits[0] == 4;
	int year_at = year_first ? 0 : stamp->n - 1, year = stamp->number[year_at];

	if (stamp->n_digits[year_at] % 2)
		return -EINVAL;
	if (stamp->n_digits[year_at] == 2)
		year += year < 70 ? 2000 : 1900;
	date->tm_year = year - 1900;
	if (!stamp->month && !year_first)
		return order_day_and_month(stamp, order, date);
	date->tm_mon = stamp->month ? stamp->month : stamp->number[1];
	date->tm_mday = stamp->number[year_first ? stamp->n - 1 : 0];
	return 0;
}

double timestamp_unix_unit_s(const char *text)
{
	size_t n = strspn(text, DIGITS);
	const char *rest = text + n + (text[n] == '.');

	if (rest[strspn(rest, DIGITS)] || (n != 9 && n != 10 && n != 12 && n != 13))
		return 0;
	return n > 10 ? 1e-3 : 1;
}

static bool parse_epoch(const char *text, double *time_s)
{
	double unit_s = timestamp_unix_unit_s(text);

	if (unit_s)
		*time_s = strtod(text, NULL) / (1 / unit_s);
	return unit_s;
}

int timestamp_parse(const char *text, enum date_order *order, double *time_s)
{
	struct stamp stamp = {};
	struct tm date = {};
	int err, day, month;

	if (parse_epoch(text, time_s))
		return 0;
	if (!take_all(&stamp, text) || stamp.hour > 23 || stamp.minute > 59 || stamp.second >= 61)
		return -EINVAL;
	err = find_date(&stamp, order, &date);
	if (err)
		return err;
	day = date.tm_mday;
	month = --date.tm_mon;
	*time_s = (double)timegm(&date) + 3600 * stamp.hour +
		  60 * (stamp.minute - stamp.zone_minutes) + stamp.second;
	/* timegm() carries 30 February over into March. */
	return date.tm_mday == day && date.tm_mon == month ? 0 : -EINVAL;
}
