// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/reader.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/number.h"

/* How many numbers, variables and brackets one value may take, with those of its variables. */
#define MAX_TERMS 256

void liberty_fail(struct liberty_reader *r, const struct statement *at, const char *format, ...)
{
	va_list args;

	if (r->err)
		return;
	va_start(args, format);
	source_vset_error(r->msg, at->file, at->line, format, args);
	va_end(args);
	r->err = -EINVAL;
}

/* Anything that is wrong makes the result NAN. */
struct arithmetic {
	const struct statement *top;
	const char *at;
	unsigned int n_terms;
};

static bool take(struct arithmetic *a, char sign)
{
	a->at += strspn(a->at, " \t");
	if (*a->at != sign)
		return false;
	a->at++;
	return true;
}

static double read_sum(struct arithmetic *a);

static double read_all(struct arithmetic *a, const char *text)
{
	const char *outer = a->at;
	double value;

	a->at = text;
	value = read_sum(a);
	value = *a->at ? NAN : value;
	a->at = outer;
	return value;
}

static double read_variable(struct arithmetic *a)
{
	const struct statement *s;
	char name[64];
	size_t n = 0;

	while (n + 1 < sizeof(name) && (isalnum((unsigned char)*a->at) || *a->at == '_'))
		name[n++] = *a->at++;
	name[n] = '\0';
	s = syntax_child(a->top, name);
	return s ? read_all(a, s->values[0]) : NAN;
}

static double read_term(struct arithmetic *a)
{
	double value;
	char *end;

	if (a->n_terms++ >= MAX_TERMS)
		return NAN;
	if (take(a, '-'))
		return -read_term(a);
	if (take(a, '(')) {
		value = read_sum(a);
		return take(a, ')') ? value : NAN;
	}
	if (!isdigit((unsigned char)*a->at) && *a->at != '.')
		return read_variable(a);
	value = strtod(a->at, &end);
	a->at = end;
	return value;
}

static double read_product(struct arithmetic *a)
{
	for (double value = read_term(a);;) {
		if (take(a, '*'))
			value *= read_term(a);
		else if (take(a, '/'))
			value /= read_term(a);
		else
			return value;
	}
}

static double read_sum(struct arithmetic *a)
{
	for (double value = read_product(a);;) {
		if (take(a, '+'))
			value += read_product(a);
		else if (take(a, '-'))
			value -= read_product(a);
		else
			return value;
	}
}

double liberty_value(struct liberty_reader *r, const struct statement *s, unsigned int i)
{
	const char *text = i < s->n_values ? s->values[i] : "";
	double value;

	if (!number_parse(text, &value))
		value = read_all(&(struct arithmetic){ r->top }, text);
	if (fabs(value) < 1e15)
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

static double k_factor(struct liberty_reader *r, const struct statement *own, const char *cause,
		       const char *quantity)
{
	char name[64];

	snprintf(name, sizeof(name), "k_%s_%s", cause, quantity);
	return liberty_number(r, own ?: r->top, name, 0);
}

double liberty_scale(struct liberty_reader *r, const struct statement *cell, const char *quantity)
{
	const struct statement *own;

	if (!r->shift_process && !r->shift_voltage && !r->shift_temperature)
		return 1;
	own = syntax_titled(r->top, "scaling_factors", syntax_text(cell, "scaling_factors"));
	return (1 + r->shift_process * k_factor(r, own, "process", quantity)) *
	       (1 + r->shift_voltage * k_factor(r, own, "volt", quantity)) *
	       (1 + r->shift_temperature * k_factor(r, own, "temp", quantity));
}
