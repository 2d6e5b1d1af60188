// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/estimator.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/fmax/guard-band.h"
#include "model/fmax/point-fit.h"

#define KEPT_FITS 32
/* A reading is taken for a miscount only if there are this many others to say so. */
#define LEAST_WITNESSES 20
#define STRAY_SDS 8

struct fit {
	size_t n;
	struct clue *clues;
	struct painter *painter;
	struct point_fit *points;
	struct guard guard;
};

struct tabulator {
	const struct profile *profile;
	struct fit *fits[KEPT_FITS]; /* the latest used comes first */
	size_t n;
	struct clue clues[TABULATOR_MAX_CLUES];
	double logs[TABULATOR_MAX_CLUES];
	struct subject subject;
	struct fmax_table table;
};

static struct fit *fit_new(const struct profile *profile, const struct clue *clues, size_t n_clues)
{
	size_t n = profile->n_chips, n_points = grid_size(&profile->grid);
	double *errors = xcalloc(n_points * n, sizeof(double));
	struct subject *lot = xcalloc(n, sizeof(*lot));
	struct fit *fit = xcalloc(1, sizeof(*fit));

	fit->n = n_clues;
	fit->clues = memcpy(xcalloc(n_clues, sizeof(*clues)), clues, n_clues * sizeof(*clues));
	fit->painter = painter_new(profile, clues, n_clues);
	fit->points = xcalloc(n_points, sizeof(*fit->points));
	for (size_t chip = 0; chip < n; chip++) {
		portrait_init(&lot[chip].portrait, profile);
		portrait_of_lot_chip(&lot[chip].portrait, fit->painter, chip);
		subject_finish(&lot[chip], fit->painter);
	}
	for (size_t point = 0; point < n_points; point++)
		point_fit_learn(&fit->points[point], point, lot,
				profile->logs[VALUE_FMAX] + point * n, n, errors + point * n);
	guard_learn(&fit->guard, profile, errors);
	for (size_t chip = 0; chip < n; chip++)
		portrait_free(&lot[chip].portrait);
	free(lot);
	free(errors);
	return fit;
}

static void fit_free(struct fit *fit)
{
	if (!fit)
		return;
	painter_free(fit->painter);
	guard_free(&fit->guard);
	free(fit->clues);
	free(fit->points);
	free(fit);
}

static bool serves(const struct fit *fit, const struct clue *clues, size_t n)
{
	if (!fit || fit->n != n)
		return false;
	for (size_t i = 0; i < n; i++)
		if (fit->clues[i].value != clues[i].value ||
		    fit->clues[i].voltage_v != clues[i].voltage_v ||
		    fit->clues[i].temperature_c != clues[i].temperature_c)
			return false;
	return true;
}

static const struct fit *find_fit(struct tabulator *tabulator)
{
	struct fit **fits = tabulator->fits, *fit;
	size_t at = 0;

	while (at < KEPT_FITS && !serves(fits[at], tabulator->clues, tabulator->n))
		at++;
	if (at == KEPT_FITS) {
		fit_free(fits[--at]);
		fits[at] = fit_new(tabulator->profile, tabulator->clues, tabulator->n);
	}
	fit = fits[at];
	memmove(fits + 1, fits, at * sizeof(struct fit *));
	fits[0] = fit;
	return fit;
}

struct tabulator *tabulator_new(const struct profile *profile)
{
	struct tabulator *tabulator = xcalloc(1, sizeof(*tabulator));

	tabulator->profile = profile;
	portrait_init(&tabulator->subject.portrait, profile);
	fmax_table_init(&tabulator->table, profile);
	return tabulator;
}

void tabulator_free(struct tabulator *tabulator)
{
	if (!tabulator)
		return;
	for (size_t i = 0; i < KEPT_FITS; i++)
		fit_free(tabulator->fits[i]);
	portrait_free(&tabulator->subject.portrait);
	fmax_table_free(&tabulator->table);
	free(tabulator);
}

/* Can the lot be asked what its chips read here? */
static bool is_usable(const struct profile *profile, const struct reading *row, long point,
		      size_t value)
{
	if (isnan(row->values[value]) || value == VALUE_STEP || !profile->logs[value])
		return false;
	if (point >= 0)
		return profile->reach[value][point] == REACH_MEASURED;
	return profile_covers(profile, value, row->voltage_v, row->temperature_c);
}

