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
	struct diag why;
	va_list args;

	va_start(args, format);
	vsnprintf(why.text, sizeof(why.text), format, args);
	va_end(args);
	source_set_error(r->diag, r->file, r->line, "%s", why.text);
}

static void add_name(struct pattern_reader *r, const char *name, uint32_t bit)
{
	if (name_map_find(&r->bits, name) == NONE)
		name_map_add(&r->bits, name, bit);
}

static void list_names(struct pattern_reader *r)
{
	const struct circuit *circuit = r->circuit;
	const struct netlist *netlist = circuit->netlist;

	for (size_t bit = 0; bit < circuit->n_bits; bit++)
		add_name(r, circuit_bit_name(circuit, bit), bit);
	for (size_t i = 0; i < netlist->n_inputs; i++)
		add_name(r, netlist_source_name(netlist, i), BIT_HELD);
	for (size_t i = 0; i < netlist->n_nets; i++) {
		const struct net *net = &netlist->nets[i];

		if (net->kind == NET_STATE && !logic_value(netlist_function(netlist, i), 0))
			add_name(r, net->name, circuit->n_inputs + net->source - netlist->n_inputs);
	}
}

/* Test tools write "top.block.cell" or "top.block.cell.SI" for a netlist's "block.cell". */
static uint32_t find_cell(const struct pattern_reader *r, const char *name)
{
	size_t top = strlen(r->circuit->netlist->name);
	uint32_t bit = name_map_find(&r->bits, name);
	char *copy, *pin;

	if (bit != NONE)
		return bit;
	if (!strncmp(name, r->circuit->netlist->name, top) && name[top] && strchr("./", name[top]))
		name += top + 1;
	copy = xstrdup(name);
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

int patterns_load(struct patterns *patterns, const struct circuit *circuit, const char *path,
		  uint64_t seed, struct diag *diag)
{
	struct pattern_reader r = { patterns, circuit, path, 1, diag, { seed } };
	char *text;
	int err;

	err = source_read(path, &text, diag);
	if (err)
		return err;
	patterns->vectors.n_bits = circuit->n_bits;
	r.named = xcalloc(circuit->n_bits, sizeof(bool));
	list_names(&r);
	err = pattern_is_stil(text) ? pattern_read_stil(&r, text) : pattern_read_text(&r, text);
	if (!err && !patterns->vectors.n)
		err = source_fail(diag, path, 0, "no vectors");
	name_map_free(&r.bits);
	free(r.named);
	free(text);
	return err;
}
