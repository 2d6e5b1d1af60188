// SPDX-License-Identifier: GPL-2.0-only
/*
 * "vfcal-design enrol" records each die's per-gate variation as its fingerprint, and "vfcal-design
 * identify" matches new measurements against those records.
 */
#include <fcntl.h>
#include <libgen.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/util.h"
#include "vfcal-design/commands/commands.h"
#include "vfcal-design/gates/measurements.h"
#include "vfcal-design/gates/registry.h"
#include "vfcal-design/infer/fingerprint.h"

struct registry_job {
	struct measurements *measured;
	struct registry registry;
	double *enrolled_ps;
	double risk;
	struct identification *matches;
};

static void take_enrolment(void *context, size_t die, struct die_estimate *estimate)
{
	struct registry_job *job = context;

	memcpy(registry_entry(&job->registry, job->measured->dies[die].name),
	       estimate->variation_um, job->measured->suite.n_gates * sizeof(double));
}

static int add_names(const struct cli *cli, struct registry_job *job, struct message *msg)
{
	const char *path = cli_text(cli, "registry", NULL);
	struct registry *registry = &job->registry;

	for (size_t d = 0; d < job->measured->n_dies; d++) {
		const char *name = job->measured->dies[d].name;

		if (name_map_find(&registry->names, name) != NONE && !cli_given(cli, "replace"))
			return message_fail(
				msg, -EEXIST,
				"%s: '%.60s' is enrolled already; rename it, or pass --replace",
				path, name);
		registry_entry(registry, name);
		if (registry->names.n * registry->suite->n_gates > REGISTRY_MAX_CELLS)
			return message_fail(
				msg, -E2BIG,
				"%s: more than %d dies times gates; start another registry", path,
				REGISTRY_MAX_CELLS);
	}
	return 0;
}

/* The registry keeps the model of the largest batch that it has seen. */
static int add_dies(const struct cli *cli, struct registry_job *job, struct message *msg)
{
	const char *path = cli_text(cli, "registry", NULL);
	struct registry *registry = &job->registry;
	struct measurements *measured = job->measured;
	int err = access(path, F_OK) ? 0 : registry_load(registry, path, msg);
	bool relearn = measured->n_dies > registry->n_training_dies;

	err = err			       ?:
		      add_names(cli, job, msg) ?:
		      measurements_learn(measured, cli, relearn ? NULL : &registry->model, msg);
	if (err)
		return err;
	if (relearn) {
		registry->model = measured->batch.prior.model;
		registry->n_training_dies = measured->n_dies;
	}
	measurements_estimate_dies(measured, take_enrolment, job);
	return registry_save(registry, path, msg);
}

/* Two testers may enrol at once. The lock is on the folder, since the file is replaced. */
static int enrol_dies(const struct cli *cli, struct measurements *measured, struct message *msg)
{
	struct registry_job job = { measured, { &measured->suite } };
	char *path = xstrdup(cli_text(cli, "registry", NULL)), *folder = dirname(path);
	int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	int err = lock < 0 || flock(lock, LOCK_EX) ? message_errno(msg, folder) :
						     add_dies(cli, &job, msg);

	if (!err)
		printf("%zu enrolled; the registry holds %zu\n", measured->n_dies,
		       job.registry.names.n);
	if (lock >= 0)
		close(lock);
	registry_free(&job.registry);
	free(path);
	return err;
}

static void take_match(void *context, size_t die, struct die_estimate *estimate)
{
	struct registry_job *job = context;

	job->matches[die] = fingerprint_match(estimate, &job->measured->dies[die], job->enrolled_ps,
					      job->registry.names.n, job->risk);
}

static void print_matches(const struct cli *cli, const struct registry_job *job)
{
	static const char *const verdicts[] = { "unknown", "ambiguous", "match" };
	static const struct table_column columns[] = {
		{ "chip", COLUMN_TEXT }, { "verdict", COLUMN_TEXT }, { "match", COLUMN_TEXT },
		{ "evidence_bits", 1 },	 { "distance_ps", 3 },	     { "rival", COLUMN_TEXT },
	};
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));
	const struct enrolled_die *dies = job->registry.dies;

	for (size_t d = 0; d < job->measured->n_dies; d++) {
		const struct identification *match = &job->matches[d];

		table_put_text(writer, job->measured->dies[d].name);
		table_put_text(writer, verdicts[match->verdict]);
		table_put_text(writer,
			       match->verdict == MATCH_UNKNOWN ? NULL : dies[match->best].name);
		table_put_number(writer, match->evidence / M_LN2);
		table_put_number(writer, match->distance_ps);
		table_put_text(writer,
			       match->verdict == MATCH_AMBIGUOUS ? dies[match->second].name : NULL);
	}
	table_close(writer);
}

static void match_dies(const struct cli *cli, struct registry_job *job)
{
	const struct suite *suite = &job->measured->suite;
	size_t m = suite->n_paths;

	job->enrolled_ps = xcalloc(job->registry.names.n * m, sizeof(double));
	job->risk = cli_number(cli, "risk", FINGERPRINT_RISK);
	job->matches = xcalloc(job->measured->n_dies, sizeof(*job->matches));
	for (size_t i = 0; i < job->registry.names.n * m; i++)
		job->enrolled_ps[i] = suite_excess_ps(suite, &suite->paths[i % m],
						      job->registry.dies[i / m].variation_um);
	measurements_estimate_dies(job->measured, take_match, job);
	print_matches(cli, job);
	free(job->matches);
	free(job->enrolled_ps);
}

static int identify_dies(const struct cli *cli, struct measurements *measured, struct message *msg)
{
	struct registry_job job = { measured, { &measured->suite } };
	int err = registry_load(&job.registry, cli_text(cli, "registry", NULL), msg) ?:
			  measurements_learn(measured, cli, &job.registry.model, msg);

	if (!err)
		match_dies(cli, &job);
	registry_free(&job.registry);
	return err;
}

static int enrol(const struct cli *cli, struct message *msg)
{
	return measurements_run(cli, enrol_dies, msg);
}

static int identify(const struct cli *cli, struct message *msg)
{
	return measurements_run(cli, identify_dies, msg);
}

static const struct cli_option enrol_options[] = {
	{ "registry", CLI_TEXT, "FILE", "the file to start or add to", .required = true },
	MEASUREMENT_OPTIONS,
	{ "replace", CLI_FLAG, NULL, "enrol again the dies that it holds already" },
	{},
};

const struct cli_command enrol_command = {
	.name = "enrol",
	.summary = "Record the fingerprints of measured dies",
	.examples =
		"vfcal-design enrol --registry dies.json --gates gates.csv --paths paths.csv --delays delays.csv",
	.options = enrol_options,
	.run = enrol,
};

static const struct cli_option identify_options[] = {
	{ "registry", CLI_TEXT, "FILE", "made by enrol", .required = true },
	MEASUREMENT_OPTIONS,
	{ "risk", CLI_NUMBER, "P", "the most chance that a stranger matches (default: 1e-6)",
	  .min = 1e-300, .max = 1 },
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command identify_command = {
	.name = "identify",
	.summary = "Name the enrolled die that new measurements come from, if any",
	.examples =
		"vfcal-design identify --registry dies.json --gates gates.csv --paths paths.csv --delays new.csv",
	.options = identify_options,
	.run = identify,
};
