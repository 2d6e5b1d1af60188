// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/visits.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

/* A visit's conditions are within so many deviations of their mean. One cold start is not. */
#define USUAL_SDS 2

struct conditions {
	double low_v, high_v, low_c, high_c;
};

struct moments {
	double mean, squares;
};

/* The rows that were used between two gaps. */
struct visit {
	double n, first_s, last_s;
	struct moments voltage_v, temperature_c, correction;
	struct conditions from_here_on;
};

static const struct conditions none_seen = { NAN, NAN, NAN, NAN };

static struct conditions join(struct conditions a, struct conditions b)
{
	return (struct conditions){ fmin(a.low_v, b.low_v), fmax(a.high_v, b.high_v),
				    fmin(a.low_c, b.low_c), fmax(a.high_c, b.high_c) };
}

static bool are_apart(struct conditions a, struct conditions b)
{
	return a.high_v < b.low_v || b.high_v < a.low_v || a.high_c < b.low_c || b.high_c < a.low_c;
}

/* Welford's update. */
static void add_value(struct moments *moments, double value, double n)
{
	double step = value - moments->mean;

	moments->mean += step / n;
	moments->squares += step * (value - moments->mean);
}

static void add_row(struct visit *visit, const struct aging_row *row)
{
	visit->n++;
	visit->last_s = row->time_s;
	add_value(&visit->voltage_v, row->voltage_v, visit->n);
	add_value(&visit->temperature_c, row->temperature_c, visit->n);
	add_value(&visit->correction, log(row->raw_ps / row->corrected_ps) - row->shared, visit->n);
}

static struct conditions conditions_of(const struct visit *visit)
{
	double v = visit->voltage_v.mean, c = visit->temperature_c.mean;
	double reach_v = USUAL_SDS * sqrt(visit->voltage_v.squares / visit->n);
	double reach_c = USUAL_SDS * sqrt(visit->temperature_c.squares / visit->n);

	return (struct conditions){ v - reach_v, v + reach_v, c - reach_c, c + reach_c };
}

/* Returns how many there are, for the caller to free. */
static size_t find_visits(const struct aging *aging, struct visit **visits)
{
	bool ended = false;
	size_t n = 0;

	*visits = NULL;
	for (const struct aging_row *row = aging->rows; row < aging->rows + aging->n; row++) {
		ended |= row->after_gap;
		if (row->use != AGING_USED)
			continue;
		if (ended || !n) {
			*visits = xgrow(*visits, n, sizeof(**visits));
			(*visits)[n++] = (struct visit){ .first_s = row->time_s };
		}
		ended = false;
		add_row(&(*visits)[n - 1], row);
	}
	return n;
}

/* A longer one has days and nights, which teach the curve in both directions. */
static bool is_short(const struct visit *visit)
{
	return visit->last_s - visit->first_s < AGING_MIN_SPAN_S;
}

double visits_unchecked_correction(const struct aging *aging)
{
	struct conditions seen = none_seen;
	struct visit *visits;
	size_t n = find_visits(aging, &visits);
	double sum = 0;

	for (size_t i = n; i--;) {
		seen = join(seen, conditions_of(&visits[i]));
		visits[i].from_here_on = seen;
	}
	seen = none_seen;
	for (size_t i = 1; i < n; i++) {
		const struct visit *before = &visits[i - 1], *after = &visits[i];

		seen = join(seen, conditions_of(before));
		if (is_short(before) && is_short(after) && are_apart(seen, after->from_here_on))
			sum += after->correction.mean - before->correction.mean;
	}
	free(visits);
	return fabs(sum);
}
