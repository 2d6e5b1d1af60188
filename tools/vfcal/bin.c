// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal bin' sorts chips into V-F bins, and gives the yields and the tester time saved. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/fmax/tester-table.h"
#include "store/bins-file.h"
#include "vfcal/commands.h"
#include "vfcal/input.h"

#define SEARCH_MS 20
#define RING_MS 0.1
#define MAX_DOTS 2000

struct bin_total {
	double n_chips, test_ms;
};

struct bin_job {
	const struct cli *cli;
	struct bins bins;
	struct input input;
	double search_ms, ring_ms, full_ms;
	struct bin_total *totals, all; /* for each bin, and then the rejects */
	/* The first chips' safe frequencies, at the lowest and highest voltage of the bins. */
	double low_v, high_v, low_mhz[MAX_DOTS], high_mhz[MAX_DOTS];
	size_t n_dots, dot_bins[MAX_DOTS];
};

static const char *name_of(const struct bin_job *job, size_t bin)
{
	return bin < job->bins.n ? job->bins.names[bin] : BIN_REJECT;
}

static double test_ms(const struct bin_job *job, const struct chip_rows *chip)
{
	size_t n_values = layout_size(&job->input.profile.layout);
	double sum_ms = 0;

	for (size_t i = 0; i < chip->n; i++)
		for (size_t value = 0; value < n_values; value++)
			if (!isnan(chip->rows[i]->values[value]))
				sum_ms += value <= VALUE_DELAY ? job->search_ms : job->ring_ms;
	return sum_ms;
}

static double saved_pct(const struct bin_job *job, const struct bin_total *total)
{
	return 100 * (1 - total->test_ms / (total->n_chips * job->full_ms));
}

static void record(struct bin_job *job, size_t bin, const struct chip_rows *chip,
		   const struct fmax_table *table)
{
	double spent_ms = test_ms(job, chip);

	job->totals[bin].n_chips++;
	job->totals[bin].test_ms += spent_ms;
	job->all.n_chips++;
	job->all.test_ms += spent_ms;
	if (job->n_dots == MAX_DOTS)
		return;
	job->low_mhz[job->n_dots] = fmax_table_worst_mhz(table, job->low_v);
	job->high_mhz[job->n_dots] = fmax_table_worst_mhz(table, job->high_v);
	job->dot_bins[job->n_dots++] = bin;
}

static int sort_chips(struct bin_job *job, struct message *msg)
{
	static const struct table_column columns[] = {
		{ "chip", COLUMN_TEXT },
		{ "bin", COLUMN_TEXT },
		{ "margin_pct", 2 },
		{ "flag", COLUMN_TEXT },
	};
	struct tester *tester = tester_new(&job->input.profile);
	struct table_writer *writer = NULL;
	struct chip_rows chip;
	int err;

	if (!cli_given(job->cli, "summary"))
		writer = cli_table(job->cli, columns, ARRAY_SIZE(columns));
	while ((err = input_next(&job->input, &chip, msg)) > 0) {
		struct fmax_table table;
		enum flag flag = input_estimate(&job->input, tester, &chip, &table);
		double margin;
		size_t bin = bins_choose(&job->bins, &table, &margin);

		record(job, bin, &chip, &table);
		if (!writer)
			continue;
		table_put_text(writer, chip.name);
		table_put_text(writer, name_of(job, bin));
		table_put_number(writer, 100 * margin);
		table_put_text(writer, flag_name(flag));
	}
	if (writer)
		table_close(writer);
	tester_free(tester);
	return err;
}

static void print_yields(const struct bin_job *job)
{
	static const struct table_column columns[] = {
		{ "bin", COLUMN_TEXT }, { "chips", 0 },	       { "yield_pct", 1 },
		{ "test_ms", 1 },	{ "full_test_ms", 1 }, { "time_saved_pct", 1 },
	};
	struct table_writer *writer = cli_table(job->cli, columns, ARRAY_SIZE(columns));

	for (size_t bin = 0; bin <= job->bins.n; bin++) {
		const struct bin_total *total = &job->totals[bin];

		table_put_text(writer, name_of(job, bin));
		table_put_number(writer, total->n_chips);
		table_put_number(writer, 100 * total->n_chips / job->all.n_chips);
		table_put_number(writer, total->test_ms / total->n_chips);
		table_put_number(writer, job->full_ms);
		table_put_number(writer, saved_pct(job, total));
	}
	table_close(writer);
	if (cli_format(job->cli) == FORMAT_TEXT)
		printf("\nTester time saved: %.1f %%, at %g ms an Fmax search and %g ms a ring.\n",
		       saved_pct(job, &job->all), job->search_ms, job->ring_ms);
}

static int colour_of(const struct bin_job *job, size_t bin)
{
	return bin < job->bins.n ? (int)bin : PLOT_GREY;
}

