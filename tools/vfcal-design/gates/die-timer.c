// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/gates/die-timer.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/gates/suite-from-design.h"
#include "vfcal-design/timing/fanout.h"

#define NOMINAL_TOLERANCE 0.02

static int find_places(const struct netlist *netlist, const struct suite *suite, uint32_t *places,
		       const char *path, struct message *msg)
{
	for (size_t g = 0; g < suite->n_gates; g++) {
		uint32_t gate = name_map_find(&netlist->gate_names, suite->gates[g].name);

		if (gate == NONE)
			return message_fail(msg, -EINVAL, "%s: gate '%.60s' is not in %s", path,
					    suite->gates[g].name, netlist->file);
		places[gate] = g;
	}
	if (suite->n_gates != netlist->n_gates)
		return message_fail(msg, -EINVAL, "%s: %zu gates, but %s has %zu", path,
				    suite->n_gates, netlist->file, netlist->n_gates);
	return 0;
}

/* The longest delay from @node that takes the stages of @row from the @k-th on, and then ends. */
static double retime_ps(const struct die_timer *timer, const struct fanout *fanout,
			const struct suite_path *row, size_t k, uint32_t node)
{
	double longest_ps = node == NODE_END && k == row->n ? 0 : -INFINITY;

	for (uint32_t i = fanout->first[node]; i != NONE; i = fanout->next[i]) {
		const struct timing_link *link = &timer->graph->links[i];
		bool is_stage = link_is_stage(link);

		if (is_stage && (k == row->n || timer->places[link->gate] != row->stages[k].gate ||
				 link_stage(link).rises != row->stages[k].rises))
			continue;
		longest_ps = fmax(longest_ps,
				  timer->nominal_ps[i] +
					  retime_ps(timer, fanout, row, k + is_stage, link->to));
	}
	return longest_ps;
}

/* Variation found against one corner's delays would be added to another's, with no other sign. */
static void check_nominal(const struct die_timer *timer)
{
	const struct suite *suite = timer->suite;
	size_t n = suite->n_paths < 101 ? suite->n_paths : 101, n_off = 0;
	struct fanout fanout;

	fanout_init(&fanout, timer->graph);
	for (const struct suite_path *row = suite->paths; row < suite->paths + n; row++)
		n_off += fabs(retime_ps(timer, &fanout, row, 0, NODE_START) - row->nominal_ps) >
			 NOMINAL_TOLERANCE * row->nominal_ps;
	fanout_free(&fanout);
	if (2 * n_off > n)
		fprintf(stderr,
			"warning: the paths' nominal delays are not this netlist's at this corner, so Fmax will be off\n");
}

int die_timer_init(struct die_timer *timer, const struct design *design, const struct suite *suite,
		   const char *path, struct message *msg)
{
	int err;

	*timer = (struct die_timer){ &design->graph, design->timings[design->nominal].delay_ps,
				     suite, xcalloc(design->netlist.n_gates, sizeof(uint32_t)) };
	err = find_places(&design->netlist, suite, timer->places, path, msg);
	if (!err)
		check_nominal(timer);
	return err;
}

void die_timer_free(struct die_timer *timer)
{
	free(timer->places);
}

void die_timer_link_delays(const struct die_timer *timer, const double *variation_um,
			   float *delay_ps)
{
	for (size_t i = 0; i < timer->graph->n_links; i++) {
		const struct timing_link *link = &timer->graph->links[i];
		struct path_stage stage = link_stage(link);

		delay_ps[i] = timer->nominal_ps[i];
		if (!link_is_stage(link))
			continue;
		stage.gate = timer->places[stage.gate];
		delay_ps[i] += (float)(suite_rate(timer->suite, stage) * variation_um[stage.gate]);
	}
}

struct suite_path die_timer_suite_path(const struct die_timer *timer, const struct path *path)
{
	struct suite_path row = suite_path_from_design(timer->graph, path);

	for (size_t k = 0; k < row.n; k++)
		row.stages[k].gate = timer->places[row.stages[k].gate];
	return row;
}
