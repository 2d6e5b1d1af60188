// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/design.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/liberty/load.h"
#include "vfcal-design/netlist/load.h"
#include "vfcal-design/timing/assumptions.h"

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

static int list_signoff_files(struct signoff_files *files, const struct library *library,
			      const struct cli *cli, struct message *msg)
{
	static const char *const options[] = {
		[SIGNOFF_SPEF] = "spef", [SIGNOFF_SDF] = "sdf", [SIGNOFF_SDC] = "sdc"
	};

	files->clock = cli_text(cli, "clock", NULL);
	for (int kind = 0; kind < SIGNOFF_KINDS; kind++) {
		struct cli_words given = cli_list(cli, options[kind]);
		/* Wires and constraints can serve every corner, but delays cannot. */
		bool shared = kind != SIGNOFF_SDF && library->n_corners > 1;

		if (given.n > shared && given.n != library->n_corners)
			return message_fail(
				msg, CLI_USAGE,
				"give --%s %sonce for each corner, in the order of --liberty; that has %zu",
				options[kind], shared ? "once, or " : "", library->n_corners);
		files->n[kind] = given.n;
		files->paths[kind] = given.words;
	}
	return 0;
}

static int time_corners(struct design *design, struct message *msg)
{
	design->timings = xcalloc(design->library.n_corners, sizeof(struct timing));
	return signoff_time(&design->netlist, &design->signoff, design->nominal,
			    &design->constraints, &design->graph, design->timings, msg);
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
	struct cli_words files = cli_list(cli, "liberty"), barred = cli_list(cli, "dont-use");
	int err;

	*design = (struct design){};
	if (!files.n)
		return message_fail(msg, CLI_USAGE, "missing --liberty");
	err = library_load(&design->library, files.words, files.n, msg);
	if (!err)
		err = library_bar(&design->library, barred.words, barred.n, msg);
	if (!err)
		err = find_nominal(design, cli, msg);
	if (!err)
		err = list_signoff_files(&design->signoff, &design->library, cli, msg);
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
	constraints_free(&design->constraints);
	netlist_free(&design->netlist);
	library_free(&design->library);
}

int design_close(struct design *design, int err)
{
	if (!err) {
		fflush(stdout);
		assumptions_print(stderr, &design->graph, &design->signoff);
	}
	design_free(design);
	return err;
}

int design_run(const struct cli *cli, struct message *msg,
	       int (*work)(const struct design *design, const struct cli *cli, struct message *msg))
{
	struct design design;
	int err = design_load(&design, cli, msg);

	if (err)
		return err;
	return design_close(&design, work(&design, cli, msg));
}
