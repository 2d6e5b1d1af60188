/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The readers of the plain pattern format and of STIL share this state, and these functions for
 * building chains and vectors.
 */
#ifndef VFCAL_DESIGN_ATPG_PATTERN_READER_H
#define VFCAL_DESIGN_ATPG_PATTERN_READER_H

#include "vfcal-design/atpg/patterns.h"

/* The bit of an input that the test holds still: a file may name it, to no effect. */
#define BIT_HELD (NONE - 1)

struct pattern_reader {
	struct patterns *patterns;
	const struct circuit *circuit;
	const char *file;
	unsigned int line;
	struct message *msg;
	struct rng rng;
	struct name_map bits; /* by the name of an input, a flip-flop, or a net that one drives */
	bool *named; /* by bit */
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

/* These may write to @text. */
int pattern_read_text(struct pattern_reader *r, char *text);
int pattern_read_stil(struct pattern_reader *r, const char *text);
bool pattern_is_stil(const char *text);

#endif
