// SPDX-License-Identifier: GPL-2.0-only
#include "io/heading-units.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "base/util.h"
#include "io/number.h"

/* Enough for any meter, and few enough that 0.8849 GHz is exactly what 884.9 MHz is. */
#define CONVERTED_DIGITS 13
/* SCPI's "not a number" is 9.91e37, and its infinity 9.9e37. */
#define OVERFLOW 1e30
#define MIN_NINES_MHZ 9999

struct unit {
	const char *spelling;
	double times, over, plus;
	bool is_prefix; /* alone, so no end of a name: VDDM is not in millivolts */
};

/* The first unit of each list is ours, and is assumed when a heading gives none. */
static const struct unit volts[] = {
	{ "v", 1, 1 },
	{ "volt", 1, 1 },
	{ "volts", 1, 1 },
	{ "mv", 1, 1e3 },
	{ "uv", 1, 1e6 },
	{ "m", 1, 1e3, 0, true },
	{},
};

static const struct unit degrees[] = {
	{ "c", 1, 1 },
	{ "degc", 1, 1 },
	{ "degreesc", 1, 1 },
	{ "celsius", 1, 1 },
	{ "k", 1, 1, -273.15 },
	{ "degk", 1, 1, -273.15 },
	{ "kelvin", 1, 1, -273.15 },
	{ "f", 5, 9, -160.0 / 9 },
	{ "degf", 5, 9, -160.0 / 9 },
	{ "fahrenheit", 5, 9, -160.0 / 9 },
	{},
};

static const struct unit hertz[] = {
	{ "mhz", 1, 1 },	  { "ghz", 1e3, 1 },	    { "khz", 1, 1e3 },
	{ "hz", 1, 1e6 },	  { "hertz", 1, 1e6 },	    { "m", 1, 1, 0, true },
	{ "g", 1e3, 1, 0, true }, { "k", 1, 1e3, 0, true }, {},
};

static const struct unit seconds[] = {
	{ "ps", 1, 1 },
	{ "fs", 1, 1e3 },
	{ "ns", 1e3, 1 },
	{ "us", 1e6, 1 },
	{ "ms", 1e9, 1 },
	{ "s", 1e12, 1 },
	{ "sec", 1e12, 1 },
	{ "p", 1, 1, 0, true },
	{ "n", 1e3, 1, 0, true },
	{ "u", 1e6, 1, 0, true },
	{},
};

/* How a column of elapsed time may spell its unit, and how its name does. */
static const char *const elapsed[][2] = {
	{ "s", "s" },	  { "sec", "s" },	{ "seconds", "s" }, { "ms", "ms" },
	{ "min", "min" }, { "minutes", "min" }, { "h", "h" },	    { "hr", "h" },
	{ "hrs", "h" },	  { "hours", "h" },	{ "d", "days" },    { "days", "days" },
	{ "y", "years" }, { "years", "years" },
};

static const struct unit years[] = { { "years", 1, 1, 0 },
				     { "y", 1, 1, 0 },
				     { "days", 1, DAYS_PER_YEAR, 0 },
				     { "h", 1, 8766, 0 },
				     {} };

static const struct unit metres[] = {
	{ "um", 1, 1, 0 }, { "nm", 1, 1e3, 0 }, { "mm", 1e3, 1, 0 }, {}
};

static const struct unit rates[] = { { "psperum", 1, 1, 0 },
				     { "psum", 1, 1, 0 },
				     { "pspernm", 1e3, 1, 0 },
				     { "psnm", 1e3, 1, 0 },
				     { "nsperum", 1e3, 1, 0 },
				     { "nsum", 1e3, 1, 0 },
				     {} };

/* For a column of names. */
static const struct unit words[] = { { "name", 1, 1, 0 }, { "id", 1, 1, 0 }, {} };

static const struct known_column {
	const char *name;
	const char *stems[4];
	const struct unit *units;
	double min, max;
} known_columns[] = {
	{ "voltage_v", { "voltage", "volt", "vdd" }, volts, 0.05, 10 },
	{ "vmin_v", { "vmin" }, volts, 0.05, 10 },
	{ "min_v", { "min" }, volts, 0.05, 10 },
	{ "max_v", { "max" }, volts, 0.05, 10 },
	{ "temperature_c", { "temperature", "temp" }, degrees, -273.15, 250 },
	{ "fmax_mhz", { "fmax" }, hertz, 1e-6, 1e5 },
	{ "frequency_mhz", { "frequency", "freq" }, hertz, 1e-6, 1e5 },
	{ "delay_ps", { "delay" }, seconds, 1e-3, 1e12 },
	{ "step_ps", { "step" }, seconds, 1e-3, 1e12 },
	{ "age_years", { "age" }, years, 0, 1000 },
	{ "gate", { "gate", "instance" }, words },
	{ "path", { "path" }, words },
	{ "stages", { "stages" }, words },
	{ "x_um", { "x" }, metres, -1e6, 1e6 },
	{ "y_um", { "y" }, metres, -1e6, 1e6 },
	{ "rise_ps_per_um", { "rise" }, rates, -1e9, 1e9 },
	{ "fall_ps_per_um", { "fall" }, rates, -1e9, 1e9 },
	{ "nominal_ps", { "nominal" }, seconds, 0, 1e12 },
};

