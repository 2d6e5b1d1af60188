// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/gates/measurements.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/progress.h"
#include "base/util.h"
#include "vfcal-design/gates/suite-file.h"
#include "vfcal-design/infer/empirical-bayes.h"
#include "vfcal-design/util/csv-file.h"
#include "vfcal-design/util/name-map.h"

#define OUTLIERS_SHOWN 10

struct loader {
	struct survey *survey;
	const char *paths_path;
	struct names paths, dies;
};

static struct die *find_die(struct loader *loader, const char *name)
{
	struct survey *survey = loader->survey;
	size_t n_paths = survey->suite.n_paths;
	uint32_t known = names_find(&loader->dies, name);
	struct die *die;

	if (known != NONE)
		return &survey->dies[known];
	if ((survey->n_dies + 1) * n_paths > SURVEY_MAX_CELLS)
		return NULL;
	survey->dies = xgrow(survey->dies, survey->n_dies, sizeof(*die));
	die = &survey->dies[survey->n_dies++];
	*die = (struct die){ .name = xstrdup(name),
			     .excess_ps = xcalloc(n_paths, sizeof(double)),
			     .used = xcalloc(n_paths, sizeof(bool)) };
	for (size_t p = 0; p < n_paths; p++)
		die->excess_ps[p] = NAN;
	names_add(&loader->dies, die->name, loader->dies.n);
	return die;
}

static int take_delay(void *context, struct sheet *sheet, const int *columns, struct diag *diag)
{
	struct loader *loader = context;
	const char *chip, *path;
	struct die *die;
	double delay_ps;
	uint32_t p;
	int err;

	err = csv_name(sheet, columns[0], &chip, diag)	       ?:
		      csv_name(sheet, columns[1], &path, diag) ?:
		      sheet_number(sheet, columns[2], &delay_ps, diag);
	if (err)
		return err;
	p = names_find(&loader->paths, path);
	if (p == NONE)
		return sheet_fail(sheet, columns[1], diag, "'%.60s' is not in %s", path,
				  loader->paths_path);
	die = find_die(loader, chip);
	if (!die)
		return sheet_fail(sheet, -1, diag, "more than %d dies times paths; split the file",
				  SURVEY_MAX_CELLS);
	if (isnan(delay_ps))
		return 0;
	if (die->used[p])
		return sheet_fail(sheet, -1, diag,
				  "%.60s has a second delay for %.60s; keep one, or their mean",
				  chip, path);
	die->excess_ps[p] = delay_ps - loader->survey->suite.paths[p].nominal_ps;
	die->used[p] = true;
	return 0;
}

/* No process moves most paths threefold, but a wrong unit does. */
static int check_die(const struct suite *suite, const struct die *die, const char *path,
		     struct diag *diag)
{
	size_t n = suite_count(suite, die->used), n_wild = 0;

	for (size_t p = 0; p < suite->n_paths; p++) {
		double share = die->excess_ps[p] / suite->paths[p].nominal_ps;

		n_wild += isfinite(share) && (share > 2 || share < -2.0 / 3);
	}
	if (!n)
		return diag_fail(diag, -EINVAL, "%s: %.60s has no delay at all", path, die->name);
	if (2 * n_wild > n)
		return diag_fail(
			diag, -EINVAL,
			"%s: most delays of %.60s are threefold off nominal; is the unit in the header right?",
			path, die->name);
	return 0;
}

static int load_delays(struct survey *survey, const struct cli *cli, struct diag *diag)
{
	static const char *const names[] = { "chip", "path", "delay_ps", NULL };
	struct loader loader = { survey, cli_text(cli, "paths", NULL) };
	const char *path = cli_text(cli, "delays", NULL);
	int err;

	for (size_t p = 0; p < survey->suite.n_paths; p++)
		names_add(&loader.paths, survey->suite.paths[p].name, loader.paths.n);
	err = csv_read(path, names, take_delay, &loader, diag);
	for (size_t d = 0; !err && d < survey->n_dies; d++)
		err = check_die(&survey->suite, &survey->dies[d], path, diag);
	names_free(&loader.paths);
	names_free(&loader.dies);
	return err;
}

int survey_run(const struct cli *cli,
	       int (*work)(const struct cli *cli, struct survey *survey, struct diag *diag),
	       struct diag *diag)
{
	struct survey survey = {};
	int err;

	if (cli_given(cli, "outliers") && cli_given(cli, "keep-outliers"))
		return diag_fail(diag, CLI_USAGE, "--keep-outliers leaves none for --outliers");
	err = suite_load(&survey.suite, cli_text(cli, "gates", NULL), cli_text(cli, "paths", NULL),
			 diag);
	if (!err)
		err = load_delays(&survey, cli, diag) ?: work(cli, &survey, diag);
	estimate_free(&survey.estimate);
	batch_free(&survey.batch);
	for (size_t d = 0; d < survey.n_dies; d++) {
		free(survey.dies[d].name);
		free(survey.dies[d].excess_ps);
		free(survey.dies[d].used);
	}
	free(survey.dies);
	suite_free(&survey.suite);
	return err;
}

