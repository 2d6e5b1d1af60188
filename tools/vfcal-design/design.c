// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/design.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/liberty/load.h"
#include "vfcal-design/netlist/load.h"
#include "vfcal-design/util/source.h"

static bool matches(const struct corner *corner, double voltage_v, double temperature_c)
{
	return !(fabs(corner->voltage_v - voltage_v) > 5e-4) &&
	       !(fabs(corner->temperature_c - temperature_c) > 0.05);
}

static bool is_typical(const struct corner *corner)
{
	return !*corner->process || corner->process[0] == 't';
}

static int fail_no_nominal(const struct library *library, double voltage_v, double temperature_c,
			   struct message *msg)
{
	const struct corner *nearest = library->corners;
	double least = INFINITY;

	for (const struct corner *c = nearest; c < library->corners + library->n_corners; c++) {
		double distance = fmax(0, fabs(c->voltage_v - voltage_v)) +
				  fmax(0, fabs(c->temperature_c - temperature_c)) / 500;

		if (distance < least) {
			least = distance;
			nearest = c;
		}
	}
	return message_fail(
		msg, CLI_USAGE,
		"no corner is at the nominal point; the nearest is %g V and %g C, in %s",
		nearest->voltage_v, nearest->temperature_c, nearest->file);
}

/* The middle one of the corners that fit what was given; of a typical process, if any is. */
static int find_nominal(struct design *design, const struct cli *cli, struct message *msg)
{
	const struct library *library = &design->library;
	double voltage_v = cli_number(cli, "nominal-voltage", NAN);
	double temperature_c = cli_number(cli, "nominal-temperature", NAN);
	size_t fitting[LIBRARY_MAX_FILES], n = 0;

	for (int any_process = 0; any_process < 2 && !n; any_process++)
		for (size_t i = 0; i < library->n_corners; i++)
			if (matches(&library->corners[i], voltage_v, temperature_c) &&
			    (any_process || is_typical(&library->corners[i])))
				fitting[n++] = i;
	if (!n)
		return fail_no_nominal(library, voltage_v, temperature_c, msg);
	design->nominal = fitting[(n - 1) / 2];
	return 0;
}

static int time_corners(struct design *design, struct message *msg)
{
	const struct library *library = &design->library;

	graph_build(&design->graph, &design->netlist);
	design->timings = xcalloc(library->n_corners, sizeof(struct timing));
	for (size_t i = 0; i < library->n_corners; i++) {
		struct timing *timing = &design->timings[i];

		timing_run(timing, &design->graph, &library->corners[i]);
		if (!(timing->critical_ps > 0 && timing->critical_ps < 1e15))
			return source_fail(msg, design->netlist.file, 0,
					   "no path has a usable delay in %s",
					   library->corners[i].file);
	}
	return 0;
}

static int load_netlist(struct design *design, const struct cli *cli, struct message *msg)
{
	struct cli_words includes = cli_list(cli, "include"), defines = cli_list(cli, "define");
	struct cli_words boxes = cli_list(cli, "black-box");
	struct netlist_sources sources = {
		.n_files = cli->operands.n,
		.files = cli->operands.words,
		.n_includes = includes.n,
		.includes = includes.words,
		.n_defines = defines.n,
		.defines = defines.words,
		.n_black_boxes = boxes.n,
		.black_boxes = boxes.words,
		.top = cli_text(cli, "top", NULL),
		.cut_loops = cli_given(cli, "sdc"),
	};

	return netlist_load(&design->netlist, &sources, &design->library, design->nominal, msg);
}

int design_load(struct design *design, const struct cli *cli, struct message *msg)
{
	struct cli_words files = cli_list(cli, "liberty");
	int err;

	*design = (struct design){};
	if (!files.n)
		return message_fail(msg, CLI_USAGE, "missing --liberty");
	err = library_load(&design->library, files.words, files.n, msg);
	if (!err)
		err = find_nominal(design, cli, msg);
	if (!err)
		err = load_netlist(design, cli, msg);
	if (!err)
		err = time_corners(design, msg);
	if (err)
		design_free(design);
	return err;
}

void design_free(struct design *design)
{
	for (size_t i = 0; design->timings && i < design->library.n_corners; i++)
		timing_free(&design->timings[i]);
	free(design->timings);
	design->timings = NULL;
	graph_free(&design->graph);
	netlist_free(&design->netlist);
	library_free(&design->library);
}

int design_run(const struct cli *cli, struct message *msg,
	       int (*work)(const struct design *design, const struct cli *cli, struct message *msg))
{
	struct design design;
	int err = design_load(&design, cli, msg);

	if (err)
		return err;
	err = work(&design, cli, msg);
	design_free(&design);
	return err;
}
