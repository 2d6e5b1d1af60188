// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile/from-lot.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/profile/impute.h"

/* A grid emptier than one row in this many is no grid. */
#define MAX_CELLS_PER_ROW 8

static int take_chips(struct profile *profile, const struct readings *lot, struct reading **sorted,
		      struct message *msg)
{
	const struct grid *grid = &profile->grid;
	double n_cells;

	for (size_t i = 0; i < lot->n; i += readings_chip_run(sorted + i, lot->n - i)) {
		profile->chips = xgrow(profile->chips, profile->n_chips, sizeof(char *));
		profile->chips[profile->n_chips++] = xstrdup(sorted[i]->chip);
	}
	for (size_t i = 0; i < lot->n; i++)
		if (lot->rows[i]->age_years != lot->rows[0]->age_years)
			return message_fail(msg, -EINVAL,
					    "%s:%zu: another age; a lot is of new chips", lot->file,
					    lot->rows[i]->line);
	if (profile->n_chips < PROFILE_MIN_CHIPS)
		return message_fail(msg, -EINVAL, "%s: a lot needs at least %d chips, not %zu",
				    lot->file, PROFILE_MIN_CHIPS, profile->n_chips);
	n_cells = (double)grid_size(grid) * (double)profile->n_chips;
	if (n_cells > MAX_CELLS_PER_ROW * (double)lot->n)
		return message_fail(
			msg, -EINVAL,
			"%s: %zu voltages and %zu temperatures form no grid; give the set values, not measured ones",
			lot->file, grid->voltage_v.n, grid->temperature_c.n);
	if (n_cells * (double)layout_size(&lot->layout) > PROFILE_MAX_CELLS)
		return message_fail(msg, -E2BIG, "%s: more than %d readings; fit fewer chips",
				    lot->file, PROFILE_MAX_CELLS);
	return 0;
}

/* @cells has each sorted row's place in the profile. A value measured at no point is left out. */
static void take_value(struct profile *profile, struct reading **sorted, const size_t *cells,
		       size_t n_rows, size_t value)
{
	size_t n_points = grid_size(&profile->grid), n_cells = n_points * profile->n_chips;
	size_t n_read = 0;
	bool measured = false;

	profile->logs[value] = xcalloc(n_cells, sizeof(double));
	profile->filled[value] = xcalloc(n_cells, sizeof(bool));
	for (size_t i = 0; i < n_cells; i++)
		profile->filled[value][i] = true;
	for (size_t i = 0; i < n_rows; i++) {
		if (isnan(sorted[i]->values[value]))
			continue;
		profile->logs[value][cells[i]] = log(sorted[i]->values[value]);
		profile->filled[value][cells[i]] = false;
		n_read++;
	}
	for (size_t point = 0; !measured && point < n_points; point++)
		measured = profile_has_point(profile, value, point);
	if (!measured) {
		free(profile->logs[value]);
		profile->logs[value] = NULL;
	}
	if (!measured || n_read == n_cells) {
		free(profile->filled[value]);
		profile->filled[value] = NULL;
	}
}

static int take_values(struct profile *profile, const struct readings *lot, struct reading **sorted,
		       struct message *msg)
{
	size_t *cells = xcalloc(lot->n, sizeof(size_t));
	bool any = false;

	for (size_t i = 0, chip = 0; i < lot->n; i++) {
		chip += i && readings_chip_run(sorted + i - 1, 2) == 1;
		cells[i] = chip + profile->n_chips * grid_find(&profile->grid, sorted[i]->voltage_v,
							       sorted[i]->temperature_c);
	}
	for (size_t value = 0; value < layout_size(&lot->layout); value++) {
		take_value(profile, sorted, cells, lot->n, value);
		any |= profile->logs[value] && value != VALUE_STEP;
	}
	free(cells);
	if (!any)
		return message_fail(
			msg, -EINVAL,
			"%s: no readings; a lot has fmax_mhz, delay_ps, ro_path0_mhz or ro_tv0a_mhz",
			lot->file);
	impute_missing(profile);
	return 0;
}

static int take_grid(struct profile *profile, const struct readings *lot, double nominal_v,
		     double nominal_c, struct message *msg)
{
	struct axis *v = &profile->grid.voltage_v, *t = &profile->grid.temperature_c;

	v->n = readings_axis(lot, offsetof(struct reading, voltage_v), &v->at);
	t->n = readings_axis(lot, offsetof(struct reading, temperature_c), &t->at);
	profile->nominal_v = isnan(nominal_v) ? v->at[v->n / 2] : nominal_v;
	profile->nominal_c = isnan(nominal_c) ? t->at[t->n / 2] : nominal_c;
	if (grid_contains(&profile->grid, profile->nominal_v, profile->nominal_c))
		return 0;
	return message_fail(
		msg, -EINVAL,
		"%s: the nominal point, %g V and %g C, is outside the lot's %g to %g V and %g to %g C",
		lot->file, profile->nominal_v, profile->nominal_c, axis_low(v), axis_high(v),
		axis_low(t), axis_high(t));
}

int profile_from_lot(struct profile *profile, const struct readings *lot, double nominal_v,
		     double nominal_c, struct message *msg)
{
	struct reading **sorted = NULL;
	int err;

	*profile = (struct profile){ .layout = lot->layout };
	err = take_grid(profile, lot, nominal_v, nominal_c, msg);
	if (!err)
		err = readings_sort(lot, &sorted, msg);
	if (!err)
		err = take_chips(profile, lot, sorted, msg);
	if (!err)
		err = take_values(profile, lot, sorted, msg);
	free(sorted);
	if (err)
		profile_free(profile);
	else
		profile_finish(profile);
	return err;
}