static void draw_yields(struct plot *plot, const struct bin_job *job)
{
	size_t n = job->bins.n + 1;
	const char **names = xcalloc(n, sizeof(char *));
	double *yields = xcalloc(n, sizeof(double));
	int *colours = xcalloc(n, sizeof(int));

	for (size_t bin = 0; bin < n; bin++) {
		names[bin] = name_of(job, bin);
		yields[bin] = 100 * job->totals[bin].n_chips / job->all.n_chips;
		colours[bin] = colour_of(job, bin);
	}
	plot_panel(plot, &(struct plot_axes){ "Yield", "Bin", "Chips (%)", .names = names, n });
	plot_add(plot, &(struct plot_series){ PLOT_BARS, .n = n, .y = yields, .colours = colours });
	free(names);
	free(yields);
	free(colours);
}

static void draw_chips(struct plot *plot, const struct bin_job *job)
{
	char x_label[48] = "Chip", y_label[48];
	bool one_voltage = job->low_v == job->high_v;
	double y[MAX_DOTS];

	if (!one_voltage)
		snprintf(x_label, sizeof(x_label), "At %g V (MHz)", job->low_v);
	snprintf(y_label, sizeof(y_label), "At %g V (MHz)", job->high_v);
	plot_panel(plot, &(struct plot_axes){ "Safe frequency at the worst temperature", x_label,
					      y_label });
	for (size_t bin = 0; bin <= job->bins.n; bin++) {
		for (size_t i = 0; i < job->n_dots; i++)
			y[i] = job->dot_bins[i] == bin ? job->high_mhz[i] : NAN;
		plot_points(plot, name_of(job, bin), colour_of(job, bin),
			    one_voltage ? NULL : job->low_mhz, y, job->n_dots);
	}
}

static void prepare(struct bin_job *job)
{
	const struct profile *profile = &job->input.profile;

	job->totals = xcalloc(job->bins.n + 1, sizeof(struct bin_total));
	job->search_ms = cli_number(job->cli, "search-ms", SEARCH_MS);
	job->ring_ms = cli_number(job->cli, "ring-ms", RING_MS);
	for (size_t point = 0; point < grid_size(&profile->grid); point++)
		job->full_ms += profile->support[VALUE_FMAX][point] == SUPPORT_MEASURED ?
					job->search_ms :
					0;
	job->low_v = NAN;
	job->high_v = NAN;
	for (size_t i = 0; i < job->bins.n_requirements; i++) {
		const struct bin_requirement *requirement = &job->bins.requirements[i];

		if (bin_requirement_is_in_range(requirement, profile)) {
			job->low_v = fmin(job->low_v, requirement->voltage_v);
			job->high_v = fmax(job->high_v, requirement->voltage_v);
			continue;
		}
		input_warn("%s:%zu: %g V is outside the lot's range, so no chip meets bin %s",
			   cli_text(job->cli, "bins", NULL), requirement->line,
			   requirement->voltage_v, name_of(job, requirement->bin));
	}
}

static int run(struct bin_job *job, struct message *msg)
{
	bool summary = cli_given(job->cli, "summary");
	struct plot *plot = NULL;
	int err;

	prepare(job);
	err = sort_chips(job, msg);
	if (!err && (summary || cli_format(job->cli) == FORMAT_TEXT)) {
		fputs(summary ? "" : "\n", stdout);
		print_yields(job);
	}
	if (!err && cli_given(job->cli, "plot")) {
		plot = plot_new("V-F bins", 2);
		draw_yields(plot, job);
		draw_chips(plot, job);
	}
	free(job->totals);
	return input_close(&job->input, plot, err, msg);
}

static int bin(const struct cli *cli, struct message *msg)
{
	struct bin_job job = { cli };
	int err = bins_load(&job.bins, cli_text(cli, "bins", NULL), msg);

	if (!err)
		err = input_open(&job.input, cli, INPUT_WITH_PROFILE, 0, msg);
	if (!err)
		err = run(&job, msg);
	bins_free(&job.bins);
	return err;
}

static const struct cli_option options[] = {
	PROFILE_OPTION(true),
	{ "bins", CLI_TEXT, "BINS", "bin, voltage_v and frequency_mhz; best bin first",
	  .required = true },
	{ "summary", CLI_FLAG, .help = "print only each bin's yield and tester time" },
	{ "search-ms", CLI_NUMBER, "MS", "tester time of one Fmax search (default: 20)", 1e-6,
	  1e9 },
	{ "ring-ms", CLI_NUMBER, "MS", "tester time of one ring reading (default: 0.1)", 0, 1e9 },
	INPUT_OPTIONS,
	PART_OPTIONS,
	PLOT_OPTION,
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command bin_command = {
	.name = "bin",
	.operands = "FIELD...",
	.min_operands = 1,
	.max_operands = SIZE_MAX,
	.summary = "Sort chips into voltage-frequency bins",
	.details = "A chip goes to the first bin whose rows its safe frequency meets at every\n"
		   "temperature of the lot, or else to 'reject'.",
	.examples = "vfcal bin field.csv --profile profile.json --bins bins.csv",
	.options = options,
	.run = bin,
};
