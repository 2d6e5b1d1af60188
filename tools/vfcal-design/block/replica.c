// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/replica.h"

#include <math.h>

#include "vfcal-design/util/source.h"

#define MAX_STAGE_BALLAST 64

static double mean_load_ff(const struct pin *pin)
{
	return (pin->worst_load_ff[RISE] + pin->worst_load_ff[FALL]) / 2;
}

int replica_design(struct oscillator *replica, const struct ring_selection *selection, size_t ring,
		   struct pool *pool, struct message *msg)
{
	const struct design *design = selection->process.design;
	const struct cell *cells = design->library.corners[design->nominal].cells;
	const struct path *path = &selection_ring(selection, ring)->path;
	const float *load_ff = design->timings[design->nominal].load_ff;
	struct chain_stage *stages = pool_alloc(pool, path_stages(path), sizeof(*stages));
	double unit_ff = mean_load_ff(cells[selection->ring_cells.inverter.cell].pins);
	double next_ff = 2 * unit_ff; /* the gate that closes the ring, and its output's inverter */

	for (size_t i = path_stages(path); i--;) {
		const struct timing_link *link = &design->graph.links[path->links[i + 1]];
		const struct gate *gate = &design->netlist.gates[link->gate];
		uint32_t net = node_net(link->to);
		double spare_ff = (load_ff[node_of(net, RISE)] + load_ff[node_of(net, FALL)]) / 2 -
				  next_ff;

		stages[i] = (struct chain_stage){
			gate->cell,
			link->pin,
			graph_output_pin(&design->graph, link),
			node_edge(link->from) != node_edge(link->to),
			.n_ballast = (size_t)fmin(fmax(round(spare_ff / unit_ff), 0),
						  MAX_STAGE_BALLAST),
		};
		if (!chain_stage_tie(&stages[i], &cells[gate->cell]))
			return source_fail(msg, design->netlist.file, gate->line,
					   "ring %zu passes %s, which a replica cannot copy", ring,
					   gate->name);
		next_ff = mean_load_ff(&cells[gate->cell].pins[link->pin]);
	}
	*replica = (struct oscillator){ path_stages(path), stages };
	return 0;
}
