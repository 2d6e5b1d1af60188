/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The readers of all pattern formats share this state, and these functions for building chains
 * and vectors.
 */
#ifndef VFCAL_DESIGN_ATPG_PATTERN_READER_H
#define VFCAL_DESIGN_ATPG_PATTERN_READER_H

#include "vfcal-design/atpg/patterns.h"

/* The bit of an input that the test holds still: a file may name it, to no effect. */
#define BIT_HELD (NONE - 1)
#define PATTERN_BLANKS " \t,;"

struct pattern_reader {
	struct patterns *patterns;
	const struct circuit *circuit;
	const char *file;
	unsigned int line;
	struct message *msg;
	struct rng rng;
	struct name_map bits; /* by the name of an input, a flip-flop, or a net that one drives */
	bool *named; /* by bit */
	size_t n_columns; /* in the formats that have a vector on each line */
	uint32_t *columns; /* bits of the vector */
};

void pattern_set_error(struct pattern_reader *r, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
#define pattern_fail(...) (pattern_set_error(__VA_ARGS__), -EINVAL)

/* Append the flip-flop called @name to the latest chain. */
int pattern_chain_cell(struct pattern_reader *r, const char *name);
/* Refuse if a bit from @first on has not been named. */
int pattern_check_named(struct pattern_reader *r, size_t first);

int pattern_add_vector(struct pattern_reader *r);
/* Set @bit of the latest vector from a character such as 0, 1 or X. */
int pattern_set(struct pattern_reader *r, uint32_t bit, char value, bool inverted);

/* The next column is an input; the next flip-flop of the latest chain; or either, in no chain. */
int pattern_input_column(struct pattern_reader *r, const char *name);
int pattern_chain_column(struct pattern_reader *r, const char *name);
int pattern_any_column(struct pattern_reader *r, const char *name);
/* Call @take for each of @words, which it cuts up. */
int pattern_each_word(struct pattern_reader *r, char *words,
		      int (*take)(struct pattern_reader *r, const char *word));
/* Add the vector that has a character of @row for each column. Blanks and '_' mean nothing. */
int pattern_add_row(struct pattern_reader *r, const char *row);

/* These may write to @text. */
int pattern_read_text(struct pattern_reader *r, char *text);
int pattern_read_atalanta(struct pattern_reader *r, char *text);
int pattern_read_fan(struct pattern_reader *r, char *text);
int pattern_read_stil(struct pattern_reader *r, const char *text);
bool pattern_is_atalanta(const char *text);
bool pattern_is_fan(const char *text);
bool pattern_is_stil(const char *text);

#endif
