/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The event queue holds the nodes that wait to be evaluated, each at most once. It gives them out
 * in topological order, or in the reverse of it.
 */
#ifndef VFCAL_DESIGN_ATPG_EVENT_QUEUE_H
#define VFCAL_DESIGN_ATPG_EVENT_QUEUE_H

#include "vfcal-design/atpg/circuit.h"

struct event_queue {
	uint32_t order_mask; /* all ones if the highest comes first */
	size_t n;
	uint32_t *heap;
	bool *waiting;
};

void event_queue_init(struct event_queue *queue, const struct circuit *circuit, bool backward);
void event_queue_free(struct event_queue *queue);

void event_queue_add(struct event_queue *queue, uint32_t node);
void event_queue_add_readers(struct event_queue *queue, const struct circuit_node *node);
/* NONE when it is empty. */
uint32_t event_queue_next(struct event_queue *queue);

#endif
