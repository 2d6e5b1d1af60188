// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/atpg/patterns.h"

#include <stdlib.h>

#include "base/util.h"

void patterns_free(struct patterns *patterns)
{
	for (size_t i = 0; i < patterns->n_chains; i++)
		free(patterns->chains[i].bits);
	free(patterns->chains);
	vectors_free(&patterns->vectors);
	vectors_free(&patterns->responses);
	*patterns = (struct patterns){};
}

void patterns_add_chain(struct patterns *patterns)
{
	patterns->chains = xgrow(patterns->chains, patterns->n_chains, sizeof(struct scan_chain));
	patterns->chains[patterns->n_chains++] = (struct scan_chain){};
}

void patterns_add_cell(struct patterns *patterns, uint32_t bit)
{
	struct scan_chain *chain = &patterns->chains[patterns->n_chains - 1];

	chain->bits = xgrow(chain->bits, chain->n, sizeof(uint32_t));
	chain->bits[chain->n++] = bit;
}

void patterns_stitch(struct patterns *patterns, const struct circuit *circuit, size_t n)
{
	for (size_t i = 0; i < circuit->n_flops; i++) {
		if (i * n / circuit->n_flops == patterns->n_chains)
			patterns_add_chain(patterns);
		patterns_add_cell(patterns, circuit->n_inputs + i);
	}
}

size_t patterns_longest_chain(const struct patterns *patterns)
{
	size_t longest = 0;

	for (size_t i = 0; i < patterns->n_chains; i++)
		if (patterns->chains[i].n > longest)
			longest = patterns->chains[i].n;
	return longest;
}

void patterns_respond(struct patterns *patterns, const struct circuit *circuit)
{
	struct vectors *responses = &patterns->responses;
	uint64_t *values = xcalloc(circuit->n_nodes, sizeof(uint64_t));

	responses->n_bits = circuit_n_observed(circuit);
	for (size_t row = 0; row < patterns->vectors.n; row++) {
		if (row % LANES == 0)
			circuit_simulate(circuit, vectors_block(&patterns->vectors, row / LANES),
					 values);
		vectors_add(responses);
		for (size_t i = 0; i < responses->n_bits; i++)
			vectors_set(responses, row, i,
				    values[circuit->first_observed + i] >> row % LANES & 1);
	}
	free(values);
}

bool patterns_captured(const struct patterns *patterns, const struct circuit *circuit, size_t row,
		       size_t bit)
{
	return vectors_get(&patterns->responses, row, circuit->n_outputs + bit - circuit->n_inputs);
}
