/* SPDX-License-Identifier: GPL-2.0-only */
/* The patterns of a scan test are its chains, its vectors, and the good circuit's responses. */
#ifndef VFCAL_DESIGN_ATPG_PATTERNS_H
#define VFCAL_DESIGN_ATPG_PATTERNS_H

#include "base/rng.h"
#include "vfcal-design/atpg/circuit.h"
#include "vfcal-design/atpg/vectors.h"

/* Vectors times bits. */
#define PATTERNS_MAX_BITS 4000000000

struct scan_chain {
	size_t n;
	uint32_t *bits; /* of the vector, from the scan input on */
};

/* Zeroed, it is empty. */
struct patterns {
	size_t n_chains;
	struct scan_chain *chains;
	struct vectors vectors;
	struct vectors responses; /* a bit for each observed node */
};

void patterns_free(struct patterns *patterns);

void patterns_add_chain(struct patterns *patterns);
/* To the latest chain. */
void patterns_add_cell(struct patterns *patterns, uint32_t bit);
/* Cut the flip-flops, in the netlist's order, into @n chains as equal as can be. */
void patterns_stitch(struct patterns *patterns, const struct circuit *circuit, size_t n);
size_t patterns_longest_chain(const struct patterns *patterns);

void patterns_respond(struct patterns *patterns, const struct circuit *circuit);
/* What @row captures in the flip-flop at @bit of the vector. */
bool patterns_captured(const struct patterns *patterns, const struct circuit *circuit, size_t row,
		       size_t bit);

/* Read any of the formats. A file that lists no chains gets none. Open bits are random. */
int patterns_load(struct patterns *patterns, const struct circuit *circuit, const char *path,
		  uint64_t seed, struct message *msg);
int patterns_save(const struct patterns *patterns, const struct circuit *circuit, const char *path,
		  struct message *msg);

#endif
