// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/arrivals.h"

#include <math.h>

/* A node takes the most that any of its copies has. */
static void gather_copies(const struct graph *graph, double *values_ps)
{
	size_t first = 2 * graph->netlist->n_nets;

	for (size_t i = first; i < graph->n_nodes; i++)
		values_ps[graph->original[i - first]] = fmax(values_ps[graph->original[i - first]],
							     values_ps[i]);
}

double timing_arrivals(const struct graph *graph, const float *delay_ps, double *arrival_ps)
{
	for (size_t i = 0; i < graph->n_nodes; i++)
		arrival_ps[i] = i == NODE_START ? 0 : -INFINITY;
	for (size_t i = 0; i < graph->n_steps; i++) {
		const struct timing_step *step = &graph->steps[i];
		double via_ps = arrival_ps[step->from] + delay_ps[step->link];

		if (step->to == NODE_END)
			via_ps /= step->cycles;
		arrival_ps[step->to] = via_ps > arrival_ps[step->to] ? via_ps :
								       arrival_ps[step->to];
	}
	gather_copies(graph, arrival_ps);
	return arrival_ps[NODE_END];
}

double timing_capture_period_ps(const struct graph *graph, const float *delay_ps,
				const double *arrival_ps, uint32_t capture)
{
	double period_ps = -INFINITY;

	for (uint32_t i = graph->first_step[capture]; i < graph->first_step[capture + 1]; i++)
		period_ps = fmax(period_ps, (arrival_ps[graph->steps[i].from] + delay_ps[capture]) /
						    graph->steps[i].cycles);
	return period_ps;
}

void timing_remainders(const struct graph *graph, const float *delay_ps, double *remainder_ps)
{
	for (size_t i = 0; i < graph->n_nodes; i++)
		remainder_ps[i] = i == NODE_END ? 0 : -INFINITY;
	for (size_t i = graph->n_steps; i--;) {
		const struct timing_step *step = &graph->steps[i];

		remainder_ps[step->from] = fmax(remainder_ps[step->from],
						remainder_ps[step->to] + delay_ps[step->link]);
	}
	gather_copies(graph, remainder_ps);
}
