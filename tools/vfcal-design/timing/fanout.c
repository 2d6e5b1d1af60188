// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/fanout.h"

#include <stdlib.h>

#include "base/util.h"

void fanout_init(struct fanout *fanout, const struct graph *graph)
{
	fanout->first = xcalloc(graph->n_nodes, sizeof(uint32_t));
	fanout->next = xcalloc(graph->n_links, sizeof(uint32_t));
	for (size_t node = 0; node < graph->n_nodes; node++)
		fanout->first[node] = NONE;
	for (uint32_t link = graph->n_links; link--;) {
		fanout->next[link] = fanout->first[graph->links[link].from];
		fanout->first[graph->links[link].from] = link;
	}
}

void fanout_free(struct fanout *fanout)
{
	free(fanout->first);
	free(fanout->next);
}
