// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/log-clock.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"

/* A clock that was never set reads 1970, 1980 or 2000. This is the start of 2001. */
#define FIRST_SET_S 978307200
/* A file is in order if its time goes back in no more than this share of its steps. */
#define DISORDER_SHARE 0.25
/* Fewer rows than this may be so by chance, unless their steps are even too. */
#define ORDER_ROWS 12
#define EVEN_SHARE 0.1
/* A new boot's first row is within this many steps of the least time. For dates, within an hour. */
#define BOOT_STEPS 2
#define BOOT_DATE_S 3600
/* A clock is found to run over old ground from this many rows. A change of time zone is harmless.
 */
#define RETRACED_ROWS 6
#define LEAST_SETBACK_S SECONDS_PER_DAY
/* Times fall into eras, which this many steps and this much time keep apart. */
#define ERA_STEPS 10
#define ERA_S (30 * SECONDS_PER_DAY)
/* An era that the file's order contradicts is wrong if it is this small, or this far off. */
#define STRAY_SHARE 0.1
#define STRAY_S (2 * SECONDS_PER_YEAR)
/* One that is this far from every other is wrong in any file. */
#define ABSURD_S (10 * SECONDS_PER_YEAR)

struct file_order {
	size_t n_forward, n_back;
	double step_s;
	bool kept; /* the rows stand as they were written */
};

/* A run of rows, once they are sorted. */
struct era {
	size_t first, end;
};

double log_clock_step_s(const struct aging_row *rows, size_t n)
{
	double *steps = xcalloc(n + 1, sizeof(double)), step_s;
	size_t n_steps = 0;

	for (size_t i = 1; i < n; i++) {
		steps[n_steps] = rows[i].time_s - rows[i - 1].time_s;
		n_steps += steps[n_steps] > 0;
	}
	step_s = n_steps ? gsl_stats_select(steps, 1, n_steps, (n_steps - 1) / 2) : NAN;
	free(steps);
	return step_s;
}

static struct file_order find_order(const struct aging_row *rows, size_t n)
{
	struct file_order order = { .step_s = log_clock_step_s(rows, n) };
	double n_steps, n_even = 0;

	for (size_t i = 1; i < n; i++) {
		double step_s = rows[i].time_s - rows[i - 1].time_s;

		order.n_forward += step_s > 0;
		order.n_back += step_s < 0;
		n_even += fabs(step_s - order.step_s) <= EVEN_SHARE * order.step_s;
	}
	n_steps = (double)(order.n_forward + order.n_back);
	order.kept = (n >= ORDER_ROWS && (double)order.n_back <= DISORDER_SHARE * n_steps) ||
		     (n_even > 2 && n_even >= (1 - DISORDER_SHARE) * (double)order.n_forward &&
		      order.n_forward >= order.n_back);
	return order;
}

static void reverse(struct aging_row *rows, size_t n)
{
	for (size_t i = 0; i < n / 2; i++) {
		struct aging_row row = rows[i];

		rows[i] = rows[n - 1 - i];
		rows[n - 1 - i] = row;
	}
}

/* As in a file that has every read point at one voltage, and then every one at the next. */
static bool is_sorted_by(const struct aging_row *rows, size_t n, size_t offset)
{
	for (size_t i = 1; i < n; i++) {
		double change = *(const double *)((const char *)&rows[i] + offset) -
				*(const double *)((const char *)&rows[i - 1] + offset);
		bool changes = change != 0, goes_back = rows[i].time_s < rows[i - 1].time_s;

		if (isnan(change) || changes != goes_back)
			return false;
	}
	return true;
}

static bool is_sorted_by_condition(const struct aging_row *rows, size_t n)
{
	return is_sorted_by(rows, n, offsetof(struct aging_row, voltage_v)) ||
	       is_sorted_by(rows, n, offsetof(struct aging_row, temperature_c));
}

