// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/gates/die-timer.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/gates/suite-from-design.h"
#include "vfcal-design/timing/fanout.h"

#define NOMINAL_TOLERANCE 0.02

static int find_places(const struct netlist *netlist, const struct suite *suite, uint32_t *places,
		       const char *path, struct diag *diag)
{
	for (size_t g = 0; g < suite->n_gates; g++) {
		uint32_t gate = names_find(&netlist->gate_names, suite->gates[g].name);

		if (gate == NONE)
			return diag_fail(diag, -EINVAL, "%s: gate '%.60s' is not in %s", path,
					 suite->gates[g].name, netlist->file);
		places[gate] = g;
	}
	if (suite->n_gates != netlist->n_gates)
		return diag_fail(diag, -EINVAL, "%s: %zu gates, but %s has %zu", path,
				 suite->n_gates, netlist->file, netlist->n_gates);
	return 0;
}

/* The longest way from @node that takes the route's stages from the @k-th on, and then ends. */
static double retime_ps(const struct forecaster *forecaster, const struct fanout *fanout,
			const struct route *route, size_t k, uint32_t node)
{
	double longest_ps = node == NODE_END && k == route->n ? 0 : -INFINITY;

	for (uint32_t i = fanout->first[node]; i != NONE; i = fanout->next[i]) {
		const struct link *link = &forecaster->graph->links[i];
		bool stage = bridge_is_stage(link);

		if (stage &&
		    (k == route->n || forecaster->places[link->gate] != route->hops[k].gate ||
		     bridge_hop(link).rises != route->hops[k].rises))
			continue;
		longest_ps = fmax(longest_ps,
				  forecaster->nominal_ps[i] + retime_ps(forecaster, fanout, route,
									k + stage, link->to));
	}
	return longest_ps;
}

/* Variation found against one corner's delays would be added to another's, with no other sign. */
static void check_nominal(const struct forecaster *forecaster)
{
	const struct suite *suite = forecaster->suite;
	size_t n = suite->n_paths < 101 ? suite->n_paths : 101, n_off = 0;
	struct fanout fanout;

	fanout_init(&fanout, forecaster->graph);
	for (const struct route *route = suite->paths; route < suite->paths + n; route++)
		n_off += fabs(retime_ps(forecaster, &fanout, route, 0, NODE_START) -
			      route->nominal_ps) > NOMINAL_TOLERANCE * route->nominal_ps;
	fanout_free(&fanout);
	if (2 * n_off > n)
		fprintf(stderr,
			"warning: the paths' nominal delays are not this netlist's at this corner, so Fmax will be off\n");
}

int forecaster_init(struct forecaster *forecaster, const struct design *design,
		    const struct suite *suite, const char *path, struct diag *diag)
{
	int err;

	*forecaster = (struct forecaster){ &design->graph,
					   design->timings[design->nominal].delay_ps, suite,
					   xcalloc(design->netlist.n_gates, sizeof(uint32_t)) };
	err = find_places(&design->netlist, suite, forecaster->places, path, diag);
	if (!err)
		check_nominal(forecaster);
	return err;
}

void forecaster_free(struct forecaster *forecaster)
{
	free(forecaster->places);
}

void forecaster_vary(const struct forecaster *forecaster, const double *variation_um,
		     float *delay_ps)
{
	for (size_t i = 0; i < forecaster->graph->n_links; i++) {
		const struct link *link = &forecaster->graph->links[i];
		struct hop hop = bridge_hop(link);

		delay_ps[i] = forecaster->nominal_ps[i];
		if (!bridge_is_stage(link))
			continue;
		hop.gate = forecaster->places[hop.gate];
		delay_ps[i] += (float)(suite_rate(forecaster->suite, hop) * variation_um[hop.gate]);
	}
}

struct route forecaster_route(const struct forecaster *forecaster, const struct path *path)
{
	struct route route = bridge_route(forecaster->graph, path);

	for (size_t k = 0; k < route.n; k++)
		route.hops[k].gate = forecaster->places[route.hops[k].gate];
	return route;
}
