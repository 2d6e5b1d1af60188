// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/gates/measurements.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "cli/progress.h"
#include "vfcal-design/gates/suite-file.h"
#include "vfcal-design/infer/empirical-bayes.h"
#include "vfcal-design/util/csv-file.h"
#include "vfcal-design/util/name-map.h"

#define OUTLIERS_SHOWN 10

struct delay_loader {
	struct measurements *measured;
	const char *paths_path;
	struct name_map paths, dies;
};

static struct measured_die *find_die(struct delay_loader *loader, const char *name)
{
	struct measurements *measured = loader->measured;
	size_t n_paths = measured->suite.n_paths;
	uint32_t known = name_map_find(&loader->dies, name);
	struct measured_die *die;

	if (known != NONE)
		return &measured->dies[known];
	if ((measured->n_dies + 1) * n_paths > MEASUREMENTS_MAX_CELLS)
		return NULL;
	measured->dies = xgrow(measured->dies, measured->n_dies, sizeof(*die));
	die = &measured->dies[measured->n_dies++];
	*die = (struct measured_die){ .name = xstrdup(name),
				      .excess_ps = xcalloc(n_paths, sizeof(double)),
				      .used = xcalloc(n_paths, sizeof(bool)) };
	for (size_t p = 0; p < n_paths; p++)
		die->excess_ps[p] = NAN;
	name_map_add(&loader->dies, die->name, loader->dies.n);
	return die;
}

static int take_delay(void *context, struct csv_reader *csv, const int *columns,
		      struct message *msg)
{
	struct delay_loader *loader = context;
	const char *chip, *path;
	struct measured_die *die;
	double delay_ps;
	uint32_t p;
	int err;

	err = unescaped_name(csv, columns[0], &chip, msg)	  ?:
		      unescaped_name(csv, columns[1], &path, msg) ?:
		      csv_number(csv, columns[2], &delay_ps, msg);
	if (err)
		return err;
	p = name_map_find(&loader->paths, path);
	if (p == NONE)
		return csv_fail(csv, columns[1], msg, "'%.60s' is not in %s", path,
				loader->paths_path);
	die = find_die(loader, chip);
	if (!die)
		return csv_fail(csv, -1, msg, "more than %d dies times paths; split the file",
				MEASUREMENTS_MAX_CELLS);
	if (isnan(delay_ps))
		return 0;
	if (die->used[p])
		return csv_fail(csv, -1, msg,
				"%.60s has a second delay for %.60s; keep one, or their mean", chip,
				path);
	die->excess_ps[p] = delay_ps - loader->measured->suite.paths[p].nominal_ps;
	die->used[p] = true;
	return 0;
}

/* No process moves most paths threefold, but a wrong unit does. */
static int check_die(const struct suite *suite, const struct measured_die *die, const char *path,
		     struct message *msg)
{
	size_t n = suite_count(suite, die->used), n_wild = 0;

	for (size_t p = 0; p < suite->n_paths; p++) {
		double share = die->excess_ps[p] / suite->paths[p].nominal_ps;

		n_wild += isfinite(share) && (share > 2 || share < -2.0 / 3);
	}
	if (!n)
		return message_fail(msg, -EINVAL, "%s: %.60s has no delay at all", path, die->name);
	if (2 * n_wild > n)
		return message_fail(
			msg, -EINVAL,
			"%s: most delays of %.60s are threefold off nominal; is the unit in the header right?",
			path, die->name);
	return 0;
}

static int load_delays(struct measurements *measured, const struct cli *cli, struct message *msg)
{
	static const char *const names[] = { "chip", "path", "delay_ps", NULL };
	struct delay_loader loader = { measured, cli_text(cli, "paths", NULL) };
	const char *path = cli_text(cli, "delays", NULL);
	int err;

	for (size_t p = 0; p < measured->suite.n_paths; p++)
		name_map_add(&loader.paths, measured->suite.paths[p].name, loader.paths.n);
	err = csv_read(path, names, take_delay, &loader, msg);
	for (size_t d = 0; !err && d < measured->n_dies; d++)
		err = check_die(&measured->suite, &measured->dies[d], path, msg);
	name_map_free(&loader.paths);
	name_map_free(&loader.dies);
	return err;
}

int measurements_run(const struct cli *cli,
		     int (*work)(const struct cli *cli, struct measurements *measured,
				 struct message *msg),
		     struct message *msg)
{
	struct measurements measured = {};
	int err;

	if (cli_given(cli, "outliers") && cli_given(cli, "keep-outliers"))
		return message_fail(msg, CLI_USAGE, "--keep-outliers leaves none for --outliers");
	err = suite_load(&measured.suite, cli_text(cli, "gates", NULL),
			 cli_text(cli, "paths", NULL), msg);
	if (!err)
		err = load_delays(&measured, cli, msg) ?: work(cli, &measured, msg);
	die_estimate_free(&measured.estimate);
	batch_free(&measured.batch);
	for (size_t d = 0; d < measured.n_dies; d++) {
		free(measured.dies[d].name);
		free(measured.dies[d].excess_ps);
		free(measured.dies[d].used);
	}
	free(measured.dies);
	suite_free(&measured.suite);
	return err;
}

