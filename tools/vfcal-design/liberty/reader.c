// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/reader.h"

#include <math.h>
#include <stdarg.h>

#include "io/number.h"

void liberty_fail(struct liberty_reader *r, const struct statement *at, const char *format, ...)
{
	va_list args;

	if (r->err)
		return;
	va_start(args, format);
	source_vset_error(r->msg, r->file, at->line, format, args);
	va_end(args);
	r->err = -EINVAL;
}

double liberty_value(struct liberty_reader *r, const struct statement *s, unsigned int i)
{
	const char *text = i < s->n_values ? s->values[i] : "";
	double value;

	if (number_parse(text, &value) && fabs(value) < 1e15)
		return value;
	liberty_fail(r, s, "%s needs a number, not '%.40s'", s->name, text);
	return 1;
}

double liberty_number(struct liberty_reader *r, const struct statement *group, const char *name,
		      double fallback)
{
	const struct statement *s = syntax_child(group, name);

	return s ? liberty_value(r, s, 0) : fallback;
}
