/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A touchdown is one test of one part: a row of a datalog, or all from a PIR to its PRR in STDF.
 * Every format is reduced to the same list of cells. A cell of a condition holds for the cells
 * after it, up to the next touchdown.
 */
#ifndef VFCAL_IO_TOUCHDOWN_H
#define VFCAL_IO_TOUCHDOWN_H

#include <stddef.h>
#include <stdint.h>

#include "io/conditions.h"

enum cell_tag {
	CELL_RUN, /* the place in the file of the touchdowns that follow; see io/part-store.h */
	CELL_LINE, /* begins a touchdown */
	CELL_VOLTAGE,
	CELL_TEMPERATURE,
	CELL_FREQUENCY,
	CELL_TIME,
	CELL_DATE, /* in STDF, for a log that has no elapsed time */
	CELL_TUNED, /* the rest of the touchdown is from vfcal tune */
	CELL_PASSED, /* the verdict of the test with this index, or of WHOLE_PART or ANY_TEST */
	CELL_FAILED,
	CELL_EMPTY, /* the point was tested, and has no reading */
	CELL_VMIN, /* the next Fmax is the frequency of a search that found this voltage */
	CELL_FMAX_ABOVE,
	CELL_FMAX_BELOW,
	CELL_FMAX, /* and after it, the datalog's other columns */
};

#define CELL_MAX_COLUMNS 60000
#define WHOLE_PART (-1)
/* The part's verdict, which a long datalog repeats beside each test. */
#define ANY_TEST (-2)

struct touchdown_cell {
	double value;
	uint16_t tag;
} __attribute__((packed));

/* It starts zeroed, and is used again and again. */
struct touchdown {
	size_t n, room;
	struct touchdown_cell *cells;
	struct test_conditions at; /* as the cells so far have set them */
	bool has_row; /* some cell stands at those */
	bool has_reading;
	struct test_conditions
		first; /* of its first reading: they tell a retest from another test */
};

void touchdown_begin(struct touchdown *touchdown, size_t line);
void touchdown_free(struct touchdown *touchdown);
void touchdown_grow(struct touchdown *touchdown);

static inline void touchdown_put(struct touchdown *touchdown, unsigned int tag, double value)
{
	if (touchdown->n == touchdown->room)
		touchdown_grow(touchdown);
	touchdown->cells[touchdown->n++] = (struct touchdown_cell){ value, (uint16_t)tag };
}

/* Add a result, which is NAN if the tester got none. */
void touchdown_result(struct touchdown *touchdown, const struct test_conditions *at,
		      unsigned int tag, double value);
void touchdown_verdict(struct touchdown *touchdown, const struct test_conditions *at, long test,
		       bool failed);

#endif
