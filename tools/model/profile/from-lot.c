// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile/from-lot.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/profile/condense.h"
#include "model/profile/impute.h"
#include "model/profile/regrid.h"
#include "model/profile/repeats.h"
#include "model/profile/set-points.h"
#include "model/profile/tuned-lot.h"

#define MAX_FMAX_STEP 0.01

static int take_chips(struct lot *lot, const struct readings *readings, struct reading **sorted,
		      struct message *msg)
{
	size_t *n = &lot->chips.n_chips;

	for (size_t i = 0; i < readings->n; i += readings_chip_run(sorted + i, readings->n - i)) {
		lot->names = xgrow(lot->names, *n, sizeof(char *));
		lot->names[(*n)++] = xstrdup(sorted[i]->chip);
	}
	for (size_t i = 0; i < readings->n; i++)
		if (readings->rows[i]->age_years != readings->rows[0]->age_years)
			return message_fail(msg, -EINVAL,
					    "%s:%zu: another age; a lot is of new chips",
					    readings->file, readings->rows[i]->line);
	if (*n < PROFILE_MIN_CHIPS)
		return message_fail(msg, -EINVAL, "%s: a lot needs at least %d chips, not %zu",
				    readings->file, PROFILE_MIN_CHIPS, *n);
	return 0;
}

static int take_nominal(struct profile *chips, const char *file, double nominal_v, double nominal_c,
			struct message *msg)
{
	const struct axis *v = &chips->grid.voltage_v, *t = &chips->grid.temperature_c;

	chips->nominal_v = isnan(nominal_v) ? v->at[v->n / 2] : nominal_v;
	chips->nominal_c = isnan(nominal_c) ? t->at[t->n / 2] : nominal_c;
	if (grid_contains(&chips->grid, chips->nominal_v, chips->nominal_c))
		return 0;
	return message_fail(
		msg, -EINVAL,
		"%s: the nominal point, %g V and %g C, is outside the lot's %g to %g V and %g to %g C",
		file, chips->nominal_v, chips->nominal_c, axis_low(v), axis_high(v), axis_low(t),
		axis_high(t));
}

/* No two chips can differ by less than a step. Without steps, some two differ by nearly nothing. */
static double find_fmax_step(const struct lot *lot)
{
	const struct profile *chips = &lot->chips;
	double *logs = xcalloc(chips->n_chips, sizeof(double)), step = INFINITY;

	for (size_t point = 0; chips->logs[VALUE_FMAX] && point < grid_size(&chips->grid);
	     point++) {
		size_t n = 0;

		for (size_t chip = 0; chip < chips->n_chips; chip++)
			if (lot_was_read(lot, VALUE_FMAX, point, chip))
				logs[n++] = chips->logs[VALUE_FMAX][point * chips->n_chips + chip];
		n = sort_unique(logs, n);
		for (size_t i = 1; i < n; i++)
			step = fmin(step, logs[i] - logs[i - 1]);
	}
	free(logs);
	return step <= MAX_FMAX_STEP ? step : 0;
}

static int check_readings(const struct profile *chips, struct message *msg)
{
	for (size_t value = 0; value < MAX_VALUES; value++)
		if (chips->logs[value] && value != VALUE_STEP)
			return 0;
	return message_fail(
		msg, -EINVAL,
		"no readings; a lot has fmax_mhz, delay_ps, ro_path0_mhz or ro_tv0a_mhz");
}

static int drop_repeats(struct lot *lot, struct message *msg)
{
	bool *keep = xcalloc(lot->chips.n_chips, sizeof(bool));

	lot->n_repeats = repeats_find(lot, keep);
	if (lot->n_repeats)
		lot_keep(lot, keep);
	free(keep);
	if (lot->chips.n_chips < PROFILE_MIN_CHIPS)
		return message_fail(
			msg, -EINVAL,
			"a lot needs at least %d chips, not %zu; the other %zu repeat their readings",
			PROFILE_MIN_CHIPS, lot->chips.n_chips, lot->n_repeats);
	if (lot->n_repeats)
		impute_missing(lot);
	return check_readings(&lot->chips, msg);
}

int lot_complete(struct lot *lot, struct message *msg)
{
	int err = check_readings(&lot->chips, msg) ?: drop_repeats(lot, msg);

	if (err)
		return err;
	impute_add_doubt(lot);
	lot->chips.n_lot = lot->chips.n_chips;
	lot->chips.fmax_step = find_fmax_step(lot);
	return 0;
}

static int take_values(struct regridding *job, struct reading **sorted, size_t n_rows,
		       struct message *msg)
{
	struct lot *lot = job->lot;
	size_t n_cells = grid_size(&lot->chips.grid) * lot->chips.n_chips;
	size_t n_values = layout_size(&lot->chips.layout);
	int err = 0;

	if (n_cells * n_values > LOT_MAX_CELLS)
		return message_fail(msg, -E2BIG, "%s: more than %d readings; fit fewer chips",
				    job->file, LOT_MAX_CELLS);
	for (size_t value = 0; value < n_values; value++)
		lot_add_value(lot, value);
	job->offsets = xcalloc(n_cells, sizeof(*job->offsets));
	for (size_t i = 0, chip = 0, n; !err && i < n_rows; i += n, chip++) {
		n = readings_chip_run(sorted + i, n_rows - i);
		err = regrid_chip(job, chip, sorted + i, n, msg);
		if (!err && profile_is_tuned(&lot->chips))
			err = tuned_lot_take_board(lot, chip, sorted + i, n, job->file, msg);
	}
	if (!err) {
		impute_missing(lot);
		regrid_correct(job);
		err = lot_complete(lot, msg);
		if (err)
			message_prefix(msg, job->file);
	}
	free(job->offsets);
	return err;
}

int lot_from_readings(struct lot *lot, const struct readings *readings, double nominal_v,
		      double nominal_c, struct message *msg)
{
	struct reading **sorted = xcalloc(readings->n, sizeof(struct reading *));
	struct regridding job = { lot, readings->file };
	int err;

	*lot = (struct lot){ .chips.layout = readings->layout };
	memcpy(sorted, readings->rows, readings->n * sizeof(struct reading *));
	readings_order(sorted, readings->n);
	err = take_chips(lot, readings, sorted, msg);
	if (!err && readings_are_tuned(readings))
		err = tuned_lot_find_temperature(lot, readings, msg);
	if (!err)
		err = set_points_find(&lot->chips.grid, &job.scattered, readings,
				      lot->chips.n_chips, msg);
	if (!err)
		err = take_nominal(&lot->chips, readings->file, nominal_v, nominal_c, msg);
	if (!err)
		err = take_values(&job, sorted, readings->n, msg);
	free(sorted);
	if (err)
		lot_free(lot);
	return err;
}

int profile_from_lot(struct profile *profile, const struct readings *readings, double nominal_v,
		     double nominal_c, struct message *msg)
{
	struct lot lot;
	int err = lot_from_readings(&lot, readings, nominal_v, nominal_c, msg);

	*profile = (struct profile){};
	if (err)
		return err;
	condense_lot(profile, &lot.chips, NULL);
	lot_free(&lot);
	return 0;
}