static void list_outliers(struct survey *survey, struct die *die, struct report *report, size_t *n)
{
	bool estimated = false;

	for (size_t p = 0; p < survey->suite.n_paths; p++) {
		const struct route *route = &survey->suite.paths[p];
		double delay_ps = route->nominal_ps + die->excess_ps[p], expected_ps;

		if (die->used[p] || isnan(delay_ps))
			continue;
		if (!estimated)
			batch_estimate(&survey->batch, die, &survey->estimate);
		estimated = true;
		expected_ps = delay_ps - survey->estimate.residual_ps[p];
		if (++*n <= OUTLIERS_SHOWN)
			fprintf(stderr,
				"outlier, left out: %s %s is %.1f ps; its other paths say %.1f\n",
				die->name, route->name, delay_ps, expected_ps);
		if (!report)
			continue;
		report_text(report, die->name);
		report_text(report, route->name);
		report_number(report, delay_ps);
		report_number(report, expected_ps);
	}
}

static int report_outliers(struct survey *survey, const char *path, struct diag *diag)
{
	static const struct report_column columns[] = {
		{ "chip", REPORT_TEXT },
		{ "path", REPORT_TEXT },
		{ "delay_ps", 3 },
		{ "expected_ps", 3 },
	};
	struct csv csv;
	struct report *report = path ? csv_open(&csv, columns, ARRAY_SIZE(columns)) : NULL;
	size_t n = 0;

	for (size_t d = 0; d < survey->n_dies; d++)
		list_outliers(survey, &survey->dies[d], report, &n);
	if (n > OUTLIERS_SHOWN)
		fprintf(stderr, "%zu outliers in all; --outliers FILE lists them\n", n);
	return path ? csv_save(&csv, NULL, path, diag) : 0;
}

int survey_learn(struct survey *survey, const struct cli *cli, const struct spread *given,
		 struct diag *diag)
{
	struct learning what = { .model = !given,
				 .outliers = !cli_given(cli, "keep-outliers"),
				 .progress = progress_show };
	int err = batch_init(&survey->batch, &survey->suite, survey->dies, survey->n_dies,
			     prior_waves(&survey->suite), diag);

	if (err)
		return err;
	if (given)
		prior_set(&survey->batch.prior, given);
	batch_learn(&survey->batch, &what);
	progress_end();
	estimate_init(&survey->estimate, &survey->batch);
	return report_outliers(survey, cli_text(cli, "outliers", NULL), diag);
}

int survey_choose(const struct survey *survey, const struct cli *cli, struct die **die,
		  struct diag *diag)
{
	const char *name = cli_text(cli, "chip", survey->dies[0].name);

	for (*die = survey->dies; *die < survey->dies + survey->n_dies; ++*die)
		if (!strcmp((*die)->name, name))
			return 0;
	return diag_fail(diag, -ENOENT, "%s: no chip '%s'", cli_text(cli, "delays", NULL), name);
}

void survey_each(struct survey *survey,
		 void (*take)(void *context, size_t die, struct estimate *estimate), void *context)
{
	struct die **order = xcalloc(survey->n_dies, sizeof(struct die *));

	for (size_t d = 0; d < survey->n_dies; d++)
		order[d] = &survey->dies[d];
	batch_order(&survey->batch, order, survey->n_dies);
	for (size_t d = 0; d < survey->n_dies; d++) {
		progress_show("estimating dies", d + 1, survey->n_dies);
		batch_estimate(&survey->batch, order[d], &survey->estimate);
		take(context, order[d] - survey->dies, &survey->estimate);
	}
	progress_end();
	free(order);
}

double survey_noise_ps(const struct survey *survey)
{
	double sum = 0;

	for (size_t d = 0; d < survey->n_dies; d++)
		sum += pow(survey->dies[d].noise_ps, 2);
	return sqrt(sum / (double)survey->n_dies);
}

void survey_describe(const struct survey *survey)
{
	const struct spread *spread = &survey->batch.prior.spread;
	struct shares shares = spread_shares(spread, &survey->suite);

	fprintf(stderr,
		"deviation %.3g um: %.0f %% die, %.0f %% systematic, %.0f %% correlated over %.3g um, %.0f %% random; noise %.3g ps\n",
		shares.total_sd_um, 100 * shares.die, 100 * shares.systematic,
		100 * shares.correlated, spread->length_um, 100 * shares.random,
		survey_noise_ps(survey));
}
