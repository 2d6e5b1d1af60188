/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The part store keeps touchdowns in a spool, and finds all those of one chip again, wherever in
 * the files they stood. Touchdowns of one chip that follow each other make a run. Only a few bytes
 * for each run stay in memory.
 */
#ifndef VFCAL_IO_PART_STORE_H
#define VFCAL_IO_PART_STORE_H

#include "base/message.h"
#include "io/touchdown.h"

enum part_field {
	PART_KEY, /* the whole identity: the same in every touchdown of a chip */
	PART_ID,
	PART_LOT,
	PART_WAFER,
	PART_X,
	PART_Y,
	N_PART_FIELDS,
};

/* A field that the file lacks is empty. */
struct part_label {
	const char *fields[N_PART_FIELDS];
};

struct part_store_info {
	size_t n_chips, n_runs;
	bool ids_name_chips; /* each chip has one id, which no other has */
	bool has_field[N_PART_FIELDS];
};

/* It holds until the next call of part_store_read(). */
struct stored_part {
	struct part_label label; /* of its last run */
	size_t n_cells;
	const struct touchdown_cell *cells;
};

struct part_store;

struct part_store *part_store_new(void);
void part_store_free(struct part_store *store);
const struct part_store_info *part_store_info(const struct part_store *store);

int part_store_add(struct part_store *store, const struct part_label *label,
		   const struct touchdown *touchdown, struct message *msg);

/* The first run, from @run on, that is the first of its chip; or the number of runs. */
size_t part_store_next_chip(const struct part_store *store, size_t run);
/* All of the chip whose first run this is. */
int part_store_read(struct part_store *store, size_t run, struct stored_part *part,
		    struct message *msg);

#endif
