// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/assumptions.h"

#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/timing/clocking.h"

static const char *plural(size_t n, const char *ending)
{
	return n == 1 ? "" : ending;
}

static const char *delay_source(const struct graph *graph, const struct signoff_files *files)
{
	if (files->n[SIGNOFF_SDF])
		return "delays from SDF";
	if (files->n[SIGNOFF_SPEF])
		return "wires from SPEF";
	if (graph->netlist->library->corners->wire_ff)
		return "no wires but the library's wire load model";
	return "no wires";
}

static void print_clocks(FILE *out, const struct graph *graph)
{
	const struct clocking *c = &graph->clocking;
	const struct clock *chosen = &c->clocks[c->chosen];
	size_t n_related = __builtin_popcountll(c->timed) / 2 - 1;

	if (!graph->constraints->n_clocks) {
		fprintf(out, ", one ideal clock%s%s, and inputs and outputs at its edge",
			chosen->n_nets ? " at " : "", chosen->n_nets ? chosen->name : "");
		return;
	}
	fprintf(out, ", and the SDC's %s clock %s", chosen->propagated ? "propagated" : "ideal",
		chosen->name);
	if (n_related)
		fprintf(out, " with %zu more in step", n_related);
}

static size_t count_untimed_ports(const struct graph *graph)
{
	const struct constraints *constraints = graph->constraints;
	const struct netlist *netlist = graph->netlist;
	bool *delayed = xcalloc(netlist->n_ports, sizeof(bool));
	size_t n = 0;

	for (size_t i = 0; i < constraints->n_port_delays; i++)
		delayed[constraints->port_delays[i].port] = true;
	for (size_t i = 0; i < netlist->n_ports && constraints->n_clocks; i++) {
		uint32_t net = netlist->ports[i].net;

		n += !delayed[i] && graph->level[net] < 0 &&
		     !graph->clocking.edges[node_of(net, RISE)] &&
		     (netlist->ports[i].output || netlist->nets[net].n_loads);
	}
	free(delayed);
	return n;
}

void assumptions_print(FILE *out, const struct graph *graph, const struct signoff_files *files)
{
	struct register_count registers = clocking_count(graph, graph->clocking.timed);
	const struct netlist *netlist = graph->netlist;
	size_t n_boxes = 0, n_ports = count_untimed_ports(graph);

	for (size_t i = 0; i < netlist->n_boxes; i++)
		n_boxes += netlist->boxes[i].black;
	fprintf(out, "%s: timed with %s",
		registers.missed || n_boxes || netlist->n_loops ? "warning" : "note",
		delay_source(graph, files));
	print_clocks(out, graph);
	if (registers.missed)
		fprintf(out,
			"; %zu register%s left untimed, such as %s, on other clocks (see --sdc and --clock)",
			registers.missed, plural(registers.missed, "s"),
			netlist->gates[registers.first_missed].name);
	else
		fputs("; no register left untimed", out);
	if (n_ports)
		fprintf(out, "; %zu port%s with no delay left untimed", n_ports,
			plural(n_ports, "s"));
	if (n_boxes)
		fprintf(out, "; %zu black box%s left untimed", n_boxes, plural(n_boxes, "es"));
	if (netlist->n_loops)
		fprintf(out, "; %zu loop%s cut", netlist->n_loops, plural(netlist->n_loops, "s"));
	fputc('\n', out);
}
