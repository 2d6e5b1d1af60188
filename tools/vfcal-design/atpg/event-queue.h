/* SPDX-License-Identifier: GPL-2.0-only */
/* Nodes waiting for a visit, each once, in the order of the logic or against it. */
#ifndef VFCAL_DESIGN_ATPG_EVENT_QUEUE_H
#define VFCAL_DESIGN_ATPG_EVENT_QUEUE_H

#include "vfcal-design/atpg/circuit.h"

struct agenda {
	uint32_t turn; /* all ones if the highest comes first */
	size_t n;
	uint32_t *heap;
	bool *waiting;
};

void agenda_init(struct agenda *agenda, const struct circuit *circuit, bool backward);
void agenda_free(struct agenda *agenda);

void agenda_add(struct agenda *agenda, uint32_t node);
void agenda_add_readers(struct agenda *agenda, const struct node *node);
/* NONE when it is empty. */
uint32_t agenda_next(struct agenda *agenda);

#endif
