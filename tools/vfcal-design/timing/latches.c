// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/latches.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/timing/arrivals.h"
#include "vfcal-design/timing/clocking.h"

#define MAX_PASSES 64
/* In a loop of latches that are open together, data goes round once and no more. */
#define RACING_PASSES 2
#define TOLERANCE 1e-5
#define TOLERANCE_PS 1e-2
#define MAX_DOUBLINGS 12

struct borrowing {
	const struct graph *graph;
	const struct latch_passage *passages;
	size_t n;
	const float *unborrowed_ps;
	float *delay_ps;
	double *arrival_ps;
	bool racing;
};

/* How long after the latch opens its data arrives. */
static double lateness_ps(const struct borrowing *b, uint32_t capture, double period_ps)
{
	const struct graph *graph = b->graph;
	uint64_t edges = graph->clocking.edges[graph_clock_node(graph, &graph->links[capture])] &
			 graph->clocking.timed;
	unsigned int closing = edges ? __builtin_ctzll(edges) : 0;
	double late_ps = -INFINITY;

	for (uint32_t i = graph->first_step[capture]; i < graph->first_step[capture + 1]; i++) {
		double opens = graph->steps[i].cycles -
			       clocking_cycles(&graph->clocking, closing ^ 1, closing);

		late_ps = fmax(late_ps, b->arrival_ps[graph->steps[i].from] - opens * period_ps);
	}
	return late_ps;
}

/* Whether any launch had to move. */
static bool lend(struct borrowing *b, double period_ps)
{
	bool moved = false;

	for (const struct latch_passage *p = b->passages; p < b->passages + b->n; p++) {
		double ps = lateness_ps(b, p->capture, period_ps) + p->ps;

		if (ps > b->delay_ps[p->launch] + TOLERANCE_PS + TOLERANCE * fabs(ps)) {
			b->delay_ps[p->launch] = (float)ps;
			moved = true;
		}
	}
	return moved;
}

static bool fits(struct borrowing *b, double period_ps)
{
	memcpy(b->delay_ps, b->unborrowed_ps, b->graph->n_links * sizeof(*b->delay_ps));
	for (int pass = 0; pass < MAX_PASSES; pass++) {
		if (timing_arrivals(b->graph, b->delay_ps, b->arrival_ps) > period_ps)
			return false;
		if ((b->racing && pass == RACING_PASSES) || !lend(b, period_ps))
			return true;
	}
	return false;
}

/* @low_ps is too short. Returns INFINITY if nothing fits. */
static double search_ps(struct borrowing *b, double low_ps)
{
	double high_ps = 2 * low_ps;

	for (int i = 0; !fits(b, high_ps); i++) {
		if (i == MAX_DOUBLINGS)
			return INFINITY;
		high_ps *= 2;
	}
	while (high_ps - low_ps > TOLERANCE * high_ps) {
		double middle_ps = (low_ps + high_ps) / 2;

		*(fits(b, middle_ps) ? &high_ps : &low_ps) = middle_ps;
	}
	fits(b, high_ps);
	return high_ps;
}

/*
 * A loop through latches can set the period with no check failing. Its tightest check stands for
 * it.
 */
static void charge_loop(struct borrowing *b, double period_ps)
{
	const struct graph *graph = b->graph;
	double slack_ps = INFINITY;
	uint32_t tightest = NONE;

	if (timing_arrivals(graph, b->delay_ps, b->arrival_ps) > period_ps * (1 - 10 * TOLERANCE))
		return;
	for (const struct latch_passage *p = b->passages; p < b->passages + b->n; p++) {
		for (uint32_t i = graph->first_step[p->capture];
		     i < graph->first_step[p->capture + 1]; i++) {
			double ps = graph->steps[i].cycles * period_ps -
				    b->arrival_ps[graph->steps[i].from] - b->delay_ps[p->capture];

			if (ps < slack_ps) {
				slack_ps = ps;
				tightest = p->capture;
			}
		}
	}
	if (tightest != NONE)
		b->delay_ps[tightest] += (float)slack_ps;
}

void latches_borrow(const struct graph *graph, const struct latch_passage *passages, size_t n,
		    float *delay_ps)
{
	float *unborrowed_ps = xcalloc(graph->n_links, sizeof(*unborrowed_ps));
	struct borrowing b = { graph,	      passages, n,
			       unborrowed_ps, delay_ps, xcalloc(graph->n_nodes, sizeof(double)) };
	double least_ps = timing_arrivals(graph, delay_ps, b.arrival_ps), period_ps;

	memcpy(unborrowed_ps, delay_ps, graph->n_links * sizeof(*delay_ps));
	if (least_ps > 0 && !fits(&b, least_ps)) {
		period_ps = search_ps(&b, least_ps);
		b.racing = isinf(period_ps);
		if (b.racing)
			period_ps = search_ps(&b, least_ps);
		if (isfinite(period_ps))
			charge_loop(&b, period_ps);
	}
	free(b.arrival_ps);
	free(unborrowed_ps);
}
