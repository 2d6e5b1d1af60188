/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This chooses the paths to run as rings. The commands select, insert and simulate all use it, so
 * they choose the same rings.
 */
#ifndef VFCAL_DESIGN_RINGS_SELECTION_H
#define VFCAL_DESIGN_RINGS_SELECTION_H

#include "vfcal-design/rings/candidates.h"
#include "vfcal-design/rings/ring-cells.h"
#include "vfcal-design/rings/ring-score.h"

#define DEFAULT_MARGIN_PCT 10
#define DEFAULT_MAX_PATHS 1000

/* clang-format off */
#define PATH_OPTIONS                                                                    \
	{ "margin", CLI_NUMBER, "PERCENT", "how near to critical (default: 10)",        \
	  .min = 0, .max = 100 },                                                       \
	{ "max-paths", CLI_INTEGER, "N", "list no more than these (default: 1000)",     \
	  .min = 1, .max = 100000 }

#define SELECTION_OPTIONS                                                               \
	{ "rings", CLI_INTEGER, "N", "default: 4, or as many as the paper's rule finds", \
	  .min = 1, .max = MAX_RINGS },                                                 \
	{ "method", CLI_CHOICE, "least-error|sensitivity",                              \
	  "the second is the paper's rule (default: least-error)" },                    \
	PATH_OPTIONS, TECHNOLOGY_OPTION
/* clang-format on */

/* It must not move. */
struct ring_selection {
	struct process_model process;
	struct ring_cells ring_cells;
	struct sensitiser sensitiser;
	struct candidates candidates;
	double (*closing_ps)[2]; /* by point, and by whether the path inverts */
	struct ring_score score;
	struct ring_set chosen;
};

/* Says on standard error what it skipped. On failure there is nothing to free. */
int selection_make(struct ring_selection *selection, const struct design *design,
		   const struct cli *cli, struct message *msg);
void selection_free(struct ring_selection *selection);

/* Load the design in the first operand, choose its rings, and hand them to @work. */
int selection_run(const struct cli *cli, struct message *msg,
		  int (*work)(struct ring_selection *selection, const struct cli *cli,
			      struct message *msg));

static inline const struct ring *selection_ring(const struct ring_selection *selection, size_t i)
{
	return &selection->candidates.rings[selection->chosen.members[i]];
}

/* @chip must just have been timed at @point. If it is NULL, the library's delays are used. */
double selection_period_ps(const struct ring_selection *selection, const struct ring *ring,
			   size_t point, const struct virtual_chip *chip);

#endif
