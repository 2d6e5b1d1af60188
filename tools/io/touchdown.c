// SPDX-License-Identifier: GPL-2.0-only
#include "io/touchdown.h"

#include <stdlib.h>

#include "base/util.h"

#define FIRST_ROOM 16

void touchdown_grow(struct touchdown *touchdown)
{
	touchdown->room = 2 * touchdown->room ?: FIRST_ROOM;
	touchdown->cells = xreallocarray(touchdown->cells, touchdown->room,
					 sizeof(*touchdown->cells));
}

void touchdown_begin(struct touchdown *touchdown, size_t line)
{
	touchdown->n = 0;
	touchdown->at = NO_CONDITIONS;
	touchdown->has_row = false;
	touchdown->has_reading = false;
	touchdown_put(touchdown, CELL_LINE, (double)line);
}

void touchdown_free(struct touchdown *touchdown)
{
	free(touchdown->cells);
	*touchdown = (struct touchdown){};
}

static inline void change(struct touchdown *touchdown, enum cell_tag tag, double *condition,
			  double value)
{
	if (condition_is_same(*condition, value))
		return;
	*condition = value;
	touchdown->has_row = false;
	touchdown_put(touchdown, tag, value);
}

static inline void move_to(struct touchdown *touchdown, const struct test_conditions *at)
{
	change(touchdown, CELL_VOLTAGE, &touchdown->at.voltage_v, at->voltage_v);
	change(touchdown, CELL_TEMPERATURE, &touchdown->at.temperature_c, at->temperature_c);
	change(touchdown, CELL_FREQUENCY, &touchdown->at.frequency_mhz, at->frequency_mhz);
	change(touchdown, CELL_TIME, &touchdown->at.time_s, at->time_s);
}

void touchdown_result(struct touchdown *touchdown, const struct test_conditions *at,
		      unsigned int tag, double value)
{
	move_to(touchdown, at);
	if (!isnan(value))
		touchdown_put(touchdown, tag, value);
	else if (!touchdown->has_row)
		touchdown_put(touchdown, CELL_EMPTY, 0);
	touchdown->has_row = true;
}

void touchdown_verdict(struct touchdown *touchdown, const struct test_conditions *at, long test,
		       bool failed)
{
	move_to(touchdown, at);
	touchdown_put(touchdown, failed ? CELL_FAILED : CELL_PASSED, (double)test);
}