static bool is_repeat(const struct aging_row *a, const struct aging_row *b)
{
	return a->time_s == b->time_s && a->raw_ps == b->raw_ps;
}

/*
 * The time steps back at row @at. Do the rows from there on have new readings, for a stretch of
 * time that the rows just before them have covered?
 */
static bool retraces(const struct aging_row *rows, size_t n, size_t at)
{
	size_t first = at - 1, n_within = 0;

	while (first && rows[first - 1].time_s <= rows[first].time_s)
		first--;
	for (size_t i = first; i < at; i++)
		if (is_repeat(&rows[i], &rows[at]))
			return false;
	for (size_t i = at; i < n && (i == at || rows[i].time_s >= rows[i - 1].time_s); i++)
		n_within += rows[i].time_s >= rows[first].time_s &&
			    rows[i].time_s < rows[at - 1].time_s;
	return n_within >= RETRACED_ROWS;
}

/*
 * Does the time start afresh at most of its steps back, and run over ground that it has covered?
 * Files that were joined in the wrong order do only the first, and one that was joined to a copy of
 * itself repeats its first reading. An @uptime need not be logged from its start.
 */
static bool restarts(const struct aging_row *rows, size_t n, double reach_s, bool uptime)
{
	size_t n_back = 0, n_fresh = 0;
	double least_s = INFINITY;
	bool retraced = false;

	for (size_t i = 0; i < n; i++)
		least_s = fmin(least_s, rows[i].time_s);
	for (size_t i = 1; i < n; i++) {
		bool again;

		if (rows[i].time_s >= rows[i - 1].time_s)
			continue;
		again = uptime && rows[i].time_s < rows[i - 1].time_s / 2 && retraces(rows, n, i);
		retraced |= again;
		n_back++;
		n_fresh += again ||
			   (rows[i].time_s <= least_s + reach_s && !is_repeat(&rows[i], rows));
	}
	return 2 * n_fresh > n_back &&
	       (n_fresh > 1 || retraced || rows->time_s <= least_s + reach_s) &&
	       !is_sorted_by_condition(rows, n);
}

/* A clock that was set back for good looks like two loggers' files, joined. Only the user knows. */
static void find_setback(struct aging *aging)
{
	const struct aging_row *rows = aging->rows;

	for (size_t i = 1; i < aging->n; i++) {
		if (rows[i - 1].time_s - rows[i].time_s <= LEAST_SETBACK_S ||
		    rows[i].use == AGING_NO_TIME || rows[i - 1].use == AGING_NO_TIME ||
		    !retraces(rows, aging->n, i))
			continue;
		aging->rows[i].set_back = !is_sorted_by_condition(rows, aging->n);
		return;
	}
}

/* What a boot ran after its last row is not known. One step stands for it, and for the start. */
static void join_boots(struct aging *aging, double step_s)
{
	double before_s = aging->rows->time_s;

	for (struct aging_row *row = aging->rows + 1; row < aging->rows + aging->n; row++) {
		double since_s = row->time_s - before_s;

		before_s = row->time_s;
		aging->n_restarts += since_s < 0;
		row->time_s = row[-1].time_s + (since_s < 0 ? step_s : since_s);
	}
}

static int compare_times(const void *x, const void *y)
{
	const struct aging_row *a = x, *b = y;
	bool a_last = a->use == AGING_NO_TIME, b_last = b->use == AGING_NO_TIME;

	if (a_last != b_last)
		return a_last ? 1 : -1;
	if (a->time_s != b->time_s)
		return a->time_s > b->time_s ? 1 : -1;
	return (a->source > b->source) - (a->source < b->source);
}

static void sort_by_time(struct aging_row *rows, size_t n)
{
	for (size_t i = 1; i < n; i++) {
		if (compare_times(&rows[i - 1], &rows[i]) > 0) {
			qsort(rows, n, sizeof(*rows), compare_times);
			return;
		}
	}
}

