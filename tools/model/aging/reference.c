// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/reference.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/aging/log-clock.h"

/* Readings of the reference are interpolated if they are no more steps apart than this. */
#define BRIDGED_STEPS 2.5

/*
 * Copy the rows that have a delay, with its logarithm as what they share. Returns how many. What
 * makes an outlier of the reference, such as a supply that is still rising, seldom moves the chip
 * in equal measure.
 */
static size_t take_known(struct aging_row *known, const struct aging *reference)
{
	size_t n = 0;

	for (size_t i = 0; i < reference->n; i++) {
		known[n] = reference->rows[i];
		/* The chip's own curve is fitted afterwards, to what the rings do not share. */
		known[n].shared = log(reference->by_lot ? known[n].corrected_ps : known[n].raw_ps);
		n += isfinite(known[n].shared) && known[n].use != AGING_OUTLIER;
	}
	return n;
}

static void add_between(struct aging_row *row, const struct aging_row *before,
			const struct aging_row *after, double step_s, double share)
{
	double to_before_s = fabs(row->time_s - before->time_s);
	double to_after_s = fabs(after->time_s - row->time_s), along;

	if (before != after && to_before_s + to_after_s <= BRIDGED_STEPS * step_s)
		along = to_before_s / (to_before_s + to_after_s);
	else if (fmin(to_before_s, to_after_s) <= step_s / 2)
		along = to_after_s < to_before_s;
	else
		along = NAN;
	row->shared += share * (before->shared + along * (after->shared - before->shared));
	row->reference_v += share *
			    (before->voltage_v + along * (after->voltage_v - before->voltage_v));
	row->reference_c += share * (before->temperature_c +
				     along * (after->temperature_c - before->temperature_c));
}

static void add_reference(struct aging *aging, const struct aging *reference, double share)
{
	struct aging_row *known = xcalloc(reference->n + 1, sizeof(*known));
	size_t n = take_known(known, reference), next = 0;
	double step_s = fmax(0, log_clock_step_s(known, n));

	for (struct aging_row *row = aging->rows; row < aging->rows + aging->n; row++) {
		while (next < n && known[next].time_s <= row->time_s)
			next++;
		if (n)
			add_between(row, &known[next - (next > 0)], &known[next - (next == n)],
				    step_s, share);
		else
			row->shared = NAN;
	}
	free(known);
}

void reference_apply(struct aging *aging, const struct aging *references, size_t n)
{
	struct aging_row *end = aging->rows + aging->n;
	double first = NAN;

	for (struct aging_row *row = aging->rows; n && row < end; row++) {
		row->reference_v = 0;
		row->reference_c = 0;
	}
	for (size_t i = 0; i < n; i++)
		add_reference(aging, &references[i], 1 / (double)n);
	for (struct aging_row *row = aging->rows; n && row < end; row++) {
		first = isnan(first) ? row->shared : first;
		row->shared -= first;
	}
}
