// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/atpg/event-queue.h"

#include <stdlib.h>

#include "base/util.h"

void event_queue_init(struct event_queue *queue, const struct circuit *circuit, bool backward)
{
	*queue = (struct event_queue){
		.order_mask = backward ? UINT32_MAX : 0,
		.heap = xcalloc(circuit->n_nodes, sizeof(uint32_t)),
		.waiting = xcalloc(circuit->n_nodes, sizeof(bool)),
	};
}

void event_queue_free(struct event_queue *queue)
{
	free(queue->heap);
	free(queue->waiting);
}

void event_queue_add(struct event_queue *queue, uint32_t node)
{
	uint32_t key = node ^ queue->order_mask, *heap = queue->heap;
	size_t at;

	if (queue->waiting[node])
		return;
	queue->waiting[node] = true;
	for (at = queue->n++; at && heap[(at - 1) / 2] > key; at = (at - 1) / 2)
		heap[at] = heap[(at - 1) / 2];
	heap[at] = key;
}

void event_queue_add_readers(struct event_queue *queue, const struct circuit_node *node)
{
	for (uint32_t i = 0; i < node->n_readers; i++)
		event_queue_add(queue, node->readers[i]);
}

uint32_t event_queue_next(struct event_queue *queue)
{
	uint32_t *heap = queue->heap, node, last;
	size_t at = 0;

	if (!queue->n)
		return NONE;
	node = heap[0] ^ queue->order_mask;
	last = heap[--queue->n];
	for (size_t child = 1; child < queue->n; at = child, child = 2 * at + 1) {
		child += child + 1 < queue->n && heap[child + 1] < heap[child];
		if (last <= heap[child])
			break;
		heap[at] = heap[child];
	}
	heap[at] = last;
	queue->waiting[node] = false;
	return node;
}
