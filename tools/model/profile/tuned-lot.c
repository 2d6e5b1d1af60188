// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile/tuned-lot.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/math/vector.h"

#define MAX_SPAN_C 40

struct pass {
	double mhz, voltage_v;
};

bool readings_are_tuned(const struct readings *readings)
{
	for (size_t i = 0; i < readings->n; i++)
		if (readings->rows[i]->tuned)
			return true;
	return false;
}

int tuned_lot_find_temperature(struct lot *lot, const struct readings *readings,
			       struct message *msg)
{
	const struct reading *coldest = readings->rows[0], *hottest = coldest;
	struct axis *axis = &lot->chips.grid.temperature_c;
	double *values = xcalloc(readings->n, sizeof(double));

	for (size_t i = 0; i < readings->n; i++) {
		const struct reading *row = readings->rows[i];

		values[i] = row->temperature_c;
		coldest = row->temperature_c < coldest->temperature_c ? row : coldest;
		hottest = row->temperature_c > hottest->temperature_c ? row : hottest;
	}
	*axis = (struct axis){ 1, xcalloc(1, sizeof(double)) };
	axis->at[0] = round(vector_centre(values, readings->n)) + 0.0;
	lot->chips.tuned = (struct tuned_range){ 0, INFINITY, vector_rms(values, readings->n) };
	free(values);
	if (hottest->temperature_c - coldest->temperature_c <= MAX_SPAN_C)
		return 0;
	return message_fail(
		msg, -EINVAL,
		"%s:%zu: tuned at %g C, and line %zu at %g C; keep tunings within %d C of each other",
		readings->file, hottest->line, hottest->temperature_c, coldest->line,
		coldest->temperature_c, MAX_SPAN_C);
}

static int compare_passes(const void *x, const void *y)
{
	const struct pass *a = x, *b = y;

	return (a->mhz > b->mhz) - (a->mhz < b->mhz);
}

/* A pass at the floor only bounds Fmax. Taking it for Fmax errs on the slow side. */
static size_t gather_passes(struct pass *passes, struct reading *const *rows, size_t n)
{
	size_t n_passes = 0;

	for (size_t i = 0; i < n; i++) {
		double mhz = rows[i]->fmax_above_mhz ?: rows[i]->values[VALUE_FMAX];

		if (!isnan(mhz))
			passes[n_passes++] = (struct pass){ mhz, rows[i]->voltage_v };
	}
	qsort(passes, n_passes, sizeof(*passes), compare_passes);
	return n_passes;
}

/* No OPP needs less than a slower one, and of those at one voltage the fastest says most. */
static size_t make_rising(struct pass *passes, size_t n)
{
	size_t last = 0;

	for (size_t i = 1; i < n; i++) {
		if (passes[i].voltage_v > passes[last].voltage_v)
			passes[++last] = passes[i];
		else
			passes[last].mhz = passes[i].mhz;
	}
	return last + 1;
}

/*
 * Between two passes the chord is below the true curve. Past the ends the curve only has to go on
 * smoothly, so that the passes can be found on it again: no other frequency is asked of it.
 */
static double log_fmax_at(const struct pass *passes, size_t n, double voltage_v)
{
	const struct pass *low = passes, *end = passes + n - 1;
	double per_v;

	if (n == 1 || voltage_v >= end->voltage_v)
		return log(end->mhz * voltage_v / end->voltage_v);
	while (voltage_v > low[1].voltage_v)
		low++;
	per_v = (low[1].mhz - low->mhz) / (low[1].voltage_v - low->voltage_v);
	if (voltage_v < low->voltage_v)
		return log(low->mhz) + per_v / low->mhz * (voltage_v - low->voltage_v);
	return log(low->mhz + per_v * (voltage_v - low->voltage_v));
}

int tuned_lot_take_board(struct lot *lot, size_t chip, struct reading *const *rows, size_t n,
			 const char *file, struct message *msg)
{
	struct pass *passes = xcalloc(n, sizeof(*passes));
	size_t n_passes = gather_passes(passes, rows, n);
	struct profile *chips = &lot->chips;

	if (!n_passes) {
		free(passes);
		return message_fail(
			msg, -EINVAL,
			"%s:%zu: %s passed at no frequency; tune it again, or exclude it", file,
			rows[0]->line, rows[0]->chip);
	}
	chips->tuned.low_mhz = fmax(chips->tuned.low_mhz, passes[0].mhz);
	chips->tuned.high_mhz = fmin(chips->tuned.high_mhz, passes[n_passes - 1].mhz);
	n_passes = make_rising(passes, n_passes);
	for (size_t point = 0; point < grid_size(&chips->grid); point++) {
		size_t cell = point * chips->n_chips + chip;

		chips->logs[VALUE_FMAX][cell] = log_fmax_at(passes, n_passes,
							    grid_voltage_v(&chips->grid, point));
		lot->filled[VALUE_FMAX][cell] = false;
	}
	free(passes);
	if (chips->tuned.low_mhz <= chips->tuned.high_mhz)
		return 0;
	return message_fail(msg, -EINVAL,
			    "%s:%zu: %s was tuned at other frequencies than the boards before it",
			    file, rows[0]->line, rows[0]->chip);
}
