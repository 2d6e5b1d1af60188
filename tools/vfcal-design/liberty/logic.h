/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A Boolean function of a cell's pins is kept as two sums of products, one for where it is 0 and
 * one for where it is 1. Variable i is pin i, and LOGIC_STATE is a flip-flop's state.
 */
#ifndef VFCAL_DESIGN_LIBERTY_LOGIC_H
#define VFCAL_DESIGN_LIBERTY_LOGIC_H

#include <stdbool.h>
#include <stdint.h>

#include "vfcal-design/util/pool.h"

#define LOGIC_VARIABLES 32
#define LOGIC_STATE (LOGIC_VARIABLES - 1)
/* How many variables one function may name. */
#define LOGIC_MAX_SUPPORT 12

/* The variables in @care have the bits of @value; the other bits of @value are 0. */
struct cube {
	uint32_t care, value;
};

struct cover {
	size_t n;
	struct cube *cubes;
};

struct logic {
	uint32_t support;
	struct cover when[2]; /* sums of prime products: where it is 0, and where it is 1 */
};

/* The function of the variables in @support that @value computes from a word of their bits. */
const struct logic *logic_make(struct pool *pool, uint32_t support,
			       bool (*value)(uint32_t bits, const void *context),
			       const void *context);

/* Where @function is @variable itself or, if @inverted, its complement. */
const struct logic *logic_follows(struct pool *pool, const struct logic *function,
				  unsigned int variable, bool inverted);

bool logic_value(const struct logic *logic, uint32_t bits);
/* 64 patterns at once, from a word for each variable. */
uint64_t logic_words(const struct logic *logic, const uint64_t *words);
/* Whether it can be @value when the variables in @known are fixed. */
bool logic_can_be(const struct logic *logic, bool value, struct cube known);
/* Whether it can follow @variable, or its complement, when the variables in @known are fixed. */
bool logic_can_follow(const struct logic *logic, unsigned int variable, bool inverted,
		      struct cube known);
bool logic_equal(const struct logic *a, const struct logic *b);

#endif
