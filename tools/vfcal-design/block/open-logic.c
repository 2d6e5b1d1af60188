// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/open-logic.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/timing/incremental.h"

static uint32_t exit_of(const struct open_logic *logic, size_t ring)
{
	return ring_exit(selection_ring(logic->selection, ring),
			 &logic->selection->process.design->graph);
}

/* A tap has two inputs. A copy that drives nothing keeps its load on the path. */
static void open_ring(struct open_logic *logic, size_t ring)
{
	struct netlist *netlist = &logic->netlist;
	struct gate_builder b = { netlist, &logic->selection->ring_cells, "cut" };
	uint32_t tap = logic->selection->process.design->netlist.n_gates, copy, *nets;

	while (netlist_cell(netlist, tap)->n_pins != 3 ||
	       netlist->gates[tap].nets[2] != logic->rings[ring].tap)
		tap++;
	nets = netlist->gates[tap].nets;
	copy = builder_add_gate(&b, netlist->gates[tap].cell);
	memcpy(netlist->gates[copy].nets, nets, 2 * sizeof(*nets));
	netlist->gates[copy].nets[2] = builder_add_net(&b);
	builder_input(&b, pool_printf(&netlist->pool, "cut%zu", ring), 0, &logic->cuts[ring]);
	nets[nets[1] == exit_of(logic, ring)] = logic->cuts[ring];
}

int open_logic_init(struct open_logic *logic, const struct netlist *closed,
		    const struct ring_selection *selection, const struct scan_chains *scan,
		    const struct ring_wiring *rings, struct message *msg)
{
	const struct design *design = selection->process.design;
	int err;

	*logic = (struct open_logic){ selection, scan, rings };
	netlist_copy(&logic->netlist, closed);
	for (size_t ring = 0; ring < selection->chosen.n; ring++)
		open_ring(logic, ring);
	err = netlist_finish(&logic->netlist, msg);
	if (err)
		return err;
	graph_build_under(&logic->graph, &logic->netlist, design->graph.constraints);
	event_sim_init(&logic->sim, &logic->graph, design->netlist.n_nets);
	return 0;
}

void open_logic_free(struct open_logic *logic)
{
	event_sim_free(&logic->sim);
	timing_free(&logic->timing);
	graph_free(&logic->graph);
	netlist_free(&logic->netlist);
}

static void time_graph(struct timing *timing, const struct graph *graph,
		       const struct design *design, size_t corner)
{
	timing_run_incremental(timing, graph, &design->graph, &design->timings[corner],
			       &design->library.corners[corner]);
}

/* The cut is an input, and so has no slew. Give the tap that of the path's end. */
static void mend_tap(struct open_logic *logic, size_t ring, const struct corner *corner)
{
	for (int edge = RISE; edge <= FALL; edge++) {
		struct link_range into = logic->graph.into[node_of(logic->rings[ring].tap, edge)];

		for (uint32_t i = into.first; i < into.first + into.n; i++) {
			const struct timing_link *link = &logic->graph.links[i];
			const struct pin *output =
				&corner->cells[logic->netlist.gates[link->gate].cell].pins[2];
			uint32_t end = node_of(exit_of(logic, ring), node_edge(link->from));

			if (node_net(link->from) != logic->cuts[ring])
				continue;
			for (size_t k = 0; k < output->n_arcs; k++)
				if (graph_arc_serves(&output->arcs[k], link, (struct cube){}))
					logic->timing.delay_ps[i] =
						lut_at(output->arcs[k].delay_ps[edge],
						       logic->timing.slew_ps[end],
						       logic->timing.load_ff[link->to]);
		}
	}
}

void open_logic_time(struct open_logic *logic, size_t corner)
{
	const struct design *design = logic->selection->process.design;

	timing_free(&logic->timing);
	time_graph(&logic->timing, &logic->graph, design, corner);
	for (size_t ring = 0; ring < logic->selection->chosen.n; ring++)
		mend_tap(logic, ring, &design->library.corners[corner]);
	logic->sim.timing = &logic->timing;
	logic->sim.corner = &design->library.corners[corner];
}

static void hold(struct open_logic *logic, uint32_t input, bool level)
{
	logic->sim.sources[logic->netlist.nets[input].source] = level ? UINT64_MAX : 0;
}

void open_logic_load(struct open_logic *logic, const bool *cells)
{
	memset(logic->sim.sources, 0, logic->netlist.n_inputs * sizeof(*logic->sim.sources));
	hold(logic, logic->scan->test_mode, true);
	for (size_t i = 0; i < logic->scan->n_cells; i++)
		logic->sim.sources[open_logic_source(logic, i)] = cells[i] ? UINT64_MAX : 0;
}

double open_logic_ring_ps(struct open_logic *logic, size_t ring, const bool *cells)
{
	struct event_sim *sim = &logic->sim;
	uint32_t end = exit_of(logic, ring);
	double period_ps = 0;

	open_logic_load(logic, cells);
	hold(logic, logic->rings[ring].select, true);
	hold(logic, logic->rings[ring].run, true);
	for (int level = 0; level < 2; level++) {
		hold(logic, logic->cuts[ring], !level);
		event_sim_settle(sim);
		event_sim_set(sim, logic->netlist.nets[logic->cuts[ring]].source, level);
		event_sim_run(sim);
		if ((bool)sim->nets[end] == level)
			return NAN;
		period_ps += sim->last[end].time_ps;
	}
	return fmax(period_ps, 1);
}

double open_logic_idle_ps(const struct open_logic *logic, size_t corner)
{
	struct constraints idle = *logic->graph.constraints;
	struct object_value *cases = xcalloc(idle.n_cases + 2 * MAX_RINGS + 2, sizeof(*cases));
	uint32_t low[2 * MAX_RINGS + 2] = { logic->scan->test_mode, logic->scan->enable };
	struct timing timing;
	struct graph graph;
	double period_ps;
	size_t n = 2;

	for (size_t ring = 0; ring < logic->selection->chosen.n; ring++) {
		low[n++] = logic->rings[ring].select;
		low[n++] = logic->rings[ring].run;
	}
	for (size_t i = 0; i < idle.n_cases; i++)
		cases[i] = idle.cases[i];
	for (size_t i = 0; i < n; i++)
		cases[idle.n_cases++].key = object_key(OBJECT_NET, low[i], 0);
	idle.cases = cases;
	graph_build_under(&graph, &logic->netlist, &idle);
	time_graph(&timing, &graph, logic->selection->process.design, corner);
	period_ps = timing.critical_ps;
	timing_free(&timing);
	graph_free(&graph);
	free(cases);
	return period_ps;
}
