/* SPDX-License-Identifier: GPL-2.0-only */
/* What a column's heading means: "Voltage (mV)" is voltage_v, divided by 1000. */
#ifndef VFCAL_BASE_HEADING_H
#define VFCAL_BASE_HEADING_H

#include <stdbool.h>

#define HEADING_MAX_NAME 32
#define HEADING_MAX_PLAIN 64

struct heading {
	char name[HEADING_MAX_NAME]; /* empty for a column that we do not know */
	char plain[HEADING_MAX_PLAIN]; /* its letters and digits, in lower case */
	double times, over, plus; /* to the unit in @name */
	double min, max; /* what is possible, in that unit */
};

void heading_parse(struct heading *heading, const char *text);
/* The form in which headings are compared. */
void heading_squeeze(char plain[HEADING_MAX_PLAIN], const char *text);

#endif
