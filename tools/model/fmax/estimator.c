// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/estimator.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/fmax/guard-band.h"
#include "model/fmax/point-fit.h"

struct cached_fit {
	struct evidence serves;
	double sigmas;
	struct feature_model *model;
	struct point_fit *points;
	struct guard_model guard;
};

struct estimator {
	const struct profile *profile;
	size_t n_kept;
	struct cached_fit **fits; /* the latest used comes first */
	struct design_row design_row;
	struct fmax_table table;
};

static struct cached_fit *fit_new(const struct profile *profile, const struct evidence *evidence,
				  double sigmas)
{
	size_t n = profile->n_chips, n_points = grid_size(&profile->grid);
	double *errors = xcalloc(n_points * n, sizeof(double));
	struct design_row *lot = xcalloc(n, sizeof(*lot));
	struct cached_fit *fit = xcalloc(1, sizeof(*fit));

	fit->serves = evidence_copy_keys(evidence);
	fit->sigmas = sigmas;
	fit->model = feature_model_new(profile, evidence);
	fit->points = xcalloc(n_points, sizeof(*fit->points));
	for (size_t chip = 0; chip < n; chip++) {
		features_init(&lot[chip].features, profile);
		features_of_lot_chip(&lot[chip].features, fit->model, chip);
		design_row_finish(&lot[chip], fit->model);
	}
	for (size_t point = 0; point < n_points; point++)
		point_fit_train(&fit->points[point], point, lot,
				profile->logs[VALUE_FMAX] + point * n, n, errors + point * n);
	guard_model_fit(&fit->guard, profile, evidence->keys, evidence->n, errors, sigmas);
	for (size_t chip = 0; chip < n; chip++)
		features_free(&lot[chip].features);
	free(lot);
	free(errors);
	return fit;
}

static void fit_free(struct cached_fit *fit)
{
	if (!fit)
		return;
	feature_model_free(fit->model);
	guard_model_free(&fit->guard);
	evidence_free(&fit->serves);
	free(fit->points);
	free(fit);
}

static const struct cached_fit *find_fit(struct estimator *estimator,
					 const struct evidence *evidence, double sigmas)
{
	struct cached_fit **fits = estimator->fits, *fit;
	size_t at = 0;

	while (at < estimator->n_kept && !(fits[at] && fits[at]->sigmas == sigmas &&
					   evidence_is_alike(&fits[at]->serves, evidence)))
		at++;
	if (at == estimator->n_kept) {
		fit_free(fits[--at]);
		fits[at] = fit_new(estimator->profile, evidence, sigmas);
	}
	fit = fits[at];
	memmove(fits + 1, fits, at * sizeof(struct cached_fit *));
	fits[0] = fit;
	return fit;
}

struct estimator *estimator_new(const struct profile *profile, size_t n_kept)
{
	struct estimator *estimator = xcalloc(1, sizeof(*estimator));

	estimator->profile = profile;
	estimator->n_kept = n_kept;
	estimator->fits = xcalloc(n_kept, sizeof(struct cached_fit *));
	features_init(&estimator->design_row.features, profile);
	fmax_table_init(&estimator->table, profile);
	return estimator;
}

void estimator_free(struct estimator *estimator)
{
	if (!estimator)
		return;
	for (size_t i = 0; i < estimator->n_kept; i++)
		fit_free(estimator->fits[i]);
	features_free(&estimator->design_row.features);
	fmax_table_free(&estimator->table);
	free(estimator->fits);
	free(estimator);
}

struct fmax_table *estimator_run(struct estimator *estimator, const struct evidence *evidence,
				 double sigmas)
{
	const struct profile *profile = estimator->profile;
	struct design_row *design_row = &estimator->design_row;
	struct chip_features *features = &design_row->features;
	struct fmax_table *table = &estimator->table;
	const struct cached_fit *fit;

	fmax_table_clear_tests(table);
	table->has_readings = evidence->n;
	table->lot_match = OUTSIDE_THE_LOT;
	if (!table->has_readings)
		return table;
	fit = find_fit(estimator, evidence, sigmas);
	features_extract(features, fit->model, evidence->logs);
	design_row_finish(design_row, fit->model);
	table->lot_match = features->lot_match;
	table->residual = features->residual;
	if (evidence->suspect && features->lot_match == LIKE_THE_LOT)
		features->lot_match = UNLIKE_THE_LOT;
	for (size_t point = 0; point < grid_size(&profile->grid); point++) {
		double log_fmax = point_fit_apply(&fit->points[point], design_row);
		struct guard band = guard_band(&fit->guard, features, point, log_fmax);

		/* A tester gives the last step that passed; Fmax averages half a step more. */
		table->fmax_mhz[point] = exp(log_fmax + profile->fmax_step / 2);
		table->safe_mhz[point] = exp(log_fmax - band.error - band.doubt);
		table->doubt[point] = band.doubt;
	}
	return table;
}

enum lot_match estimator_match(const struct profile *profile, const struct evidence *evidence)
{
	struct feature_model *model = feature_model_new(profile, evidence);
	struct chip_features features;

	features_init(&features, profile);
	features_extract(&features, model, evidence->logs);
	features_free(&features);
	feature_model_free(model);
	return features.lot_match;
}
