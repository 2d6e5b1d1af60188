// SPDX-License-Identifier: GPL-2.0-only
/* Most pattern formats name their columns first, and then give a row of bits for each vector. */
#include <string.h>

#include "base/util.h"
#include "vfcal-design/atpg/pattern-reader.h"

#define SPACERS PATTERN_BLANKS "_"

static void add_column(struct pattern_reader *r, uint32_t bit)
{
	r->columns = xgrow(r->columns, r->n_columns, sizeof(uint32_t));
	r->columns[r->n_columns++] = bit;
}

static int name_column(struct pattern_reader *r, const char *name, size_t n_allowed)
{
	uint32_t bit = name_map_find(&r->bits, name);

	if (bit != BIT_HELD && bit >= n_allowed)
		return pattern_fail(r, "the netlist has no input %.100s", name);
	if (bit != BIT_HELD && r->named[bit])
		return pattern_fail(r, "%.100s is listed twice", name);
	if (bit != BIT_HELD)
		r->named[bit] = true;
	add_column(r, bit);
	return 0;
}

int pattern_input_column(struct pattern_reader *r, const char *name)
{
	return name_column(r, name, r->circuit->n_inputs);
}

int pattern_any_column(struct pattern_reader *r, const char *name)
{
	return name_column(r, name, r->circuit->n_bits);
}

int pattern_chain_column(struct pattern_reader *r, const char *name)
{
	const struct scan_chain *chain = &r->patterns->chains[r->patterns->n_chains - 1];
	int err = pattern_chain_cell(r, name);

	if (!err)
		add_column(r, chain->bits[chain->n - 1]);
	return err;
}

int pattern_each_word(struct pattern_reader *r, char *words,
		      int (*take)(struct pattern_reader *r, const char *word))
{
	const char *word;
	int err = 0;

	if (r->patterns->vectors.n)
		return pattern_fail(r, "names must come before the first vector");
	while (!err && (word = strtok_r(NULL, PATTERN_BLANKS, &words)))
		err = take(r, word);
	return err;
}

/* With no names, the bits come in the netlist's order. A wide row has the scan enables too. */
static int end_names(struct pattern_reader *r, size_t width)
{
	const struct circuit *circuit = r->circuit;
	size_t bit = 0;

	if (r->n_columns)
		return pattern_check_named(r, 0);
	for (size_t source = 0; source < netlist_n_sources(circuit->netlist); source++) {
		if (bit < circuit->n_bits && circuit->sources[bit] == source)
			add_column(r, bit++);
		else if (width > circuit->n_bits && circuit->is_scan_enable[source])
			add_column(r, BIT_HELD);
	}
	return 0;
}

int pattern_add_row(struct pattern_reader *r, const char *row)
{
	size_t width = 0, column = 0;
	int err;

	for (const char *c = row; *c; c++)
		width += !strchr(SPACERS, *c);
	err = (r->patterns->vectors.n ? 0 : end_names(r, width)) ?: pattern_add_vector(r);
	for (const char *c = row; *c && column < r->n_columns && !err; c++)
		if (!strchr(SPACERS, *c))
			err = pattern_set(r, r->columns[column++], *c, false);
	if (!err && width != r->n_columns)
		return pattern_fail(r, "%zu bits, where the inputs and flip-flops need %zu", width,
				    r->n_columns);
	return err;
}
