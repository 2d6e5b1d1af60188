// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/rings/selection.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/util/parallel.h"
#include "vfcal-design/util/source.h"

#define DEFAULT_RINGS 4
#define MIN_CANDIDATES 16
#define MAX_CANDIDATES 160

/* Both edges through the gate that closes the ring, and the inverter that some paths need. */
static void time_closing(struct ring_selection *s)
{
	s->closing_ps = xcalloc(s->process.grid.n_points, sizeof(*s->closing_ps));
	for (size_t point = 0; point < s->process.grid.n_points; point++) {
		s->closing_ps[point][0] = 2 * process_cell_delay_ps(&s->process, point,
								    s->ring_cells.nand.cell);
		s->closing_ps[point][1] = s->closing_ps[point][0] +
					  2 * process_cell_delay_ps(&s->process, point,
								    s->ring_cells.inverter.cell);
	}
}

double selection_period_ps(const struct ring_selection *s, const struct ring *ring, size_t point,
			   const struct virtual_chip *chip)
{
	const struct design *design = s->process.design;
	const struct timing *timing = &s->process.timings[point];
	double closing_ps = s->closing_ps[point][ring->inverts];

	if (chip)
		closing_ps *= chip->delay_factor[ring_entry(ring, &design->graph).gate];
	/* Tables that were extrapolated far can add up to nothing. */
	return fmax(closing_ps +
			    ring_path_period_ps(ring, chip ? chip->delay_ps : timing->delay_ps),
		    1);
}

static void time_chip(void *context, size_t number)
{
	struct ring_selection *s = context;
	const struct corner_grid *grid = &s->process.grid;
	size_t n = s->candidates.n;
	struct virtual_chip chip;

	virtual_chip_make(&chip, &s->process, 0, CHIPS_SELECTION, number);
	for (size_t point = 0; point < grid->n_points; point++) {
		ring_score_record(&s->score, number, point, n,
				  fmax(virtual_chip_time(&chip, point, 0), 1));
		for (size_t i = 0; i < n; i++)
			ring_score_record(&s->score, number, point, i,
					  selection_period_ps(s, &s->candidates.rings[i], point,
							      &chip));
	}
	virtual_chip_free(&chip);
}

static void score_candidates(struct ring_selection *s)
{
	ring_score_init(&s->score, s->process.grid.n_points, s->process.grid.nominal,
			s->candidates.n, M_SQRT2 * s->process.technology.ring_noise_pct / 100);
	parallel_run(RING_SCORE_CHIPS, time_chip, s);
	ring_score_fit(&s->score);
}

/* The ring that slows most, or speeds up least, on the step from point @from to point @to. */
static size_t most_sensitive(const struct ring_selection *s, size_t from, size_t to)
{
	double most = -INFINITY;
	size_t best = 0;

	for (size_t i = 0; i < s->candidates.n; i++) {
		const struct ring *ring = &s->candidates.rings[i];
		double ratio = selection_period_ps(s, ring, to, NULL) /
			       selection_period_ps(s, ring, from, NULL);

		if (ratio > most) {
			most = ratio;
			best = i;
		}
	}
	return best;
}

/* The rule of Paul et al. Its rings become the only candidates, lowest voltage first. */
static void keep_sensitive(struct ring_selection *s, size_t limit)
{
	const struct corner_grid *grid = &s->process.grid;
	size_t first = grid->nominal - grid->nominal % grid->n_voltages, n = 0;
	struct ring *rings = s->candidates.rings;

	for (size_t point = first; point < first + grid->n_voltages && n < limit; point++) {
		struct ring ring;
		size_t best;

		if (point == grid->nominal)
			continue;
		best = most_sensitive(s, point < grid->nominal ? point + 1 : point - 1, point);
		if (best < n)
			continue;
		ring = rings[best];
		rings[best] = rings[n];
		rings[n++] = ring;
	}
	s->candidates.n = n ?: 1;
}

static void explain(const struct candidates *c, double margin, double least_criticality)
{
	fprintf(stderr, "%s%zu paths within %g %% of critical: %zu false and skipped",
		c->more ? "the longest " : "", c->n_listed, 100 * margin, c->n_false);
	fprintf(stderr, c->n_undecided ? ", %zu undecided\n" : "\n", c->n_undecided);
	if (least_criticality < 1 - margin)
		fprintf(stderr,
			"note: few such paths can oscillate, so shorter ones are tried too, down to %.0f %% of critical\n",
			100 * least_criticality);
}

static int choose(struct ring_selection *s, const struct cli *cli, struct message *msg)
{
	double margin = cli_number(cli, "margin", DEFAULT_MARGIN_PCT) / 100;
	bool paper = cli_is(cli, "method", "sensitivity");
	size_t n = cli_number(cli, "rings", paper ? MAX_RINGS : DEFAULT_RINGS);
	struct candidates *c = &s->candidates;

	/* Traced paths come first: they stand for every corner, where the listed ones cluster. */
	if (!paper)
		candidates_trace(c, &s->process, &s->sensitiser);
	candidates_list(c, &s->process, &s->sensitiser, margin,
			cli_number(cli, "max-paths", DEFAULT_MAX_PATHS));
	if (paper && !c->n)
		candidates_trace(c, &s->process, &s->sensitiser);
	if (!c->n)
		return source_fail(msg, s->process.design->netlist.file, 0,
				   "no path was found that can oscillate");
	explain(c, margin, candidates_narrow(c, margin, MIN_CANDIDATES));
	if (paper)
		keep_sensitive(s, n);
	else
		candidates_thin(c, s->sensitiser.graph, MAX_CANDIDATES);
	score_candidates(s);
	if (!paper)
		s->chosen = ring_score_choose(&s->score, n);
	for (; paper && s->chosen.n < c->n; s->chosen.n++)
		s->chosen.members[s->chosen.n] = s->chosen.n;
	if (!paper && s->chosen.n < n)
		fprintf(stderr, "note: only %zu of the %zu rings could be found\n", s->chosen.n, n);
	return 0;
}

int selection_make(struct ring_selection *s, const struct design *design, const struct cli *cli,
		   struct message *msg)
{
	int err;

	*s = (struct ring_selection){};
	err = ring_cells_find(&s->ring_cells, &design->library.corners[design->nominal], msg);
	if (!err)
		err = process_model_init(&s->process, design, cli, msg);
	if (err)
		return err;
	corner_grid_explain(&s->process.grid, &design->library);
	sensitiser_init(&s->sensitiser, &design->graph);
	candidates_init(&s->candidates, &design->graph);
	time_closing(s);
	err = choose(s, cli, msg);
	if (err)
		selection_free(s);
	return err;
}

void selection_free(struct ring_selection *s)
{
	ring_score_free(&s->score);
	free(s->closing_ps);
	candidates_free(&s->candidates);
	sensitiser_free(&s->sensitiser);
	process_model_free(&s->process);
}

int selection_run(const struct cli *cli, struct message *msg,
		  int (*work)(struct ring_selection *selection, const struct cli *cli,
			      struct message *msg))
{
	struct ring_selection selection;
	struct design design;
	int err = design_load(&design, cli, msg);

	if (err)
		return err;
	err = selection_make(&selection, &design, cli, msg);
	if (!err) {
		err = work(&selection, cli, msg);
		selection_free(&selection);
	}
	return design_close(&design, err);
}
