// SPDX-License-Identifier: GPL-2.0-only
/*
 * "vfcal-design learn" fits a lot's variation model to measured path delays, and writes it as a
 * technology file.
 */
#include <math.h>

#include "base/memfile.h"
#include "base/util.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/gates/measurements.h"
#include "vfcal-design/gates/suite-from-design.h"

#define FEW_DIES 20

static int save(const struct measurements *measured, const struct technology *technology,
		const char *path, struct message *msg)
{
	struct memfile memfile;
	FILE *out = memfile_open(&memfile);

	fprintf(out,
		"# Learned from %zu dies. Path delays cannot tell threshold from length, so\n"
		"# length_sd_um holds both. The lot's mean, %.3g um, is not simulated.\n",
		measured->n_dies, measured->batch.prior.model.plane[PLANE_MEAN]);
	technology_write(out, technology);
	return memfile_save(&memfile, NULL, path, msg);
}

static void print(const struct cli *cli, const struct measurements *measured,
		  const struct technology *learned)
{
	static const struct table_column columns[] = {
		{ "dies", 0 },
		{ "mean_um", 6 },
		{ "length_sd_um", 6 },
		{ "die_share", 3 },
		{ "systematic_share", 3 },
		{ "correlated_share", 3 },
		{ "random_share", 3 },
		{ "correlation_length_um", 2 },
		{ "correlation_smoothness", 2 },
		{ "noise_ps", 3 },
	};
	double values[] = {
		(double)measured->n_dies,	 measured->batch.prior.model.plane[PLANE_MEAN],
		learned->length_sd_um,		 learned->die_share,
		learned->systematic_share,	 learned->correlated_share,
		learned->random_share,		 learned->correlation_length_um,
		learned->correlation_smoothness, measurements_noise_ps(measured)
	};
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	for (size_t i = 0; i < ARRAY_SIZE(values); i++)
		table_put_number(writer, values[i]);
	table_close(writer);
}

static int learn_from_dies(const struct cli *cli, struct measurements *measured,
			   struct message *msg)
{
	struct technology technology;
	int err = technology_load(&technology, cli_text(cli, "technology", NULL), msg) ?:
			  measurements_learn(measured, cli, NULL, msg);

	if (err)
		return err;
	technology_from_model(&technology, &measured->batch.prior.model, &measured->suite);
	if (cli_given(cli, "output"))
		err = save(measured, &technology, cli_text(cli, "output", NULL), msg);
	if (err)
		return err;
	print(cli, measured, &technology);
	if (measured->n_dies < FEW_DIES)
		fprintf(stderr,
			"under %d dies, the die and systematic shares lean on their priors\n",
			FEW_DIES);
	return 0;
}

static int run(const struct cli *cli, struct message *msg)
{
	return measurements_run(cli, learn_from_dies, msg);
}

static const struct cli_option options[] = {
	MEASUREMENT_OPTIONS,
	{ "technology", CLI_TEXT, "FILE", "where the keys that are not learned come from" },
	{ "output", CLI_TEXT, "FILE", "the technology file to write", .letter = 'o' },
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command learn_command = {
	.name = "learn",
	.summary = "Learn a lot's variation model from path delays, for simulate to use",
	.examples =
		"vfcal-design learn --gates gates.csv --paths paths.csv --delays delays.csv -o learned.ini",
	.options = options,
	.run = run,
};