/* Returns how many ring readings are on the grid. */
static size_t gather(struct tabulator *tabulator, struct reading *const *rows, size_t n,
		     bool all_rings)
{
	const struct profile *profile = tabulator->profile;
	size_t n_on_grid = 0;

	tabulator->n = 0;
	for (size_t i = 0; i < n; i++) {
		const struct reading *row = rows[i];
		long point = grid_find(&profile->grid, row->voltage_v, row->temperature_c);
		size_t end = point >= 0 || all_rings ? layout_size(&profile->layout) :
						       VALUE_FIRST_RING;

		if (point >= 0)
			tabulator->table.measured_mhz[point] =
				fmin(tabulator->table.measured_mhz[point], row->values[VALUE_FMAX]);
		for (size_t value = 0; value < end && tabulator->n < TABULATOR_MAX_CLUES; value++) {
			if (!is_usable(profile, row, point, value))
				continue;
			n_on_grid += point >= 0 && value >= VALUE_FIRST_RING;
			tabulator->logs[tabulator->n] = log(row->values[value]);
			tabulator->clues[tabulator->n++] = (struct clue){ value, row->voltage_v,
									  row->temperature_c };
		}
	}
	return n_on_grid;
}

static void gather_clues(struct tabulator *tabulator, struct reading *const *rows, size_t n)
{
	size_t n_on_grid, n_rings = 0;

	for (size_t point = 0; point < grid_size(&tabulator->profile->grid); point++)
		tabulator->table.measured_mhz[point] = NAN;
	n_on_grid = gather(tabulator, rows, n, true);
	for (size_t i = 0; i < tabulator->n; i++)
		n_rings += tabulator->clues[i].value >= VALUE_FIRST_RING;
	/* Interpolating the lot blurs its finer traits. Do without, if enough is on the grid. */
	if (n_on_grid < n_rings && 4 * n_on_grid >= n_rings)
		gather(tabulator, rows, n, false);
}

static void tabulate(struct tabulator *tabulator, bool doubtful)
{
	const struct profile *profile = tabulator->profile;
	const struct fit *fit = find_fit(tabulator);
	struct subject *subject = &tabulator->subject;
	struct portrait *portrait = &subject->portrait;
	struct fmax_table *table = &tabulator->table;

	portrait_draw(portrait, fit->painter, tabulator->logs);
	subject_finish(subject, fit->painter);
	if (doubtful)
		portrait->likeness = portrait->likeness == LIKE_THE_LOT ? UNLIKE_THE_LOT :
									  OUTSIDE_THE_LOT;
	table->likeness = portrait->likeness;
	for (size_t point = 0; point < grid_size(&profile->grid); point++) {
		double log_fmax = point_fit_apply(&fit->points[point], subject);
		double band = guard_band(&fit->guard, portrait, point, log_fmax);

		/* A tester gives the last step that passed; Fmax averages half a step more. */
		table->fmax_mhz[point] = exp(log_fmax + profile->fmax_step / 2);
		table->safe_mhz[point] = exp(log_fmax - band);
	}
}

/*
 * One miscounted ring must not cost a chip its whole table. If the chip is a common one without
 * that reading, it is only doubtful. Where the reading was taken, it may still have been true.
 */
static void retry_without_stray(struct tabulator *tabulator)
{
	struct stray stray = tabulator->subject.portrait.stray;
	struct clue *clue = &tabulator->clues[stray.feature];
	double *logs = &tabulator->logs[stray.feature];
	struct stencil cell;
	size_t n_after;

	if (tabulator->n <= LEAST_WITNESSES || clue->value < VALUE_FIRST_RING)
		return;
	cell = grid_cell(&tabulator->profile->grid, clue->voltage_v, clue->temperature_c);
	n_after = --tabulator->n - stray.feature;
	memmove(clue, clue + 1, n_after * sizeof(*clue));
	memmove(logs, logs + 1, n_after * sizeof(*logs));
	tabulate(tabulator, true);
	for (size_t i = 0; i < cell.n; i++)
		tabulator->table.safe_mhz[cell.point[i]] *= exp(-stray.size);
}

const struct fmax_table *tabulator_run(struct tabulator *tabulator, struct reading *const *rows,
				       size_t n)
{
	struct fmax_table *table = &tabulator->table;

	gather_clues(tabulator, rows, n);
	table->has_readings = tabulator->n;
	table->likeness = OUTSIDE_THE_LOT;
	if (!table->has_readings)
		return table;
	tabulate(tabulator, false);
	if (table->likeness == OUTSIDE_THE_LOT && tabulator->subject.portrait.stray.sds > STRAY_SDS)
		retry_without_stray(tabulator);
	return table;
}
