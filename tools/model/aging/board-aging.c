// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/board-aging.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/aging/own-curve.h"
#include "model/aging/ring-period.h"

/* As shares of the delay. The bias is of the fuses against a corrected reading. */
#define SELF_TEST_NOISE 0.004
#define SELF_TEST_BIAS 0.004
#define LEFT_PER_C 1e-4
/* When the fuses were blown is not known. If it was long ago, the trend finds a jump. */
#define FUSES_YEARS (-0.02)

static void take_rows(struct aging *aging, const struct record *records, size_t n)
{
	const struct record *dated = record_last_dated(records, n);

	aging_init(aging, n);
	for (size_t i = 0; i < n; i++) {
		struct aging_row *row = &aging->rows[i];

		row->time_s = record_mended_time_s(&records[i], dated);
		row->service_s = records[i].watched_s;
		row->voltage_v = records[i].voltage_v;
		row->temperature_c = records[i].temperature_c;
		row->raw_ps = records[i].raw_ps;
	}
}

void board_aging_of_rings(struct aging *aging, const struct record *records, size_t n,
			  const struct layout *layout)
{
	struct ring_tally tally = {};
	uint64_t rings;

	take_rows(aging, records, n);
	for (size_t i = 0; i < n; i++)
		ring_tally_add(&tally, layout, records[i].values);
	rings = ring_tally_usual(&tally, layout, UINT64_MAX);
	for (size_t i = 0; i < n; i++)
		aging->rows[i].raw_ps = ring_period_ps(records[i].values, rings);
	own_curve_fit(aging);
}

void board_aging_of_self_test(struct aging *aging, const struct record *records, size_t n,
			      const struct sample *fuses)
{
	static const struct trend_prior prior = { 1, SELF_TEST_NOISE, AGING_WEAR_SD,
						  SELF_TEST_BIAS };
	struct trend_point *points = xcalloc(n + 2, sizeof(*points)), *point = points;
	bool fused = fuses->values[VALUE_DELAY] > 0;

	take_rows(aging, records, n);
	if (fused)
		*point++ = (struct trend_point){ FUSES_YEARS, log(fuses->values[VALUE_DELAY]) };
	for (size_t i = 0; i < n; i++) {
		aging->line_step = fmax(aging->line_step,
					records[i].values[VALUE_STEP] / records[i].raw_ps);
		point->value = log(records[i].corrected_ps);
		point->terms[0] = LEFT_PER_C * (records[i].temperature_c - fuses->temperature_c);
		if (isfinite(point->value + point->terms[0]))
			point++;
		else
			aging->rows[i].use = AGING_NO_DELAY;
	}
	aging_fit(aging, points, fused, &prior);
	/* The rows show what the board itself found at the time. */
	for (size_t i = 0; i < n; i++) {
		aging->rows[i].corrected_ps = records[i].corrected_ps;
		aging->rows[i].aging_ps = records[i].aging_ps;
	}
	free(points);
}
