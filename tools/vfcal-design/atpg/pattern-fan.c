// SPDX-License-Identifier: GPL-2.0-only
/*
 * This reads the .pat file of the generator FAN_ATPG. It lists the inputs, the flip-flops of its
 * one chain and the outputs, with a '|' between the lists. Then come the kind of test, the number
 * of vectors, and a line for each vector, in fields that '|' divides.
 */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/atpg/pattern-reader.h"

#define COUNT_MARK "_num_of_pattern_"
#define VECTOR_MARK "_pattern_"

enum { FIELD_INPUTS, FIELD_SECOND_INPUTS, FIELD_STATES, N_FIELDS = 7 };

bool pattern_is_fan(const char *text)
{
	return strstr(text, "\n" COUNT_MARK);
}

/* FAN knows the scan pins by these names, and leaves them out of its list. They stay at 0. */
static void excuse_scan_pins(struct pattern_reader *r)
{
	static const char *const names[] = { "CK", "test_si", "test_se" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		uint32_t bit = name_map_find(&r->bits, names[i]);

		if (bit < r->circuit->n_inputs)
			r->named[bit] = true;
	}
}

static int take_flip_flop(struct pattern_reader *r, const char *name)
{
	if (!r->patterns->n_chains)
		patterns_add_chain(r->patterns);
	return pattern_chain_column(r, name);
}

static int read_names(struct pattern_reader *r, char *line,
		      int (*take)(struct pattern_reader *r, const char *name))
{
	char *names = strsep(&line, "|");

	return line ? pattern_each_word(r, names, take) :
		      pattern_fail(r, "expected names and then '|'");
}

static int read_vector(struct pattern_reader *r, char *line)
{
	char *fields[N_FIELDS], *row;
	int err;

	if (strncmp(line, VECTOR_MARK, strlen(VECTOR_MARK)) != 0)
		return pattern_fail(r, "expected " VECTOR_MARK " and a number");
	line += strcspn(line, PATTERN_BLANKS);
	for (size_t i = 0; i < N_FIELDS; i++) {
		fields[i] = strsep(&line, "|");
		if (!fields[i])
			return pattern_fail(r, "a vector needs %d fields", N_FIELDS);
	}
	row = xasprintf("%s%s", fields[FIELD_INPUTS], fields[FIELD_STATES]);
	err = pattern_add_row(r, row);
	free(row);
	return err;
}

static int read_line(struct pattern_reader *r, char *line, size_t *n_promised)
{
	switch (r->line) {
	case 1:
		return read_names(r, line, pattern_input_column);
	case 2:
		excuse_scan_pins(r);
		return read_names(r, line, take_flip_flop);
	case 3:
		return 0;
	case 4:
		return strstr(line, "BASIC_SCAN") ?
			       0 :
			       pattern_fail(r, "only BASIC_SCAN patterns are read, not '%.30s'",
					    line);
	default:
		if (strncmp(line, COUNT_MARK, strlen(COUNT_MARK)) != 0)
			return line[strspn(line, PATTERN_BLANKS)] ? read_vector(r, line) : 0;
		*n_promised = strtoul(line + strlen(COUNT_MARK), NULL, 10);
		return 0;
	}
}

int pattern_read_fan(struct pattern_reader *r, char *text)
{
	size_t n_promised = 0;
	int err = 0;

	for (; text && !err; r->line++)
		err = read_line(r, strsep(&text, "\n"), &n_promised);
	r->line = 0;
	if (!err && n_promised != r->patterns->vectors.n)
		return pattern_fail(r, "it announces %zu vectors, and has %zu", n_promised,
				    r->patterns->vectors.n);
	return err;
}
