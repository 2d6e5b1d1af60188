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
static void time_closing(struct selection *s)
{
	s->closing_ps = xcalloc(s->factory.mesh.n_points, sizeof(*s->closing_ps));
	for (size_t point = 0; point < s->factory.mesh.n_points; point++) {
		const struct cell *cells = factory_corner(&s->factory, point)->cells;

		s->closing_ps[point][0] = 2 * cell_typical_delay_ps(&cells[s->kit.nand.cell]);
		s->closing_ps[point][1] = s->closing_ps[point][0] +
					  2 * cell_typical_delay_ps(&cells[s->kit.inverter.cell]);
	}
}

double selection_period_ps(const struct selection *s, const struct ring *ring, size_t point,
			   const struct specimen *specimen)
{
	const struct design *design = s->factory.design;
	const struct timing *timing = &design->timings[s->factory.mesh.corners[point]];
	double closing_ps = s->closing_ps[point][ring->inverts];

	if (specimen)
		closing_ps *= specimen->slowing[ring_entry(ring, &design->graph).gate];
	/* Tables that were extrapolated far can add up to nothing. */
	return fmax(closing_ps +
			    ring_laps_ps(ring, specimen ? specimen->delay_ps : timing->delay_ps),
		    1);
}

static void try_chip(void *context, size_t chip)
{
	struct selection *s = context;
	const struct mesh *mesh = &s->factory.mesh;
	size_t n = s->candidates.n;
	struct specimen specimen;

	specimen_make(&specimen, &s->factory, 0, BATCH_SELECTION, chip);
	for (size_t point = 0; point < mesh->n_points; point++) {
		trial_record(&s->trial, chip, point, n,
			     fmax(specimen_time(&specimen, point, 0), 1));
		for (size_t i = 0; i < n; i++)
			trial_record(&s->trial, chip, point, i,
				     selection_period_ps(s, &s->candidates.rings[i], point,
							 &specimen));
	}
	specimen_free(&specimen);
}

static void run_trial(struct selection *s)
{
	trial_init(&s->trial, s->factory.mesh.n_points, s->factory.mesh.nominal, s->candidates.n,
		   M_SQRT2 * s->factory.technology.ring_noise_pct / 100);
	parallel_run(TRIAL_CHIPS, try_chip, s);
	trial_learn(&s->trial);
}

/* The ring that slows most, or speeds up least, on the step from point @from to point @to. */
static size_t most_sensitive(const struct selection *s, size_t from, size_t to)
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

/* The paper's rule. Its rings become the only candidates, lowest voltage first. */
static void keep_sensitive(struct selection *s, size_t limit)
{
	const struct mesh *mesh = &s->factory.mesh;
	size_t first = mesh->nominal - mesh->nominal % mesh->n_voltages, n = 0;
	struct ring *rings = s->candidates.rings;

	for (size_t point = first; point < first + mesh->n_voltages && n < limit; point++) {
		struct ring ring;
		size_t best;

		if (point == mesh->nominal)
			continue;
		best = most_sensitive(s, point < mesh->nominal ? point + 1 : point - 1, point);
		if (best < n)
			continue;
		ring = rings[best];
		rings[best] = rings[n];
		rings[n++] = ring;
	}
	s->candidates.n = n ?: 1;
}

static void explain(const struct candidates *c, double margin, double least_reach)
{
	fprintf(stderr, "%s%zu paths within %g %% of critical: %zu false and skipped",
		c->more ? "the longest " : "", c->n_listed, 100 * margin, c->n_false);
	fprintf(stderr, c->n_undecided ? ", %zu undecided\n" : "\n", c->n_undecided);
	if (least_reach < 1 - margin)
		fprintf(stderr,
			"note: few such paths can oscillate, so shorter ones are tried too, down to %.0f %% of critical\n",
			100 * least_reach);
}

static int choose(struct selection *s, const struct cli *cli, struct diag *diag)
{
	double margin = cli_number(cli, "margin", DEFAULT_MARGIN_PCT) / 100;
	bool paper = cli_is(cli, "method", "sensitivity");
	size_t n = cli_number(cli, "rings", paper ? MAX_RINGS : DEFAULT_RINGS);
	struct candidates *c = &s->candidates;

	/* Traced paths come first: they stand for every corner, where the listed ones cluster. */
	if (!paper)
		candidates_trace(c, &s->factory, &s->sensitiser);
	candidates_list(c, &s->factory, &s->sensitiser, margin,
			cli_number(cli, "max-paths", DEFAULT_MAX_PATHS));
	if (paper && !c->n)
		candidates_trace(c, &s->factory, &s->sensitiser);
	if (!c->n)
		return source_fail(diag, s->factory.design->netlist.file, 0,
				   "no path was found that can oscillate");
	explain(c, margin, candidates_narrow(c, margin, MIN_CANDIDATES));
	if (paper)
		keep_sensitive(s, n);
	else
		candidates_thin(c, s->sensitiser.graph, MAX_CANDIDATES);
	run_trial(s);
	if (!paper)
		s->chosen = trial_choose(&s->trial, n);
	for (; paper && s->chosen.n < c->n; s->chosen.n++)
		s->chosen.members[s->chosen.n] = s->chosen.n;
	if (!paper && s->chosen.n < n)
		fprintf(stderr, "note: only %zu of the %zu rings could be found\n", s->chosen.n, n);
	return 0;
}

int selection_make(struct selection *s, const struct design *design, const struct cli *cli,
		   struct diag *diag)
{
	int err;

	*s = (struct selection){};
	err = kit_find(&s->kit, &design->library.corners[design->nominal], diag);
	if (!err)
		err = factory_init(&s->factory, design, cli, diag);
	if (err)
		return err;
	mesh_explain(&s->factory.mesh, &design->library);
	sensitiser_init(&s->sensitiser, &design->graph);
	time_closing(s);
	err = choose(s, cli, diag);
	if (err)
		selection_free(s);
	return err;
}

void selection_free(struct selection *s)
{
	trial_free(&s->trial);
	free(s->closing_ps);
	candidates_free(&s->candidates);
	sensitiser_free(&s->sensitiser);
	factory_free(&s->factory);
}

int selection_run(const struct cli *cli, struct diag *diag,
		  int (*work)(struct selection *selection, const struct cli *cli,
			      struct diag *diag))
{
	struct selection selection;
	struct design design;
	int err = design_load(&design, cli->operands.words[0], cli, diag);

	if (err)
		return err;
	err = selection_make(&selection, &design, cli, diag);
	if (!err) {
		err = work(&selection, cli, diag);
		selection_free(&selection);
	}
	design_free(&design);
	return err;
}
