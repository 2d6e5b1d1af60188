// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/atpg/pattern-reader.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/util/source.h"

void pattern_set_error(struct pattern_reader *r, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	source_vset_error(r->msg, r->file, r->line, format, args);
	va_end(args);
}

static const char *without_prefix(const char *name, const char *top)
{
	size_t n = strlen(top);

	return !strncmp(name, top, n) && name[n] && strchr("./", name[n]) ? name + n + 1 : name;
}

/*
 * Test tools write "top.block.cell" or "top.block.cell.SI" for a netlist's "block.cell", where
 * "top" is the module's name or the word TOP.
 */
static uint32_t find_cell(const struct pattern_reader *r, const char *name)
{
	uint32_t bit = name_map_find(&r->bits, name);
	char *copy, *pin;

	if (bit != NONE)
		return bit;
	copy = xstrdup(without_prefix(without_prefix(name, "TOP"), r->circuit->netlist->name));
	bit = name_map_find(&r->bits, copy);
	pin = strrchr(copy, '.') ?: strrchr(copy, '/');
	if (bit == NONE && pin) {
		*pin = '\0';
		bit = name_map_find(&r->bits, copy);
	}
	free(copy);
	return bit;
}

int pattern_chain_cell(struct pattern_reader *r, const char *name)
{
	uint32_t bit = find_cell(r, name);

	if (bit >= r->circuit->n_bits || bit < r->circuit->n_inputs)
		return pattern_fail(r, "the netlist has no flip-flop %.100s", name);
	if (r->named[bit])
		return pattern_fail(r, "%.100s is in a chain already", name);
	r->named[bit] = true;
	patterns_add_cell(r->patterns, bit);
	return 0;
}

int pattern_check_named(struct pattern_reader *r, size_t first)
{
	for (size_t bit = first; bit < r->circuit->n_bits; bit++)
		if (!r->named[bit])
			return pattern_fail(r, "%s is %s", circuit_bit_name(r->circuit, bit),
					    bit < r->circuit->n_inputs ?
						    "given no value; list it, or use --hold" :
						    "in no chain; the test needs full scan");
	return 0;
}

int pattern_add_vector(struct pattern_reader *r)
{
	if (r->patterns->vectors.n >= PATTERNS_MAX_BITS / (r->circuit->n_bits + 1))
		return pattern_fail(r, "more than %ld bits of vectors", PATTERNS_MAX_BITS);
	vectors_add(&r->patterns->vectors);
	return 0;
}

int pattern_set(struct pattern_reader *r, uint32_t bit, char value, bool inverted)
{
	struct vectors *vectors = &r->patterns->vectors;
	bool level = value == '1';

	if (bit == BIT_HELD)
		return 0;
	if (value && strchr("XxN-", value))
		level = rng_next(&r->rng) & 1;
	else if (value != '0' && value != '1')
		return pattern_fail(r, "'%c' for %s is not 0, 1 or X",
				    isprint((unsigned char)value) ? value : '?',
				    circuit_bit_name(r->circuit, bit));
	vectors_set(vectors, vectors->n - 1, bit, level != inverted);
	return 0;
}
