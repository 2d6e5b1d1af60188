// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/insert/mux-choice.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/timing/incremental.h"
#include "vfcal-design/util/source.h"

/* The second pass lets a ring change its multiplexer for one that a later ring can share. */
#define PASSES 2
/* Delay comes first: a unit of area weighs as much as this many picoseconds. */
#define AREA_WEIGHT_PS 1e-3

bool functional_design_build(struct design *functional, const struct ring_selection *selection,
			     const struct ring_muxes *muxes)
{
	const struct design *design = selection->process.design;
	struct gate_builder builder = { &functional->netlist, &selection->ring_cells,
					.first_gate = design->netlist.n_gates };
	struct literal taps[MAX_RINGS];
	struct message unused;

	*functional = (struct design){ design->library, design->nominal };
	functional->timings = xcalloc(design->library.n_corners, sizeof(*functional->timings));
	netlist_copy(&functional->netlist, &design->netlist);
	if (!ring_muxes_build(&builder, selection, muxes, NULL, NULL, taps) ||
	    netlist_finish(&functional->netlist, &unused))
		return false;
	graph_build_under(&functional->graph, &functional->netlist, design->graph.constraints);
	timing_run_incremental(&functional->timings[design->nominal], &functional->graph,
			       &design->graph, &design->timings[design->nominal],
			       &design->library.corners[design->nominal]);
	return true;
}

void functional_design_free(struct design *functional)
{
	timing_free(&functional->timings[functional->nominal]);
	free(functional->timings);
	graph_free(&functional->graph);
	netlist_free(&functional->netlist);
}

/*
 * The critical path shows only the worst multiplexer, so add how far each overruns the old period.
 */
static double lateness_ps(const struct design *functional, const struct ring_selection *selection,
			  size_t n, double old_ps)
{
	const struct design *design = selection->process.design;
	const struct timing *timing = &functional->timings[functional->nominal];
	double *arrival_ps = xcalloc(2 * functional->graph.n_nodes, sizeof(double));
	double *remainder_ps = arrival_ps + functional->graph.n_nodes;
	double sum_ps = MAX_RINGS * fmax(timing->critical_ps - old_ps, 0);

	timing_arrivals(&functional->graph, timing->delay_ps, arrival_ps);
	timing_remainders(&functional->graph, timing->delay_ps, remainder_ps);
	for (size_t i = 0; i < n; i++) {
		uint32_t link = selection_ring(selection, i)->path.links[1];
		uint32_t net = node_net(design->graph.links[link].to);

		for (uint32_t node = node_of(net, RISE); node <= node_of(net, FALL); node++)
			sum_ps += fmax(arrival_ps[node] + remainder_ps[node] - old_ps, 0);
	}
	free(arrival_ps);
	return sum_ps;
}

/* Give @muxes the ballast that the corners from @first to before @end need. */
static bool find_ballast(const struct ring_selection *selection, struct ring_muxes *muxes,
			 size_t first, size_t end)
{
	struct design functional;
	size_t n_before;
	bool found;

	muxes->ballast.n = 0;
	found = functional_design_build(&functional, selection, muxes);
	/* What a later corner adds could cost an earlier one some slack. */
	do {
		n_before = muxes->ballast.n;
		for (size_t corner = first; corner < end && found; corner++)
			found = hold_restore(&muxes->ballast, selection->process.design,
					     &functional.graph, corner,
					     selection->ring_cells.inverter.cell);
	} while (found && end > first + 1 && muxes->ballast.n > n_before);
	functional_design_free(&functional);
	return found;
}

static double cost_of(const struct ring_selection *selection, const struct ring_muxes *muxes,
		      double old_ps)
{
	double cost = INFINITY;
	struct design functional;

	if (functional_design_build(&functional, selection, muxes))
		cost = lateness_ps(&functional, selection, muxes->n, old_ps) +
		       AREA_WEIGHT_PS * netlist_area(&functional.netlist);
	functional_design_free(&functional);
	return cost;
}

/* A multiplexer of gates always fits. */
static void choose_for_ring(struct ring_selection *s, struct ring_muxes *muxes, size_t ring,
			    bool full, double old_ps)
{
	struct ring_mux best = { MUX_FULL_GATES, ANY_LEVEL };
	size_t nominal = s->process.design->nominal;
	double least = INFINITY;

	for (int level = ANY_LEVEL; level <= (full ? ANY_LEVEL : 1); level++) {
		if (level != ANY_LEVEL &&
		    sensitise_path(&s->sensitiser, &selection_ring(s, ring)->path, level) !=
			    SAT_YES)
			continue;
		for (enum ring_mux_kind kind = 0; kind < N_MUX_KINDS; kind++) {
			double cost;

			if (level == ANY_LEVEL ? kind < MUX_FULL_CELL : kind >= MUX_FULL_CELL)
				continue;
			muxes->of[ring] = (struct ring_mux){ kind, level };
			muxes->ballast.n = 0;
			/* Ballast only adds to the cost, so only a winner needs it worked out. */
			if (cost_of(s, muxes, old_ps) >= least ||
			    !find_ballast(s, muxes, nominal, nominal + 1))
				continue;
			cost = cost_of(s, muxes, old_ps);
			if (cost < least) {
				least = cost;
				best = muxes->of[ring];
			}
		}
	}
	muxes->of[ring] = best;
}

int mux_choose(struct ring_muxes *muxes, struct ring_selection *selection, bool full,
	       struct message *msg)
{
	const struct design *design = selection->process.design;
	struct design bare;
	double old_ps;

	*muxes = (struct ring_muxes){};
	functional_design_build(&bare, selection, muxes);
	old_ps = bare.timings[bare.nominal].critical_ps;
	functional_design_free(&bare);
	for (int pass = 0; pass < PASSES; pass++) {
		for (size_t ring = 0; ring < selection->chosen.n; ring++) {
			muxes->n += !pass;
			choose_for_ring(selection, muxes, ring, full, old_ps);
		}
	}
	if (find_ballast(selection, muxes, 0, design->library.n_corners))
		return 0;
	return source_fail(
		msg, design->netlist.file, 0,
		"the rings would worsen hold, and %d inverters of ballast do not mend it; try fewer --rings",
		MAX_BALLAST);
}
