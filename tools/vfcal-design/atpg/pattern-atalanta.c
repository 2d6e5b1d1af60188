// SPDX-License-Identifier: GPL-2.0-only
/*
 * This reads the .test file of the generator Atalanta. Comments head its lists of inputs and
 * outputs, and each vector is a line of the form "number: inputs outputs". Atalanta takes only
 * combinational logic, so some of its inputs may stand for flip-flops.
 */
#include <string.h>

#include "vfcal-design/atpg/pattern-reader.h"

#define INPUTS_TITLE "* Primary inputs"
#define OUTPUTS_TITLE "* Primary outputs"
#define VECTORS_TITLE "* Test patterns and fault free responses"

enum atalanta_section { IN_INPUTS, IN_OUTPUTS, IN_VECTORS };

static bool starts_with(const char *line, const char *title)
{
	return !strncmp(line, title, strlen(title));
}

bool pattern_is_atalanta(const char *text)
{
	for (text += strspn(text, " \t\n"); *text == '*'; text += strspn(text, " \t\n")) {
		if (starts_with(text, INPUTS_TITLE) || starts_with(text, VECTORS_TITLE))
			return true;
		text += strcspn(text, "\n");
	}
	return false;
}

/* In its diagnostic mode, a line such as "a->y /0" names the fault that the next vectors test. */
static int read_vector(struct pattern_reader *r, char *line)
{
	char *row = strchr(line, ':');

	if (!*line || strstr(line, " /"))
		return 0;
	if (!row)
		return pattern_fail(r, "expected a number, ':' and a vector");
	row += 1 + strspn(row + 1, PATTERN_BLANKS);
	row[strcspn(row, PATTERN_BLANKS)] = '\0';
	return pattern_add_row(r, row);
}

int pattern_read_atalanta(struct pattern_reader *r, char *text)
{
	enum atalanta_section section = IN_VECTORS;
	int err = 0;

	for (; text && !err; r->line++) {
		char *line = strsep(&text, "\n");

		line += strspn(line, PATTERN_BLANKS);
		if (*line == '*')
			section = starts_with(line, INPUTS_TITLE)  ? IN_INPUTS :
				  starts_with(line, OUTPUTS_TITLE) ? IN_OUTPUTS :
								     IN_VECTORS;
		else if (section == IN_INPUTS)
			err = pattern_each_word(r, line, pattern_any_column);
		else if (section == IN_VECTORS)
			err = read_vector(r, line);
	}
	return err;
}
