// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/insert/mux-choice.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

/* The second lets a ring change its joint for one that a later ring can share. */
#define PASSES 2
/* Delay comes first: a unit of area weighs as much as this many picoseconds. */
#define AREA_WEIGHT_PS 1e-3

bool fitting_rest(struct design *rest, const struct selection *selection,
		  const struct joints *joints)
{
	const struct design *design = selection->factory.design;
	struct builder builder = { &rest->netlist, &selection->kit,
				   .first_gate = design->netlist.n_gates };
	struct literal taps[MAX_RINGS];
	struct diag unused;

	*rest = (struct design){ design->library, design->nominal };
	rest->timings = xcalloc(design->library.n_corners, sizeof(*rest->timings));
	netlist_copy(&rest->netlist, &design->netlist);
	if (!joints_build(&builder, selection, joints, NULL, taps) ||
	    netlist_finish(&rest->netlist, &unused))
		return false;
	graph_build(&rest->graph, &rest->netlist);
	timing_run(&rest->timings[rest->nominal], &rest->graph,
		   &design->library.corners[rest->nominal]);
	return true;
}

void fitting_free(struct design *rest)
{
	timing_free(&rest->timings[rest->nominal]);
	free(rest->timings);
	graph_free(&rest->graph);
	netlist_free(&rest->netlist);
}

/* The critical path hides all joints but the worst, so add how far each overruns the old one. */
static double lateness_ps(const struct design *rest, const struct selection *selection, size_t n)
{
	const struct design *design = selection->factory.design;
	const struct timing *timing = &rest->timings[rest->nominal];
	double *arrival_ps = xcalloc(2 * rest->graph.n_nodes, sizeof(double));
	double *remainder_ps = arrival_ps + rest->graph.n_nodes;
	double old_ps = design->timings[design->nominal].critical_ps;
	double sum_ps = MAX_RINGS * fmax(timing->critical_ps - old_ps, 0);

	timing_arrivals(&rest->graph, timing->delay_ps, arrival_ps);
	timing_remainders(&rest->graph, timing->delay_ps, remainder_ps);
	for (size_t i = 0; i < n; i++) {
		uint32_t link = selection_ring(selection, i)->path.links[1];
		uint32_t net = node_net(design->graph.links[link].to);

		for (uint32_t node = node_of(net, RISE); node <= node_of(net, FALL); node++)
			sum_ps += fmax(arrival_ps[node] + remainder_ps[node] - old_ps, 0);
	}
	free(arrival_ps);
	return sum_ps;
}

static double cost_of(const struct selection *selection, const struct joints *joints)
{
	double cost = INFINITY;
	struct design rest;

	if (fitting_rest(&rest, selection, joints))
		cost = lateness_ps(&rest, selection, joints->n) +
		       AREA_WEIGHT_PS * netlist_area(&rest.netlist);
	fitting_free(&rest);
	return cost;
}

/* A multiplexer of gates always fits. */
static void fit_ring(struct selection *s, struct joints *joints, size_t ring, bool full)
{
	struct joint best = { JOINT_MUX_GATES, ANY_LEVEL };
	double least = INFINITY;

	for (int level = ANY_LEVEL; level <= (full ? ANY_LEVEL : 1); level++) {
		if (level != ANY_LEVEL &&
		    sensitise_path(&s->sensitiser, &selection_ring(s, ring)->path, level) !=
			    SAT_YES)
			continue;
		for (enum joint_kind kind = 0; kind < JOINT_KINDS; kind++) {
			double cost;

			if (level == ANY_LEVEL ? kind < JOINT_MUX_CELL : kind >= JOINT_MUX_CELL)
				continue;
			joints->of[ring] = (struct joint){ kind, level };
			cost = cost_of(s, joints);
			if (cost < least) {
				least = cost;
				best = joints->of[ring];
			}
		}
	}
	joints->of[ring] = best;
}

struct joints fitting_choose(struct selection *selection, bool full)
{
	struct joints joints = {};

	for (int pass = 0; pass < PASSES; pass++) {
		for (size_t ring = 0; ring < selection->chosen.n; ring++) {
			joints.n += !pass;
			fit_ring(selection, &joints, ring, full);
		}
	}
	return joints;
}
