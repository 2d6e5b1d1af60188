/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The readers of Liberty's groups share this state, which holds the file's units and its first
 * error, and these functions for reading numbers.
 */
#ifndef VFCAL_DESIGN_LIBERTY_READER_H
#define VFCAL_DESIGN_LIBERTY_READER_H

#include "vfcal-design/liberty/syntax.h"
#include "vfcal-design/util/source.h"

/* The first error stays in @err, and reading goes on harmlessly. */
struct liberty_reader {
	const char *file;
	const struct statement *top;
	struct pool *pool;
	double ps, ff, volts, nw; /* the file's units, in ours */
	/* How far the default operating conditions are from the nominal ones, in the file's units.
	 */
	double shift_process, shift_voltage, shift_temperature;
	double default_load[2]; /* of an input and an output, in the file's units */
	double default_max_load, default_max_slew; /* the same */
	double default_max_fanout, default_fanout_load;
	int err;
	struct message *msg;
};

void liberty_fail(struct liberty_reader *r, const struct statement *at, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
/* Value @i of @s: a number, or arithmetic on numbers and the library's variables. */
double liberty_value(struct liberty_reader *r, const struct statement *s, unsigned int i);
/* Attribute @name of @group, which may be NULL. */
double liberty_number(struct liberty_reader *r, const struct statement *group, const char *name,
		      double fallback);
/* What the k-factors multiply @quantity by, such as "cell_rise". @cell may be NULL. */
double liberty_scale(struct liberty_reader *r, const struct statement *cell, const char *quantity);

#endif
