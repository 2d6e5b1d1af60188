// SPDX-License-Identifier: GPL-2.0-only
#include "io/plot-scale.h"

#include <math.h>

#define PAD_SHARE 0.04
/* Keeps every difference finite. */
#define MAX_VALUE 1e100

struct scale scale_empty(bool log)
{
	return (struct scale){ .log = log, .low = INFINITY, .high = -INFINITY };
}

static double along(const struct scale *scale, double value)
{
	return scale->log ? log10(value) : value;
}

bool scale_shows(const struct scale *scale, double value)
{
	return fabs(along(scale, value)) < MAX_VALUE;
}

void scale_include(struct scale *scale, double value)
{
	if (!scale_shows(scale, value))
		return;
	scale->low = fmin(scale->low, along(scale, value));
	scale->high = fmax(scale->high, along(scale, value));
}

void scale_pad(struct scale *scale)
{
	double pad = PAD_SHARE * (scale->high - scale->low);

	if (scale->low > scale->high) {
		scale->low = 0;
		scale->high = 1;
		return;
	}
	if (pad <= 1e-9 * fabs(scale->high) || pad < 1 / MAX_VALUE)
		pad = fabs(scale->high) > 1 / MAX_VALUE ? PAD_SHARE * fabs(scale->high) : 1;
	scale->low -= pad;
	scale->high += pad;
}

double scale_px(const struct scale *scale, double value)
{
	double share = (along(scale, value) - scale->low) / (scale->high - scale->low);

	return scale->from_px + share * (scale->to_px - scale->from_px);
}

static size_t even_ticks(double low, double high, double least_step, double *ticks)
{
	double decade = pow(10, floor(log10(least_step))), digit = least_step / decade;
	double step = decade * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
	double first = ceil(low / step);
	size_t n;

	for (n = 0; n < SCALE_MAX_TICKS && (first + (double)n) * step <= high; n++)
		ticks[n] = (first + (double)n) * step;
	return n;
}

static size_t ticks_1_2_5(const struct scale *scale, double *ticks)
{
	static const double digits[] = { 1, 2, 5 };
	size_t n = 0;

	for (int decade = (int)floor(scale->low); decade <= scale->high; decade++) {
		for (size_t i = 0; i < 3; i++) {
			double value = digits[i] * pow(10, decade);

			if (log10(value) >= scale->low && log10(value) <= scale->high)
				ticks[n++] = value;
		}
	}
	return n;
}

size_t scale_ticks(const struct scale *scale, double gap_px, double ticks[SCALE_MAX_TICKS])
{
	double share = gap_px / fabs(scale->to_px - scale->from_px);
	double span = scale->high - scale->low, low, high;
	size_t n;

	if (!scale->log)
		return even_ticks(scale->low, scale->high, share * span, ticks);
	if (span > 2.5) {
		n = even_ticks(scale->low, scale->high, fmax(1, share * span), ticks);
		for (size_t i = 0; i < n; i++)
			ticks[i] = pow(10, ticks[i]);
		return n;
	}
	if (span > 0.9)
		return ticks_1_2_5(scale, ticks);
	low = pow(10, scale->low);
	high = pow(10, scale->high);
	return even_ticks(low, high, share * (high - low), ticks);
}