static const struct known_column path_ring = { .units = hertz, .min = 1e-6, .max = 1e5 };
static const struct known_column tv_ring = { .units = hertz, .min = 0, .max = 1e5 };

void heading_normalise(char plain[HEADING_MAX_PLAIN], const char *text)
{
	size_t n = 0;

	for (; *text && n + 1 < HEADING_MAX_PLAIN; text++) {
		if (!strncmp(text, "\xc2\xb5", 2) || !strncmp(text, "\xce\xbc", 2))
			plain[n++] = 'u';
		else if (!strncmp(text, "\xe2\x84\x89", 3)) /* the one-character degrees F */
			plain[n++] = 'f';
		else if (!strncmp(text, "\xe2\x84\x83", 3))
			plain[n++] = 'c';
		else if (isalnum((unsigned char)*text))
			plain[n++] = (char)tolower((unsigned char)*text);
	}
	plain[n] = '\0';
}

int heading_find_word(const char *plain, const char *const *list)
{
	for (int i = 0; list[i]; i++)
		if (!strcmp(plain, list[i]))
			return i;
	return -1;
}

static const char *after(const char *text, const char *stem)
{
	return stem && !strncmp(text, stem, strlen(stem)) ? text + strlen(stem) : NULL;
}

static const struct unit *find_unit(const struct unit *unit, const char *plain)
{
	while (unit->spelling && strcmp(plain, unit->spelling) != 0)
		unit++;
	return unit->spelling ? unit : NULL;
}

static const char *find_elapsed(const char *plain)
{
	for (size_t i = 0; i < ARRAY_SIZE(elapsed); i++)
		if (!strcmp(plain, elapsed[i][0]))
			return elapsed[i][1];
	return NULL;
}

bool heading_is_unit(const char *text)
{
	static const struct unit *const lists[] = { volts, degrees, hertz, seconds, metres, rates };
	char plain[HEADING_MAX_PLAIN];

	heading_normalise(plain, text);
	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		if (find_unit(lists[i], plain))
			return true;
	return find_elapsed(plain);
}

static bool converts_as(const struct heading *heading, const struct unit *unit)
{
	return heading->times == unit->times && heading->over == unit->over &&
	       heading->plus == unit->plus;
}

static void set_unit(struct heading *heading, const struct unit *unit, enum unit_source source)
{
	heading->times = unit->times;
	heading->over = unit->over;
	heading->plus = unit->plus;
	heading->unit_source = source;
}

static int take_elapsed_unit(struct heading *heading, const char *plain)
{
	const char *rest = after(heading->plain, "time"), *unit = find_elapsed(plain);
	const char *stated = rest ? find_elapsed(rest) : NULL;

	if (!unit || !rest || (*rest && !stated))
		return -EINVAL;
	if (stated)
		return strcmp(stated, unit) != 0 ? -EDOM : 0;
	snprintf(heading->plain, sizeof(heading->plain), "time%s", unit);
	return 0;
}

int heading_take_unit(struct heading *heading, const char *text)
{
	char plain[HEADING_MAX_PLAIN];
	const struct unit *unit;
	bool is_stated;

	heading_normalise(plain, text);
	if (!heading->units)
		return take_elapsed_unit(heading, plain);
	unit = find_unit(heading->units, plain);
	/* A user who names the unit knows what the tester's own word for it means. */
	if (!unit)
		return heading->unit_source == UNIT_MAPPED && !heading_is_unit(text) ? 0 : -EINVAL;
	/* In --map, fmax_mhz is only our name for Fmax. */
	is_stated = heading->unit_source == UNIT_WRITTEN || !converts_as(heading, heading->units);
	if (is_stated && !converts_as(heading, unit))
		return -EDOM;
	set_unit(heading, unit, UNIT_WRITTEN);
	return 0;
}

