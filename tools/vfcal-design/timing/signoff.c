// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/signoff.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vfcal-design/timing/opensta-records.h"
#include "vfcal-design/timing/opensta.h"
#include "vfcal-design/timing/sdc-read.h"
#include "vfcal-design/timing/sdf-read.h"
#include "vfcal-design/util/source.h"

struct signoff {
	const struct netlist *netlist;
	const struct signoff_files *files;
	struct graph *graph;
	struct name_finder finder;
	const char *clock_port;
	struct message *msg;
};

static const char *file_for(const struct signoff *s, int kind, const struct corner *corner)
{
	size_t n = s->files->n[kind];

	return n ? s->files->paths[kind][n > 1 ? corner->given : 0] : NULL;
}

static int check_graph(const struct signoff *s)
{
	const struct constraints *constraints = s->graph->constraints;

	if (s->graph->clocking.chosen == NONE)
		return source_fail(s->msg,
				   constraints->n_clocks ? constraints->file : s->netlist->file, 0,
				   "it has no %s called %s, which --clock names",
				   constraints->n_clocks ? "clock" : "input",
				   constraints->wanted_clock);
	if (s->graph->too_large)
		return source_fail(s->msg, constraints->file ?: s->netlist->file, 0,
				   "its exceptions split the paths in too many ways");
	return 0;
}

/* Corners share one graph, so their SDC files may differ only in their times. */
static int check_same_paths(const struct signoff *s, const struct constraints *own)
{
	const struct graph *shared = s->graph;
	struct graph graph;
	bool same;

	graph_build_under(&graph, s->netlist, own);
	same = own->n_clocks == shared->constraints->n_clocks && graph.n_links == shared->n_links &&
	       graph.n_steps == shared->n_steps && graph.clocking.timed == shared->clocking.timed;
	for (size_t i = 0; same && i < graph.n_steps; i++)
		same = graph.steps[i].link == shared->steps[i].link &&
		       fabsf(graph.steps[i].cycles - shared->steps[i].cycles) <=
			       1e-4 * graph.steps[i].cycles;
	graph_free(&graph);
	return same ? 0 :
		      source_fail(
			      s->msg, own->file, 0,
			      "it times other paths than %s does; time each mode in its own run",
			      shared->constraints->file);
}

static int add_sdf(struct signoff *s, const char *path, struct annotation *annotation)
{
	struct annotation own;
	size_t n_given, n_missing;
	char *text;
	int err = source_read(path, &text, s->msg);

	if (err)
		return err;
	annotation_init(&own, s->graph);
	err = sdf_read(&own, &s->finder, path, text, s->msg);
	annotation_count(&own, &n_given, &n_missing);
	if (!err && !n_given)
		err = source_fail(s->msg, path, 0, "it has no delay for any cell of %s",
				  s->netlist->file);
	if (!err && n_missing)
		fprintf(stderr,
			"warning: %s: it has no delay for %zu of %zu arcs, which keep the library's\n",
			path, n_missing, n_given + n_missing);
	annotation_override(annotation, &own);
	annotation_free(&own);
	free(text);
	return err;
}

static int annotate_and_time(struct signoff *s, const struct corner *corner, char *delays,
			     const struct constraints *constraints, struct timing *timing)
{
	const char *sdf = file_for(s, SIGNOFF_SDF, corner);
	struct annotation annotation;
	int err;

	annotation_init(&annotation, s->graph);
	if (delays)
		opensta_read_delays(&annotation, &s->finder, delays);
	err = sdf ? add_sdf(s, sdf, &annotation) : 0;
	if (!err)
		timing_run_annotated(timing, &annotation, constraints, corner);
	annotation_free(&annotation);
	return err;
}

/* The first corner's constraints are kept, and the graph is built again under them. */
static int time_with_opensta(struct signoff *s, const struct corner *corner,
			     struct constraints *constraints, bool first, struct timing *timing)
{
	struct opensta_job job = { s->netlist, corner, file_for(s, SIGNOFF_SPEF, corner),
				   file_for(s, SIGNOFF_SDC, corner), s->clock_port };
	struct opensta_result result;
	int err;

	job.quiet = !first && s->files->n[SIGNOFF_SPEF] < 2 && s->files->n[SIGNOFF_SDC] < 2;
	constraints->file = job.sdc;
	constraints->wanted_clock = s->files->clock;
	err = opensta_run(&job, &result, s->msg);
	if (!err && job.sdc)
		err = sdc_read(constraints, &s->finder, result.constraints, job.quiet, s->msg);
	if (!err && job.sdc && first) {
		graph_free(s->graph);
		graph_build_under(s->graph, s->netlist, constraints);
		err = check_graph(s);
	} else if (!err && job.sdc) {
		err = check_same_paths(s, constraints);
	}
	err = err ?: annotate_and_time(s, corner, result.delays, constraints, timing);
	free(result.constraints);
	free(result.delays);
	return err;
}

static int time_corner(struct signoff *s, const struct corner *corner, struct constraints *shared,
		       bool first, struct timing *timing)
{
	const size_t *n = s->files->n;
	struct constraints own = {};
	int err = 0;

	if (n[SIGNOFF_SPEF] || n[SIGNOFF_SDC])
		err = time_with_opensta(s, corner, first ? shared : &own, first, timing);
	else if (n[SIGNOFF_SDF])
		err = annotate_and_time(s, corner, NULL, shared, timing);
	else
		timing_run(timing, s->graph, corner);
	constraints_free(&own);
	if (err || (timing->critical_ps > 0 && timing->critical_ps < 1e15))
		return err;
	if (isinf(timing->critical_ps) && timing->critical_ps < 0)
		return source_fail(s->msg, s->netlist->file, 0,
				   "no path is timed by the clock %s; see --clock and --sdc",
				   s->graph->clocking.clocks[s->graph->clocking.chosen].name);
	return source_fail(s->msg, s->netlist->file, 0, "no path has a usable delay in %s",
			   corner->file);
}

int signoff_time(const struct netlist *netlist, const struct signoff_files *files, size_t nominal,
		 struct constraints *constraints, struct graph *graph, struct timing *timings,
		 struct message *msg)
{
	const struct library *library = netlist->library;
	struct signoff s = { netlist, files, graph, .msg = msg };
	int err;

	constraints->wanted_clock = files->clock;
	graph_build_under(graph, netlist, constraints);
	/* With SDC, --clock may name a clock that is not yet known. */
	err = files->n[SIGNOFF_SDC] ? 0 : check_graph(&s);
	if (graph->clocking.n && graph->clocking.clocks->n_nets)
		s.clock_port = graph->clocking.clocks->name;
	name_finder_init(&s.finder, netlist);
	err = err   ?:
		      time_corner(&s, &library->corners[nominal], constraints, true,
				  &timings[nominal]);
	for (size_t i = 0; i < library->n_corners && !err; i++)
		if (i != nominal)
			err = time_corner(&s, &library->corners[i], constraints, false,
					  &timings[i]);
	name_finder_free(&s.finder);
	return err;
}
