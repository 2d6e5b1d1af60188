/* SPDX-License-Identifier: GPL-2.0-only */
/* The candidates for rings are the long paths that some scan vector can make oscillate. */
#ifndef VFCAL_DESIGN_RINGS_CANDIDATES_H
#define VFCAL_DESIGN_RINGS_CANDIDATES_H

#include "vfcal-design/process/virtual-chip.h"
#include "vfcal-design/rings/sensitise.h"

struct ring {
	struct path path; /* its delay is the nominal one, of the slower edge */
	uint32_t *opposite_links; /* for each stage, the link that the other edge takes */
	bool inverts;
	double criticality; /* its greatest share of the critical delay at any corner */
};

struct candidates {
	bool *clock_logic; /* by net: it leads to a register's clock */
	size_t n;
	struct ring *rings;
	size_t n_listed, n_false, n_undecided; /* of the paths within the margin */
	bool more; /* the margin holds more paths than were listed */
	struct name_map seen;
	struct pool pool;
};

void candidates_init(struct candidates *candidates, const struct graph *graph);
/* Add those among the @limit longest nominal paths within @margin. */
void candidates_list(struct candidates *candidates, const struct process_model *process,
		     struct sensitiser *sensitiser, double margin, size_t limit);
/* Add a long path to each of the latest endpoints, at the nominal and the extreme points. */
void candidates_trace(struct candidates *candidates, const struct process_model *process,
		      struct sensitiser *sensitiser);
/* Keep those within @margin at some corner, or else the @at_least longest. Returns the bound. */
double candidates_narrow(struct candidates *candidates, double margin, size_t at_least);
/* Keep the first @limit, but those whose ends differ before any others. */
void candidates_thin(struct candidates *candidates, const struct graph *graph, size_t limit);
void candidates_free(struct candidates *candidates);

/* The delay of both edges through the path's own gates, under @delay_ps by link. */
double ring_path_period_ps(const struct ring *ring, const float *delay_ps);
/* The pin at which the oscillation enters the path, and the net at which it leaves. */
struct terminal ring_entry(const struct ring *ring, const struct graph *graph);
uint32_t ring_exit(const struct ring *ring, const struct graph *graph);

#endif
