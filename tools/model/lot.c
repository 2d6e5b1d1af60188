// SPDX-License-Identifier: GPL-2.0-only
#include "model/lot.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"

static int fill_value(struct profile *profile, const struct readings *lot, struct reading **sorted,
		      size_t value, struct diag *diag)
{
	size_t n_points = grid_size(&profile->grid), n_missing = 0;
	double *logs;

	for (size_t i = 0; i < lot->n; i++)
		n_missing += isnan(sorted[i]->values[value]) != 0;
	if (n_missing == lot->n)
		return 0;
	if (n_missing)
		return diag_fail(diag, -EINVAL, "%s: %s is missing from %zu rows", lot->file,
				 layout_name(&lot->layout, value).text, n_missing);
	logs = xcalloc(lot->n, sizeof(double));
	for (size_t i = 0; i < lot->n; i++)
		logs[i % n_points * profile->n_chips + i / n_points] =
			log(sorted[i]->values[value]);
	profile->logs[value] = logs;
	return 0;
}

static int fill(struct profile *profile, const struct readings *lot, struct reading **sorted,
		struct diag *diag)
{
	size_t n_points = grid_size(&profile->grid);
	int err = 0;

	for (size_t i = 0; i < lot->n; i += n_points) {
		if (readings_chip_run(sorted + i, lot->n - i) != n_points)
			return diag_fail(diag, -EINVAL,
					 "%s:%zu: this chip lacks points of the grid", lot->file,
					 sorted[i]->line);
		profile->chips = xgrow(profile->chips, profile->n_chips, sizeof(char *));
		profile->chips[profile->n_chips++] = xstrdup(sorted[i]->chip);
	}
	if (profile->n_chips < PROFILE_MIN_CHIPS)
		return diag_fail(diag, -EINVAL, "%s: a lot needs at least %d chips", lot->file,
				 PROFILE_MIN_CHIPS);
	for (size_t value = 0; !err && value < layout_size(&lot->layout); value++)
		err = fill_value(profile, lot, sorted, value, diag);
	return err;
}

int lot_learn(struct profile *profile, const struct readings *lot, double nominal_v,
	      double nominal_c, struct diag *diag)
{
	struct axis *v = &profile->grid.voltage_v, *t = &profile->grid.temperature_c;
	struct reading **sorted = NULL;
	int err;

	*profile = (struct profile){ .layout = lot->layout };
	v->n = readings_axis(lot, offsetof(struct reading, voltage_v), &v->at);
	t->n = readings_axis(lot, offsetof(struct reading, temperature_c), &t->at);
	profile->nominal_v = isnan(nominal_v) ? v->at[v->n / 2] : nominal_v;
	profile->nominal_c = isnan(nominal_c) ? t->at[t->n / 2] : nominal_c;
	err = readings_sort(lot, &sorted, diag);
	if (!err)
		err = fill(profile, lot, sorted, diag);
	free(sorted);
	if (err)
		profile_free(profile);
	else
		profile_finish(profile);
	return err;
}
