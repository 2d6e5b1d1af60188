// SPDX-License-Identifier: GPL-2.0-only
/* This opens a pattern file, tells its format, and passes it to the reader of that format. */
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/atpg/pattern-reader.h"
#include "vfcal-design/util/source.h"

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

static int read_any_format(struct pattern_reader *r, char *text)
{
	if (pattern_is_stil(text))
		return pattern_read_stil(r, text);
	if (pattern_is_atalanta(text))
		return pattern_read_atalanta(r, text);
	return pattern_is_fan(text) ? pattern_read_fan(r, text) : pattern_read_text(r, text);
}

int patterns_load(struct patterns *patterns, const struct circuit *circuit, const char *path,
		  uint64_t seed, struct message *msg)
{
	struct pattern_reader r = { patterns, circuit, path, 1, msg, { seed } };
	char *text;
	int err;

	err = source_read(path, &text, msg);
	if (err)
		return err;
	patterns->vectors.n_bits = circuit->n_bits;
	r.named = xcalloc(circuit->n_bits, sizeof(bool));
	list_names(&r);
	err = read_any_format(&r, text);
	if (!err && !patterns->vectors.n)
		err = source_fail(msg, path, 0, "no vectors");
	name_map_free(&r.bits);
	free(r.named);
	free(r.columns);
	free(text);
	return err;
}