/* Each of these stands for a row. They are sorted by time. */
struct dated_row {
	double time_s;
	size_t place;
};

static int compare_dates(const void *x, const void *y)
{
	const struct dated_row *a = x, *b = y;

	return (a->time_s > b->time_s) - (a->time_s < b->time_s);
}

static struct era era_from(const struct dated_row *dates, size_t n, size_t first, double apart_s)
{
	struct era era = { first, first + 1 };

	while (era.end < n && dates[era.end].time_s - dates[era.end - 1].time_s <= apart_s)
		era.end++;
	return era;
}

/* The one with the most rows, of those by a clock that was set. */
static struct era main_era(const struct dated_row *dates, size_t n, double apart_s)
{
	struct era most = {}, era;

	for (size_t first = 0; first < n; first = era.end) {
		era = era_from(dates, n, first, apart_s);
		if (era.end - era.first >= most.end - most.first ||
		    (dates[most.first].time_s < FIRST_SET_S && dates[first].time_s >= FIRST_SET_S))
			most = era;
	}
	return most;
}

static bool is_stray(const struct dated_row *dates, size_t n, struct era era, struct era most,
		     bool in_order)
{
	bool early = era.first < most.first, contradicted = false;
	size_t inner = early ? era.end : era.first, middle = (most.first + most.end) / 2;
	double apart_s = dates[inner].time_s - dates[inner - 1].time_s;
	double away_s = fabs(dates[era.first].time_s - dates[middle].time_s);
	bool small = (double)(era.end - era.first) < STRAY_SHARE * (double)n;

	if (dates[era.first].time_s < FIRST_SET_S && dates[most.first].time_s >= FIRST_SET_S)
		return true;
	if (apart_s > ABSURD_S && small)
		return true;
	for (size_t i = era.first; in_order && i < era.end; i++)
		contradicted |= early ? dates[i].place > dates[most.first].place :
					dates[i].place < dates[most.end - 1].place;
	return contradicted && (small || (apart_s > STRAY_S && away_s > STRAY_S));
}

static void mark_strays(struct aging_row *rows, size_t n, const struct file_order *order)
{
	struct dated_row *dates = xcalloc(n, sizeof(*dates));
	double apart_s = order->kept ? fmax(ERA_S, ERA_STEPS * order->step_s) : ERA_S;
	struct era most, era;

	for (size_t i = 0; i < n; i++)
		dates[i] = (struct dated_row){ rows[i].time_s, i };
	if (order->n_back)
		qsort(dates, n, sizeof(*dates), compare_dates);
	most = main_era(dates, n, apart_s);
	for (size_t first = 0; first < n; first = era.end) {
		era = era_from(dates, n, first, apart_s);
		if (era.first == most.first || !is_stray(dates, n, era, most, order->kept))
			continue;
		for (size_t i = era.first; i < era.end; i++)
			rows[dates[i].place].use = AGING_NO_TIME;
	}
	free(dates);
}

/*
 * A board that wakes at a stale date, and is soon told the time, leaves a few early rows just where
 * the others have a hole for them. Rows that were only written late leave no such hole.
 */
static void mark_stale(struct aging_row *rows, size_t n, double step_s)
{
	for (size_t first = 1, end; first < n; first = end + 1) {
		const struct aging_row *before = &rows[first - 1];
		double n_rows;

		for (end = first;
		     end < n && rows[end].time_s < before->time_s - ERA_STEPS * step_s;)
			end++;
		n_rows = (double)(end - first);
		if (end == n || before->use == AGING_NO_TIME || n_rows >= STRAY_SHARE * (double)n ||
		    rows[end].time_s - before->time_s < (n_rows + 0.5) * step_s)
			continue;
		for (size_t i = first; i < end; i++)
			rows[i].use = AGING_NO_TIME;
	}
}

static void place(struct aging_row *row, double time_s)
{
	row->time_s = time_s;
	row->use = AGING_USED;
	row->mended = true;
}

