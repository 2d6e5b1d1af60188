/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Work out which quantity a column holds, and in which unit, from its heading. For example,
 * "Voltage (mV)" is voltage_v once it is divided by 1000.
 */
#ifndef VFCAL_IO_HEADING_UNITS_H
#define VFCAL_IO_HEADING_UNITS_H

#include <stdbool.h>

#define HEADING_MAX_NAME 32
#define HEADING_MAX_PLAIN 64

struct unit;

enum unit_source {
	UNIT_ASSUMED,
	UNIT_MAPPED, /* by the name that the user gave the column */
	UNIT_WRITTEN, /* in the file */
};

struct heading {
	char name[HEADING_MAX_NAME]; /* empty for a column that we do not know */
	char plain[HEADING_MAX_PLAIN]; /* its letters and digits, in lower case */
	double times, over, plus; /* to the unit in @name */
	double min, max; /* what is possible, in that unit */
	const struct unit *units; /* those that it may have; NULL unless it is a known quantity */
	enum unit_source unit_source;
};

void heading_parse(struct heading *heading, const char *text);
/* Make it a column that we do not know. It keeps its plain name. */
void heading_forget(struct heading *heading);

/*
 * Convert from the unit that @text spells. Returns -EINVAL if the quantity has no such unit, and
 * -EDOM if another was stated before. A column of time takes the unit into its plain name.
 */
int heading_take_unit(struct heading *heading, const char *text);
/* Does @text spell a unit of any quantity that we know? */
bool heading_is_unit(const char *text);

/* @value in the unit of the heading's name. */
double heading_convert(const struct heading *heading, double value);
/* Is @value, before it is converted, what testers write when they have no reading? */
bool heading_is_no_reading(const struct heading *heading, double value);
/*
 * The quick way for nearly every value of a known quantity. Convert it if it is plainly possible,
 * and none that stands for no reading.
 */
bool heading_convert_likely(const struct heading *heading, double *value);

/* Is it voltage or temperature? */
bool heading_is_condition(const struct heading *heading);
/* Is it Fmax, Vmin, the self-test's delay or step, or a ring? */
bool heading_is_reading(const struct heading *heading);

/* The place of @plain in @list, which ends with NULL; or -1. */
int heading_find_word(const char *plain, const char *const *list);
/* The form in which headings are compared. */
void heading_normalise(char plain[HEADING_MAX_PLAIN], const char *text);

#endif
