// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/atpg/event-queue.h"

#include <stdlib.h>

#include "base/util.h"

void agenda_init(struct agenda *agenda, const struct circuit *circuit, bool backward)
{
	*agenda = (struct agenda){
		.turn = backward ? UINT32_MAX : 0,
		.heap = xcalloc(circuit->n_nodes, sizeof(uint32_t)),
		.waiting = xcalloc(circuit->n_nodes, sizeof(bool)),
	};
}

void agenda_free(struct agenda *agenda)
{
	free(agenda->heap);
	free(agenda->waiting);
}

void agenda_add(struct agenda *agenda, uint32_t node)
{
	uint32_t key = node ^ agenda->turn, *heap = agenda->heap;
	size_t at;

	if (agenda->waiting[node])
		return;
	agenda->waiting[node] = true;
	for (at = agenda->n++; at && heap[(at - 1) / 2] > key; at = (at - 1) / 2)
		heap[at] = heap[(at - 1) / 2];
	heap[at] = key;
}

void agenda_add_readers(struct agenda *agenda, const struct node *node)
{
	for (uint32_t i = 0; i < node->n_readers; i++)
		agenda_add(agenda, node->readers[i]);
}

uint32_t agenda_next(struct agenda *agenda)
{
	uint32_t *heap = agenda->heap, node, last;
	size_t at = 0;

	if (!agenda->n)
		return NONE;
	node = heap[0] ^ agenda->turn;
	last = heap[--agenda->n];
	for (size_t child = 1; child < agenda->n; at = child, child = 2 * at + 1) {
		child += child + 1 < agenda->n && heap[child + 1] < heap[child];
		if (last <= heap[child])
			break;
		heap[at] = heap[child];
	}
	heap[at] = last;
	agenda->waiting[node] = false;
	return node;
}
