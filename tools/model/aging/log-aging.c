// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/log-aging.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/aging/own-curve.h"
#include "model/aging/reference.h"
#include "model/aging/ring-period.h"

/* A gap is this many of the log's steps, and this long. Fewer rows have no step to speak of. */
#define GAP_STEPS 10
#define GAP_S (6 * 3600)
#define GAP_ROWS 16
/*
 * Counting a gap makes the wear seem slower, and the forecast later. So the readings must favour
 * that by this much, as the logarithm of a Bayes factor.
 */
#define POWERED_EVIDENCE 3

static void take_delays(struct aging *aging, const struct aging_log *log, bool of_rings,
			uint64_t rings)
{
	struct ring_tally tally = {};

	for (size_t i = 0; of_rings && i < log->n; i++)
		ring_tally_add(&tally, log->layout, log->rows[i]->values);
	rings = ring_tally_usual(&tally, log->layout, rings);
	for (struct aging_row *row = aging->rows; row < aging->rows + aging->n_rows; row++) {
		const double *values = log->rows[row->source]->values;

		row->raw_ps = of_rings ? ring_period_ps(values, rings) : values[VALUE_DELAY];
	}
}

static void take_rows(struct aging *aging, const struct aging_log *log)
{
	aging_init(aging, log->n);
	for (size_t i = 0; i < log->n; i++) {
		aging->rows[i].time_s = log->rows[i]->time_s;
		aging->rows[i].voltage_v = log->rows[i]->voltage_v;
		aging->rows[i].temperature_c = log->rows[i]->temperature_c;
	}
}

static void keep_period(struct aging *aging, double since_s, double until_s)
{
	size_t n_early = 0, bytes = sizeof(struct aging_row);
	struct aging_row *early;

	while (aging->n && aging->rows[aging->n - 1].time_s > until_s)
		aging->rows[--aging->n].use = AGING_NOT_ASKED;
	while (n_early < aging->n && aging->rows[n_early].time_s < since_s)
		aging->rows[n_early++].use = AGING_NOT_ASKED;
	if (!n_early)
		return;
	aging->n -= n_early;
	early = memcpy(xcalloc(n_early, bytes), aging->rows, n_early * bytes);
	memmove(aging->rows, aging->rows + n_early, aging->n * bytes);
	memcpy(aging->rows + aging->n, early, n_early * bytes);
	free(early);
}

static void take_out_references(struct aging *aging, const struct aging_log *log,
				const struct log_aging_options *options)
{
	size_t n = options->n_references, bytes = aging->n * sizeof(struct aging_row);
	struct aging *all = xcalloc(n + 1, sizeof(*all)), *rings = &all[n];

	for (size_t i = 0; i < n; i++)
		all[i] = options->references[i];
	if (options->reference_rings) {
		aging_init(rings, aging->n);
		memcpy(rings->rows, aging->rows, bytes);
		take_delays(rings, log, true, options->reference_rings);
		n++;
	}
	reference_apply(aging, all, n);
	aging_free(rings);
	free(all);
}

/* A counter that falls has started again, as uptime does. Returns false if a row lacks it. */
static bool count_powered(struct aging *aging, const struct aging_log *log)
{
	double before_s = 0;

	for (size_t i = 0; log->powered && i < aging->n; i++) {
		struct aging_row *row = &aging->rows[i];
		double powered_s = log->rows[row->source]->values[log->powered];

		if (!(powered_s >= 0))
			return false;
		if (i)
			row->service_s = row[-1].service_s +
					 (powered_s >= before_s ?
						  powered_s - before_s :
						  fmin(powered_s, row->time_s - row[-1].time_s));
		before_s = powered_s;
	}
	return log->powered;
}

static void mark_gaps(struct aging *aging)
{
	double step_s = log_clock_step_s(aging->rows, aging->n);

	for (size_t i = 1; aging->n >= GAP_ROWS && i < aging->n; i++)
		aging->rows[i].after_gap = aging->rows[i].time_s - aging->rows[i - 1].time_s >
					   fmax(GAP_STEPS * step_s, GAP_S);
}

/* If the chip was @off in them, each gap counts as one step. */
static void count_service(struct aging *aging, bool off)
{
	double step_s = log_clock_step_s(aging->rows, aging->n);

	aging->n_gaps = 0;
	aging->gaps_s = 0;
	aging->off_in_gaps = off;
	for (size_t i = 1; i < aging->n; i++) {
		struct aging_row *row = &aging->rows[i];

		if (row->after_gap) {
			aging->n_gaps++;
			aging->gaps_s += row->time_s - row[-1].time_s - step_s;
		}
		row->service_s = row->time_s - aging->rows->time_s - (off ? aging->gaps_s : 0);
	}
}

/* Returns the evidence for the fit. */
static double fit(struct aging *aging, const struct aging_log *log,
		  const struct log_aging_options *options)
{
	if (options->correction)
		lot_curve_fit(aging, options->correction, log->rows, options->sensor_wear);
	else
		own_curve_fit(aging);
	return aging->trend.n_shapes ? aging->trend.log_evidence : -INFINITY;
}

/* Wear that goes on through the gaps shows that the chip was powered in them. */
static void fit_either_way(struct aging *aging, const struct aging_log *log,
			   const struct log_aging_options *options)
{
	double if_off = aging_span_s(aging) < AGING_MIN_SPAN_S ? -INFINITY :
								 fit(aging, log, options);

	count_service(aging, false);
	if (fit(aging, log, options) >= if_off + POWERED_EVIDENCE)
		return;
	count_service(aging, true);
	fit(aging, log, options);
}

void log_aging(struct aging *aging, const struct aging_log *log,
	       const struct log_aging_options *options)
{
	take_rows(aging, log);
	take_delays(aging, log, !options->correction, ~options->reference_rings);
	log_clock_mend(aging, options->clock, log->dated);
	keep_period(aging, options->since_s, options->until_s);
	take_out_references(aging, log, options);
	mark_gaps(aging);
	if (!count_powered(aging, log))
		count_service(aging, options->gaps != LOG_GAPS_ON);
	if (aging->n_gaps && options->gaps == LOG_GAPS_AUTO)
		fit_either_way(aging, log, options);
	else
		fit(aging, log, options);
}
