// SPDX-License-Identifier: GPL-2.0-only
#include "io/datalog-titles.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/number.h"

#define KEY_ENDS ":=" CSV_DELIMITERS

static bool has_role(const char *word, enum column_role first, enum column_role last)
{
	for (enum column_role role = first; role <= last; role++)
		if (datalog_columns_is(word, role))
			return true;
	return false;
}

/* Such as "Wafer ID: 7", anywhere in the line. In "Lot,Wafer,Temp", one heading follows another. */
static void take_names(struct datalog_titles *titles, const char *line)
{
	while (*line) {
		size_t length = strcspn(line, KEY_ENDS);
		char key[MAX_TITLE_NAME], value[MAX_TITLE_NAME];

		snprintf(key, sizeof(key), "%.*s", (int)length, line);
		line += length;
		line += strspn(line, KEY_ENDS " \"");
		if (!has_role(key, ROLE_LOT, ROLE_WAFER))
			continue;
		snprintf(value, sizeof(value), "%.*s", (int)strcspn(line, CSV_DELIMITERS "\""),
			 line);
		if (!has_role(value, ROLE_LOT, ROLE_WAFER) &&
		    !has_role(value, ROLE_VOLTAGE, ROLE_TEMPERATURE))
			memcpy(datalog_columns_is(key, ROLE_LOT) ? titles->lot : titles->wafer,
			       value, sizeof(value));
	}
}

void titles_take_line(struct datalog_titles *titles, const char *line, bool is_above_header)
{
	struct test_conditions said = is_above_header ? titles->at : NO_CONDITIONS;

	conditions_from_text(&said, line);
	conditions_fill(&said, &titles->at);
	titles->at = said;
	take_names(titles, line);
}

static bool is_key(const char *text)
{
	char key[MAX_TITLE_NAME];

	snprintf(key, sizeof(key), "%.*s", (int)strcspn(text, KEY_ENDS), text);
	return has_role(key, ROLE_LOT, ROLE_WAFER) || has_role(key, ROLE_VOLTAGE, ROLE_TEMPERATURE);
}

/* Such as "Wafer,2", or "Temperature,85,85" under the header. */
static int take_setting(struct datalog_titles *titles, const struct csv_cells *cells)
{
	const char *value = "";
	char *line;

	for (size_t i = 1; i < cells->n; i++) {
		if (number_is_missing(cells->text[i]))
			continue;
		if (*value && strcmp(value, cells->text[i]) != 0)
			return -EDOM;
		value = cells->text[i];
	}
	line = xasprintf("%s: %s", *cells->text, value);
	titles_take_line(titles, line, false);
	free(line);
	return 1;
}

/* "Operator:", "Date: 3 May" or "Wafer=2", but not a chip called "L1:7". */
static bool is_sentence(const char *text)
{
	const char *mark = strpbrk(text, ":=");

	return mark && (!mark[1] || mark[1] == ' ' || is_key(text));
}

/* Does the row name a part in a later cell? Its first may then be a rail or a test called VDD. */
static bool names_part(const struct datalog_columns *columns, const struct csv_cells *cells)
{
	const int places[] = { columns->of[ROLE_CHIP], columns->of[ROLE_PART_ID],
			       columns->of[ROLE_X], columns->log->n_id ? *columns->id : -1 };

	for (size_t i = 0; i < ARRAY_SIZE(places); i++)
		if (places[i] > 0 && places[i] < (int)cells->n && *cells->text[places[i]])
			return true;
	return false;
}

int titles_take_row(struct datalog_titles *titles, const struct datalog_columns *columns,
		    const struct csv_cells *cells, bool in_rows)
{
	size_t n = csv_used_cells(cells);
	const char *first = *cells->text;

	if ((in_rows && n > 2) || !isalpha((unsigned char)*first) ||
	    ((n > 2 || !columns->of[ROLE_TEST_NAME]) && names_part(columns, cells)))
		return 0;
	if (n == 1 && is_sentence(first)) {
		titles_take_line(titles, first, false);
		return 1;
	}
	if (n > 1 && !strpbrk(first, "0123456789") && is_key(first))
		return take_setting(titles, cells);
	return n == 2 && first[strlen(first) - 1] == ':';
}
