// SPDX-License-Identifier: GPL-2.0-only
#include "io/csv-split.h"

#include <errno.h>
#include <stdbool.h>
#include <string.h>

/* One comparison lets nearly every byte pass. */
static bool is_blank_or_foreign(char c)
{
	return (signed char)c <= ' ';
}

static bool is_no_break_space(const char *c)
{
	return c[0] == '\xc2' && c[1] == '\xa0';
}

static char *skip_blanks(char *c, char delimiter)
{
	while (is_blank_or_foreign(*c)) {
		if (*c == ' ' || (*c == '\t' && delimiter != '\t'))
			c++;
		else if (is_no_break_space(c))
			c += 2;
		else
			break;
	}
	return c;
}

static void trim_end(char *start, char *end)
{
	while (end > start && is_blank_or_foreign(end[-1])) {
		if (end[-1] == ' ' || end[-1] == '\t')
			end--;
		else if (end - start >= 2 && is_no_break_space(end - 2))
			end -= 2;
		else
			break;
	}
	*end = '\0';
}

/* Copy the quoted text at @in over itself. Returns what follows it, or NULL. */
static char *unquote(char *in, char **end)
{
	char *out = in;

	for (in++; *in; in++) {
		if (*in == '"' && *++in != '"') {
			*end = out;
			return in;
		}
		*out++ = *in;
	}
	return NULL;
}

int csv_split(struct csv_cells *cells, char *row, char delimiter)
{
	bool more = true;

	for (cells->n = 0; more; row++) {
		char *start = skip_blanks(row, delimiter), *end;

		if (cells->n == CSV_MAX_CELLS)
			return -E2BIG;
		if (*start == '"') {
			row = unquote(start, &end);
			if (!row)
				return -EAGAIN;
			row = skip_blanks(row, delimiter);
			if (*row && *row != delimiter)
				return -EINVAL;
			*end = '\0';
			start = skip_blanks(start, 0);
		} else {
			row = strchrnul(start, delimiter);
			end = row;
		}
		more = *row;
		trim_end(start, end);
		cells->text[cells->n++] = start;
	}
	return 0;
}
