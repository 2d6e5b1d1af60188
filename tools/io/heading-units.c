// SPDX-License-Identifier: GPL-2.0-only
#include "io/heading-units.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "base/util.h"

struct unit {
	const char *spelling;
	double times, over, plus;
};

/* The first unit of each list is ours, and is assumed when a heading gives none. */
static const struct unit volts[] = {
	{ "v", 1, 1, 0 }, { "volts", 1, 1, 0 }, { "mv", 1, 1e3, 0 }, { "uv", 1, 1e6, 0 }, {}
};

static const struct unit degrees[] = { { "c", 1, 1, 0 },
				       { "degc", 1, 1, 0 },
				       { "celsius", 1, 1, 0 },
				       { "k", 1, 1, -273.15 },
				       { "f", 5, 9, -160.0 / 9 },
				       { "degf", 5, 9, -160.0 / 9 },
				       {} };

static const struct unit hertz[] = {
	{ "mhz", 1, 1, 0 }, { "ghz", 1e3, 1, 0 }, { "khz", 1, 1e3, 0 }, { "hz", 1, 1e6, 0 }, {}
};

static const struct unit seconds[] = {
	{ "ps", 1, 1, 0 }, { "ns", 1e3, 1, 0 }, { "us", 1e6, 1, 0 }, { "s", 1e12, 1, 0 }, {}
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
		else if (isalnum((unsigned char)*text))
			plain[n++] = (char)tolower((unsigned char)*text);
	}
	plain[n] = '\0';
}

static bool find_unit(struct heading *heading, const struct unit *unit, const char *plain)
{
	while (unit->spelling && *plain && strcmp(plain, unit->spelling) != 0)
		unit++;
	if (!unit->spelling)
		return false;
	heading->times = unit->times;
	heading->over = unit->over;
	heading->plus = unit->plus;
	heading->has_unit = *plain;
	return true;
}

static bool take_unit(struct heading *heading, const struct known_column *quantity,
		      const char *rest)
{
	if (!find_unit(heading, quantity->units, rest))
		return false;
	heading->units = quantity->units;
	heading->min = quantity->min;
	heading->max = quantity->max;
	return true;
}

bool heading_take_unit(struct heading *heading, const char *text)
{
	char plain[HEADING_MAX_PLAIN];

	heading_normalise(plain, text);
	return heading->units && heading->units != words && *plain &&
	       find_unit(heading, heading->units, plain);
}

void heading_take_bracketed_unit(struct heading *heading, const char *text)
{
	const char *bracket = strpbrk(text, "([");

	if (bracket && heading->times == 1 && heading->over == 1 && !heading->plus)
		heading_take_unit(heading, bracket);
}

static const char *after(const char *text, const char *stem)
{
	return stem && !strncmp(text, stem, strlen(stem)) ? text + strlen(stem) : NULL;
}

static void parse_ring(struct heading *heading, const char *text)
{
	const char *path = after(text, "ropath"), *digits = path ? path : after(text, "rotv");
	unsigned long id;
	char *rest;

	if (!digits || !isdigit((unsigned char)*digits))
		return;
	id = strtoul(digits, &rest, 10);
	if (id > 9999)
		return;
	if (path && take_unit(heading, &path_ring, rest))
		snprintf(heading->name, sizeof(heading->name), "ro_path%lu_mhz", id);
	else if (!path && *rest >= 'a' && *rest <= 'c' && take_unit(heading, &tv_ring, rest + 1))
		snprintf(heading->name, sizeof(heading->name), "ro_tv%lu%c_mhz", id, *rest);
}

void heading_parse(struct heading *heading, const char *text)
{
	const char *plain = heading->plain;

	*heading = (struct heading){ .times = 1, .over = 1, .min = -INFINITY, .max = INFINITY };
	heading_normalise(heading->plain, text);
	if (!strcmp(plain, "chip") || !strcmp(plain, "chipid")) {
		snprintf(heading->name, sizeof(heading->name), "chip");
		return;
	}
	for (size_t i = 0; i < ARRAY_SIZE(known_columns); i++) {
		const struct known_column *quantity = &known_columns[i];

		for (size_t k = 0; k < ARRAY_SIZE(quantity->stems); k++) {
			const char *rest = after(plain, quantity->stems[k]);

			if (rest && take_unit(heading, quantity, rest)) {
				snprintf(heading->name, sizeof(heading->name), "%s",
					 quantity->name);
				return;
			}
		}
	}
	parse_ring(heading, plain);
}
