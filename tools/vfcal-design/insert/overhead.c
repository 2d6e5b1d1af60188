// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/insert/overhead.h"

#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/insert/mux-choice.h"
#include "vfcal-design/power/energy.h"

#define WORDS 64

/* The share of random vectors that set each node. Equal logic gets equal vectors. */
static double *count_ones(const struct circuit *circuit)
{
	uint64_t *bits = xcalloc(circuit->n_bits + circuit->n_nodes, sizeof(*bits));
	uint64_t *values = bits + circuit->n_bits;
	double *shares = xcalloc(circuit->n_nodes, sizeof(double));
	struct rng rng = {};

	for (int word = 0; word < WORDS; word++) {
		for (size_t i = 0; i < circuit->n_bits; i++)
			bits[i] = rng_next(&rng);
		circuit_simulate(circuit, bits, values);
		for (size_t i = 0; i < circuit->n_nodes; i++)
			shares[i] += __builtin_popcountll(values[i]) / (64.0 * WORDS);
	}
	free(bits);
	return shares;
}

static double cycle_fj(const struct design *design)
{
	struct energy_model model;
	struct circuit circuit;
	double *shares, sum_fj;
	struct message unused;

	circuit_build(&circuit, &design->netlist, (struct cli_words){}, &unused);
	energy_model_build(&model, design, &circuit);
	shares = count_ones(&circuit);
	sum_fj = model.clock_fj;
	for (size_t i = 0; i < circuit.n_nodes; i++)
		sum_fj += shares[i] * (1 - shares[i]) *
			  (model.edge_fj[i][RISE] + model.edge_fj[i][FALL]);
	free(shares);
	energy_model_free(&model);
	circuit_free(&circuit);
	return sum_fj;
}

/* @active is the part of @whole that switches. */
static struct design_cost cost_of(const struct design *active, const struct netlist *whole,
				  double period_ps)
{
	struct design all = { active->library, .netlist = *whole };

	return (struct design_cost){ netlist_area(whole),
				     active->timings[active->nominal].critical_ps,
				     cycle_fj(active) / period_ps,
				     energy_leakage_mw(&all, active->nominal) };
}

struct overhead overhead_measure(const struct ring_selection *selection,
				 const struct ring_muxes *muxes, const struct netlist *whole)
{
	struct overhead overhead;
	struct design functional;
	double period_ps;

	functional_design_build(&functional, selection, &(struct ring_muxes){});
	period_ps = functional.timings[functional.nominal].critical_ps;
	overhead.before = cost_of(&functional, &functional.netlist, period_ps);
	functional_design_free(&functional);
	functional_design_build(&functional, selection, muxes);
	overhead.after = cost_of(&functional, whole, period_ps);
	functional_design_free(&functional);
	return overhead;
}
