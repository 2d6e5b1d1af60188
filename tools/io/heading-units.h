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

struct heading {
	char name[HEADING_MAX_NAME]; /* empty for a column that we do not know */
	char plain[HEADING_MAX_PLAIN]; /* its letters and digits, in lower case */
	double times, over, plus; /* to the unit in @name */
	double min, max; /* what is possible, in that unit */
	const struct unit *units; /* those that it may have; NULL for an unknown column */
	bool has_unit; /* written, not assumed */
};

void heading_parse(struct heading *heading, const char *text);
/* Convert from the unit that @text spells. Returns false if it is none of this column's. */
bool heading_take_unit(struct heading *heading, const char *text);
/* The same for the "(mV)" or "[mV]" in @text, unless @heading already converts. */
void heading_take_bracketed_unit(struct heading *heading, const char *text);
/* The form in which headings are compared. */
void heading_normalise(char plain[HEADING_MAX_PLAIN], const char *text);

#endif