static void list_outliers(struct measurements *measured, struct measured_die *die,
			  struct table_writer *writer, size_t *n)
{
	bool estimated = false;

	for (size_t p = 0; p < measured->suite.n_paths; p++) {
		const struct suite_path *row = &measured->suite.paths[p];
		double delay_ps = row->nominal_ps + die->excess_ps[p], expected_ps;

		if (die->used[p] || isnan(delay_ps))
			continue;
		if (!estimated)
			batch_estimate(&measured->batch, die, &measured->estimate);
		estimated = true;
		expected_ps = delay_ps - measured->estimate.residual_ps[p];
		if (++*n <= OUTLIERS_SHOWN)
			fprintf(stderr,
				"outlier, left out: %s %s is %.1f ps; its other paths say %.1f\n",
				die->name, row->name, delay_ps, expected_ps);
		if (!writer)
			continue;
		table_put_text(writer, die->name);
		table_put_text(writer, row->name);
		table_put_number(writer, delay_ps);
		table_put_number(writer, expected_ps);
	}
}

static int print_outliers(struct measurements *measured, const char *path, struct message *msg)
{
	static const struct table_column columns[] = {
		{ "chip", COLUMN_TEXT },
		{ "path", COLUMN_TEXT },
		{ "delay_ps", 3 },
		{ "expected_ps", 3 },
	};
	struct output_file file;
	struct table_writer *writer = path ? output_file_open(&file, columns, ARRAY_SIZE(columns)) :
					     NULL;
	size_t n = 0;

	for (size_t d = 0; d < measured->n_dies; d++)
		list_outliers(measured, &measured->dies[d], writer, &n);
	if (n > OUTLIERS_SHOWN)
		fprintf(stderr, "%zu outliers in all; --outliers FILE lists them\n", n);
	return path ? output_file_save(&file, NULL, path, msg) : 0;
}

int measurements_learn(struct measurements *measured, const struct cli *cli,
		       const struct variation_model *given, struct message *msg)
{
	struct learning_options what = { .model = !given,
					 .outliers = !cli_given(cli, "keep-outliers"),
					 .progress = progress_show };
	int err = batch_init(&measured->batch, &measured->suite, measured->dies, measured->n_dies,
			     prior_waves(&measured->suite), msg);

	if (err)
		return err;
	if (given)
		prior_set(&measured->batch.prior, given);
	batch_learn(&measured->batch, &what);
	progress_end();
	die_estimate_init(&measured->estimate, &measured->batch);
	return print_outliers(measured, cli_text(cli, "outliers", NULL), msg);
}

int measurements_find_die(const struct measurements *measured, const struct cli *cli,
			  struct measured_die **die, struct message *msg)
{
	const char *name = cli_text(cli, "chip", measured->dies[0].name);

	for (*die = measured->dies; *die < measured->dies + measured->n_dies; ++*die)
		if (!strcmp((*die)->name, name))
			return 0;
	return message_fail(msg, -ENOENT, "%s: no chip '%s'", cli_text(cli, "delays", NULL), name);
}

void measurements_estimate_dies(struct measurements *measured, die_estimate_fn *take, void *context)
{
	struct measured_die **order = xcalloc(measured->n_dies, sizeof(struct measured_die *));

	for (size_t d = 0; d < measured->n_dies; d++)
		order[d] = &measured->dies[d];
	batch_order(&measured->batch, order, measured->n_dies);
	for (size_t d = 0; d < measured->n_dies; d++) {
		progress_show("estimating dies", d + 1, measured->n_dies);
		batch_estimate(&measured->batch, order[d], &measured->estimate);
		take(context, order[d] - measured->dies, &measured->estimate);
	}
	progress_end();
	free(order);
}

double measurements_noise_ps(const struct measurements *measured)
{
	double sum = 0;

	for (size_t d = 0; d < measured->n_dies; d++)
		sum += pow(measured->dies[d].noise_ps, 2);
	return sqrt(sum / (double)measured->n_dies);
}

void measurements_describe(const struct measurements *measured)
{
	const struct variation_model *model = &measured->batch.prior.model;
	struct variance_shares shares = variation_model_shares(model, &measured->suite);

	fprintf(stderr,
		"deviation %.3g um: %.0f %% die, %.0f %% systematic, %.0f %% correlated over %.3g um, %.0f %% random; noise %.3g ps\n",
		shares.total_sd_um, 100 * shares.die, 100 * shares.systematic,
		100 * shares.correlated, model->length_um, 100 * shares.random,
		measurements_noise_ps(measured));
}
