/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Turn all the touchdowns of one chip into rows of readings, one for each point. This is where the
 * rule for retests is applied, to the readings and to the tester's verdicts.
 */
#ifndef VFCAL_IO_CHIP_BUILDER_H
#define VFCAL_IO_CHIP_BUILDER_H

#include "base/readings.h"
#include "io/part-store.h"
#include "io/reader-options.h"

/* In place of a column's slot. */
#define SLOT_NONE (-1) /* its point still gets a row */
#define SLOT_DROPPED (-2)

struct chip_recipe {
	const int *slots; /* for each of the datalog's columns, its place among a row's values */
	size_t n_values; /* of a row, with the results and all */
	size_t n_readings, n_extras; /* the first values, and those after them */
	size_t first_other; /* the values from here on are other tests' */
	enum retest_rule retest;
	bool is_log, is_tidy, by_date, needs_conditions;
};

struct built_chip {
	char *name;
	bool failed, retested;
	bool repeated; /* one touchdown had two results for a point */
	size_t n, row_bytes;
	char *data; /* the rows, in the order in which their points first appear */
	size_t *runs; /* where each did */
	/* For the first retest: the lines of the two tests. */
	size_t first_line, second_line;
};

struct chip_builder;

/* @recipe must outlive the builder. */
struct chip_builder *chip_builder_new(const struct chip_recipe *recipe);
void chip_builder_free(struct chip_builder *builder);

void chip_build(struct chip_builder *builder, const struct stored_part *part, const char *name,
		struct built_chip *chip);
void built_chip_free(struct built_chip *chip);

static inline struct reading *built_chip_row(const struct built_chip *chip, size_t i)
{
	return (struct reading *)(chip->data + i * chip->row_bytes);
}

#endif
