/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * To read a ring, a tester needs its scan vector and the number of reference cycles to count for.
 * These functions work out both.
 */
#ifndef VFCAL_DESIGN_INSERT_READOUT_H
#define VFCAL_DESIGN_INSERT_READOUT_H

#include "vfcal-design/insert/ring-mux.h"

/* A chip may be this much faster than its corner before the counter overflows. */
#define COUNTER_HEADROOM 1.5

struct readout {
	struct ring_selection *selection;
	const struct ring_muxes *muxes;
	size_t counter_bits;
	double reference_mhz;
};

/* Fails if one reference cycle could overflow the counter. */
int readout_check(const struct readout *readout, struct message *msg);
/* Reference cycles to read every ring at a point of the grid, without loading its vector. */
double readout_cycles(const struct readout *readout, size_t point);

/* Fill in @vector as sensitise_vector() does. */
bool readout_vector(const struct readout *readout, size_t ring, char *vector);

/* These write CSV. */
struct table_writer *readout_open_counts(FILE *out);
int readout_write_vectors(FILE *out, const struct readout *readout, struct message *msg);
void readout_write_counts(FILE *out, const struct readout *readout);

#endif