double heading_convert(const struct heading *heading, double value)
{
	/* Rounded, so that 233.15 K is the same grid point as -40 C. */
	if (heading->plus)
		return round((value * heading->times / heading->over + heading->plus) * 1e6) / 1e6;
	if (heading->times == heading->over)
		return value;
	/* One division of whole numbers, as from hertz, rounds as well as it can. */
	if (heading->times == 1 && value == rint(value))
		return value / heading->over;
	return number_round(value * heading->times / heading->over, CONVERTED_DIGITS);
}

static bool is_nines(double value)
{
	double rounded_up = number_round(value, 1);

	return value >= 9 && rounded_up == pow(10, number_exponent(value) + 1) &&
	       rounded_up - value <= 1;
}

bool heading_is_no_reading(const struct heading *heading, double value)
{
	double converted = value * heading->times / heading->over + heading->plus;

	if (!(fabs(value) < OVERFLOW))
		return true;
	if (!heading->units)
		return false;
	if (converted > heading->max || (heading->units == hertz && converted >= MIN_NINES_MHZ))
		return value > 900 && is_nines(value);
	if (heading->min < 0)
		return converted < heading->min && value <= -999;
	return value <= 0 && (value == 0 || value == -1 || value <= -999 || is_nines(-value));
}

bool heading_convert_likely(const struct heading *heading, double *value)
{
	bool is_ours = heading->times == heading->over && !heading->plus;
	double converted = is_ours ? *value : heading_convert(heading, *value);

	if (!(heading->units && converted > heading->min && converted <= heading->max &&
	      converted < MIN_NINES_MHZ - 1))
		return false;
	*value = converted;
	return true;
}

bool heading_is_condition(const struct heading *heading)
{
	return !strcmp(heading->name, "voltage_v") || heading->units == degrees;
}

bool heading_is_reading(const struct heading *heading)
{
	static const char *const names[] = { "fmax_mhz", "vmin_v", "delay_ps", "step_ps", NULL };

	return after(heading->name, "ro_") || heading_find_word(heading->name, names) >= 0;
}

/* @rest is what follows the quantity in a heading. */
static bool take_quantity(struct heading *heading, const struct known_column *quantity,
			  const char *rest)
{
	const struct unit *unit = *rest ? find_unit(quantity->units, rest) : quantity->units;

	if (!unit || unit->is_prefix)
		return false;
	set_unit(heading, unit, *rest ? UNIT_WRITTEN : UNIT_ASSUMED);
	heading->units = quantity->units == words ? NULL : quantity->units;
	heading->min = quantity->min;
	heading->max = quantity->max;
	return true;
}

static void parse_ring(struct heading *heading, const char *text)
{
	static const char *const stems[] = { "rotv", "ropath", "rosc", "ring", "ro" };
	const char *digits = NULL;
	bool is_path = !after(text, *stems);
	unsigned long id;
	char *rest;

	for (size_t i = 0; !digits && i < ARRAY_SIZE(stems); i++)
		digits = after(text, stems[i]);
	if (!digits || !isdigit((unsigned char)*digits))
		return;
	id = strtoul(digits, &rest, 10);
	if (id > 9999)
		return;
	if (is_path && take_quantity(heading, &path_ring, rest))
		snprintf(heading->name, sizeof(heading->name), "ro_path%lu_mhz", id);
	else if (!is_path && *rest >= 'a' && *rest <= 'c' &&
		 take_quantity(heading, &tv_ring, rest + 1))
		snprintf(heading->name, sizeof(heading->name), "ro_tv%lu%c_mhz", id, *rest);
}

void heading_forget(struct heading *heading)
{
	struct heading unknown = { .times = 1, .over = 1, .min = -INFINITY, .max = INFINITY };

	memcpy(unknown.plain, heading->plain, sizeof(unknown.plain));
	*heading = unknown;
}

void heading_parse(struct heading *heading, const char *text)
{
	const char *plain = heading->plain;

	heading_normalise(heading->plain, text);
	heading_forget(heading);
	if (!strcmp(plain, "chip") || !strcmp(plain, "chipid")) {
		snprintf(heading->name, sizeof(heading->name), "chip");
		return;
	}
	for (size_t i = 0; i < ARRAY_SIZE(known_columns); i++) {
		const struct known_column *quantity = &known_columns[i];

		for (size_t k = 0; k < ARRAY_SIZE(quantity->stems); k++) {
			const char *rest = after(plain, quantity->stems[k]);

			if (rest && take_quantity(heading, quantity, rest)) {
				snprintf(heading->name, sizeof(heading->name), "%s",
					 quantity->name);
				return;
			}
		}
	}
	parse_ring(heading, plain);
}
