// SPDX-License-Identifier: GPL-2.0-only
/* enrol and identify: a die's variation as its fingerprint. */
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

struct desk {
	struct survey *survey;
	struct registry registry;
	double *enrolled_ps;
	double risk;
	struct match *matches;
};

static void take_enrolment(void *context, size_t die, struct estimate *estimate)
{
	struct desk *desk = context;

	memcpy(registry_entry(&desk->registry, desk->survey->dies[die].name),
	       estimate->variation_um, desk->survey->suite.n_gates * sizeof(double));
}

static int admit(const struct cli *cli, struct desk *desk, struct diag *diag)
{
	const char *path = cli_text(cli, "registry", NULL);
	struct registry *registry = &desk->registry;

	for (size_t d = 0; d < desk->survey->n_dies; d++) {
		const char *name = desk->survey->dies[d].name;

		if (names_find(&registry->names, name) != NONE && !cli_given(cli, "replace"))
			return diag_fail(
				diag, -EEXIST,
				"%s: '%.60s' is enrolled already; rename it, or pass --replace",
				path, name);
		registry_entry(registry, name);
		if (registry->names.n * registry->suite->n_gates > REGISTRY_MAX_CELLS)
			return diag_fail(
				diag, -E2BIG,
				"%s: more than %d dies times gates; start another registry", path,
				REGISTRY_MAX_CELLS);
	}
	return 0;
}

/* The registry keeps the model of the largest batch that it has seen. */
static int add_dies(const struct cli *cli, struct desk *desk, struct diag *diag)
{
	const char *path = cli_text(cli, "registry", NULL);
	struct registry *registry = &desk->registry;
	struct survey *survey = desk->survey;
	int err = access(path, F_OK) ? 0 : registry_load(registry, path, diag);
	bool teaches = survey->n_dies > registry->n_teachers;

	err = err			     ?:
		      admit(cli, desk, diag) ?:
		      survey_learn(survey, cli, teaches ? NULL : &registry->spread, diag);
	if (err)
		return err;
	if (teaches) {
		registry->spread = survey->batch.prior.spread;
		registry->n_teachers = survey->n_dies;
	}
	survey_each(survey, take_enrolment, desk);
	return registry_save(registry, path, diag);
}

/* Two testers may enrol at once. The lock is on the folder, since the file is replaced. */
static int enrol_survey(const struct cli *cli, struct survey *survey, struct diag *diag)
{
	struct desk desk = { survey, { &survey->suite } };
	char *path = xstrdup(cli_text(cli, "registry", NULL)), *folder = dirname(path);
	int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	int err = lock < 0 || flock(lock, LOCK_EX) ? diag_errno(diag, folder) :
						     add_dies(cli, &desk, diag);

	if (!err)
		printf("%zu enrolled; the registry holds %zu\n", survey->n_dies,
		       desk.registry.names.n);
	if (lock >= 0)
		close(lock);
	registry_free(&desk.registry);
	free(path);
	return err;
}

static void take_match(void *context, size_t die, struct estimate *estimate)
{
	struct desk *desk = context;

	desk->matches[die] = fingerprint_match(estimate, &desk->survey->dies[die],
					       desk->enrolled_ps, desk->registry.names.n,
					       desk->risk);
}

static void print_matches(const struct cli *cli, const struct desk *desk)
{
	static const char *const verdicts[] = { "unknown", "ambiguous", "match" };
	static const struct report_column columns[] = {
		{ "chip", REPORT_TEXT }, { "verdict", REPORT_TEXT }, { "match", REPORT_TEXT },
		{ "evidence_bits", 1 },	 { "distance_ps", 3 },	     { "rival", REPORT_TEXT },
	};
	struct report *report = cli_report(cli, columns, ARRAY_SIZE(columns));
	const struct enrolled *dies = desk->registry.dies;

	for (size_t d = 0; d < desk->survey->n_dies; d++) {
		const struct match *match = &desk->matches[d];

		report_text(report, desk->survey->dies[d].name);
		report_text(report, verdicts[match->verdict]);
		report_text(report,
			    match->verdict == VERDICT_UNKNOWN ? NULL : dies[match->best].name);
		report_number(report, match->evidence / M_LN2);
		report_number(report, match->distance_ps);
		report_text(report,
			    match->verdict == VERDICT_AMBIGUOUS ? dies[match->second].name : NULL);
	}
	report_close(report);
}

static void match_dies(const struct cli *cli, struct desk *desk)
{
	const struct suite *suite = &desk->survey->suite;
	size_t m = suite->n_paths;

	desk->enrolled_ps = xcalloc(desk->registry.names.n * m, sizeof(double));
	desk->risk = cli_number(cli, "risk", FINGERPRINT_RISK);
	desk->matches = xcalloc(desk->survey->n_dies, sizeof(*desk->matches));
	for (size_t i = 0; i < desk->registry.names.n * m; i++)
		desk->enrolled_ps[i] = suite_excess_ps(suite, &suite->paths[i % m],
						       desk->registry.dies[i / m].variation_um);
	survey_each(desk->survey, take_match, desk);
	print_matches(cli, desk);
	free(desk->matches);
	free(desk->enrolled_ps);
}

static int identify_survey(const struct cli *cli, struct survey *survey, struct diag *diag)
{
	struct desk desk = { survey, { &survey->suite } };
	int err = registry_load(&desk.registry, cli_text(cli, "registry", NULL), diag) ?:
			  survey_learn(survey, cli, &desk.registry.spread, diag);

	if (!err)
		match_dies(cli, &desk);
	registry_free(&desk.registry);
	return err;
}

static int enrol(const struct cli *cli, struct diag *diag)
{
	return survey_run(cli, enrol_survey, diag);
}

static int identify(const struct cli *cli, struct diag *diag)
{
	return survey_run(cli, identify_survey, diag);
}

static const struct cli_option enrol_options[] = {
	{ "registry", CLI_TEXT, "FILE", "the file to start or add to", .required = true },
	SURVEY_OPTIONS,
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
	SURVEY_OPTIONS,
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