static bool has_hole(const struct aging_row *rows, size_t n, double step_s)
{
	for (size_t i = 1; i < n; i++)
		if (rows[i].time_s - rows[i - 1].time_s > 1.5 * step_s)
			return true;
	return false;
}

static bool is_steady_run(const struct aging_row *rows, size_t n, double step_s)
{
	return n >= ORDER_ROWS && log_clock_step_s(rows, n) > step_s / 2 &&
	       2 * find_order(rows, n).n_forward >= n;
}

/*
 * A board is told the time some while after its first boot. But sorting a file puts strays at the
 * head too, so they stay out if they are few and the other rows have a hole that they may be from.
 */
static void place_head(struct aging_row *rows, size_t n, double step_s)
{
	size_t end = 0;

	while (end < n && rows[end].use == AGING_NO_TIME)
		end++;
	if (end == n ||
	    (has_hole(rows + end, n - end, step_s) && !is_steady_run(rows, end, step_s)))
		return;
	for (size_t i = end; i--;)
		place(&rows[i], rows[i + 1].time_s - step_s);
}

static void place_strays(struct aging_row *rows, size_t n, double step_s)
{
	for (size_t first = 1, end; first < n; first = end + 1) {
		const struct aging_row *before = &rows[first - 1];
		double each_s = step_s;

		for (end = first; end < n && rows[end].use == AGING_NO_TIME;)
			end++;
		if (end < n)
			each_s = fmin(step_s, (rows[end].time_s - before->time_s) /
						      (double)(end - first + 1));
		for (size_t i = first; before->use != AGING_NO_TIME && each_s >= 0 && i < end; i++)
			place(&rows[i], rows[i - 1].time_s + each_s);
	}
}

static void mend_dates(struct aging *aging, const struct file_order *order)
{
	mark_strays(aging->rows, aging->n, order);
	if (!order->kept)
		return;
	mark_stale(aging->rows, aging->n, order->step_s);
	place_strays(aging->rows, aging->n, order->step_s);
	place_head(aging->rows, aging->n, order->step_s);
	find_setback(aging);
}

static void mend(struct aging *aging, enum log_clock clock, bool dated)
{
	struct aging_row *rows = aging->rows;
	size_t n = aging->n;
	struct file_order order = find_order(rows, n);
	bool counts_up = !dated, one_era;
	double least_s = INFINITY, most_s = -INFINITY;

	if (clock == LOG_CLOCK_AUTO && order.n_back > order.n_forward) {
		reverse(rows, n);
		order = find_order(rows, n);
	}
	for (size_t i = 0; i < n; i++) {
		least_s = fmin(least_s, rows[i].time_s);
		most_s = fmax(most_s, rows[i].time_s);
	}
	counts_up |= most_s < FIRST_SET_S;
	one_era = counts_up || rows->time_s <= least_s + BOOT_DATE_S;
	/* A board that boots in 1970 and is then told the time has strays, and no restarts. */
	one_era &= counts_up || most_s - least_s < STRAY_S;
	if (clock == LOG_CLOCK_UPTIME ||
	    (order.kept && one_era &&
	     restarts(rows, n, counts_up ? BOOT_STEPS * order.step_s : BOOT_DATE_S, !dated)))
		join_boots(aging, isnan(order.step_s) ? 0 : order.step_s);
	else if (dated)
		mend_dates(aging, &order);
}

bool log_clock_is_unix_time(double seconds)
{
	return seconds >= FIRST_SET_S;
}

void log_clock_mend(struct aging *aging, enum log_clock clock, bool dated)
{
	if (clock != LOG_CLOCK_STEADY && aging->n > 1)
		mend(aging, clock, dated);
	sort_by_time(aging->rows, aging->n);
	while (aging->n && aging->rows[aging->n - 1].use == AGING_NO_TIME)
		aging->n--;
}
