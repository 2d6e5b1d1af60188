// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/logic.h"

#include <string.h>

#define MAX_ROWS (1U << LOGIC_MAX_SUPPORT)

/* Give the bits of @row to the variables of @support, lowest first. */
static uint32_t deposit_bits(uint32_t row, uint32_t support)
{
	uint32_t bits = 0;

	for (; support; support &= support - 1, row >>= 1)
		if (row & 1)
			bits |= support & -support;
	return bits;
}

/* The subset of @set after @subset, or 0 after the last. */
static uint32_t next_subset(uint32_t subset, uint32_t set)
{
	return (subset - set) & set;
}

static bool is_uniform(const bool *truth, uint32_t row, uint32_t loose, bool value)
{
	uint32_t subset = 0;

	do {
		if (truth[(row & ~loose) | subset] != value)
			return false;
	} while ((subset = next_subset(subset, loose)));
	return true;
}

/* Widen each row that is not yet covered into a prime. */
static struct cover cover_of(struct pool *pool, const bool *truth, uint32_t support, bool value)
{
	uint32_t n_rows = 1U << __builtin_popcount(support);
	struct cube cubes[MAX_ROWS];
	bool covered[MAX_ROWS];
	size_t n = 0;

	memset(covered, 0, n_rows);
	for (uint32_t row = 0; row < n_rows; row++) {
		uint32_t loose = 0, subset = 0;

		if (covered[row] || truth[row] != value)
			continue;
		for (uint32_t bit = 1; bit < n_rows; bit <<= 1)
			if (is_uniform(truth, row ^ bit, loose, value))
				loose |= bit;
		do {
			covered[(row & ~loose) | subset] = true;
		} while ((subset = next_subset(subset, loose)));
		cubes[n++] = (struct cube){ deposit_bits(~loose, support),
					    deposit_bits(row & ~loose, support) };
	}
	return (struct cover){ n, pool_copy(pool, cubes, n, sizeof(*cubes)) };
}

const struct logic *logic_make(struct pool *pool, uint32_t support,
			       bool (*value)(uint32_t bits, const void *context),
			       const void *context)
{
	struct logic *logic = pool_alloc(pool, 1, sizeof(*logic));
	bool truth[MAX_ROWS] = {};
	uint32_t bits = 0, row = 0;

	do {
		truth[row++] = value(bits, context);
	} while ((bits = next_subset(bits, support)));
	for (int side = 0; side < 2; side++) {
		logic->when[side] = cover_of(pool, truth, support, side);
		for (size_t i = 0; i < logic->when[side].n; i++)
			logic->support |= logic->when[side].cubes[i].care;
	}
	return logic;
}

struct boolean_difference {
	const struct logic *function;
	uint32_t bit;
	bool inverted;
};

static bool follows_at(uint32_t bits, const void *context)
{
	const struct boolean_difference *f = context;

	return logic_value(f->function, bits & ~f->bit) == f->inverted &&
	       logic_value(f->function, bits | f->bit) != f->inverted;
}

const struct logic *logic_follows(struct pool *pool, const struct logic *function,
				  unsigned int variable, bool inverted)
{
	struct boolean_difference difference = { function, 1U << variable, inverted };

	return logic_make(pool, function->support & ~difference.bit, follows_at, &difference);
}

bool logic_can_follow(const struct logic *logic, unsigned int variable, bool inverted,
		      struct cube known)
{
	struct boolean_difference difference = { logic, 1U << variable, inverted };
	uint32_t loose = logic->support & ~known.care & ~difference.bit, subset = 0;

	do {
		if (follows_at(known.value | subset, &difference))
			return true;
	} while ((subset = next_subset(subset, loose)));
	return false;
}

bool logic_can_be(const struct logic *logic, bool value, struct cube known)
{
	const struct cover *cover = &logic->when[value];

	for (size_t i = 0; i < cover->n; i++)
		if (!((cover->cubes[i].value ^ known.value) & cover->cubes[i].care & known.care))
			return true;
	return false;
}

bool logic_value(const struct logic *logic, uint32_t bits)
{
	return logic_can_be(logic, true, (struct cube){ UINT32_MAX, bits });
}

uint64_t logic_words(const struct logic *logic, const uint64_t *words)
{
	/* An inverting gate has the shorter cover on its 0 side. */
	bool side = logic->when[1].n <= logic->when[0].n;
	const struct cover *cover = &logic->when[side];
	uint64_t sum = 0;

	for (size_t i = 0; i < cover->n; i++) {
		uint64_t product = UINT64_MAX;

		for (uint32_t left = cover->cubes[i].care; left; left &= left - 1) {
			int variable = __builtin_ctz(left);

			product &= cover->cubes[i].value >> variable & 1 ? words[variable] :
									   ~words[variable];
		}
		sum |= product;
	}
	return side ? sum : ~sum;
}

bool logic_equal(const struct logic *a, const struct logic *b)
{
	if (!a || !b)
		return a == b;
	for (int side = 0; side < 2; side++)
		for (size_t i = 0; i < a->when[side].n; i++)
			if (logic_can_be(b, !side, a->when[side].cubes[i]))
				return false;
	return true;
}
