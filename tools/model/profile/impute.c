// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile/impute.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/math/ridge-regression.h"
#include "model/math/vector.h"
#include "model/profile/range.h"

#define SWEEPS 4
#define MAX_SOURCES 12
#define SOURCE_SD 0.002
/* A hole is on a slow chip if it is filled with less than the least reading and this many sds. */
#define SLOW_HOLE_SDS 0.25
/* Up to this many times the number that chance puts there are taken for chance. */
#define CHANCE_TIMES 2
/* With more of those, a point has lost the very chips for which a guard is needed. */
#define MAX_SLOW_HOLE_SHARE 0.1
/* The doubt about Fmax, for each share of the chips that has such a hole, or any hole. */
#define SLOW_HOLE_DOUBT 0.2
#define HOLE_DOUBT 0.001
/* Below the measured voltages, speed would reach zero. It stops at this share of the last. */
#define LEAST_SPEED_SHARE 0.2

static double *cells_at(const struct profile *profile, size_t value, size_t point)
{
	return profile->logs[value] + point * profile->n_chips;
}

static bool is_measured(const struct profile *profile, size_t value, size_t point)
{
	return profile->support[value][point] == SUPPORT_MEASURED;
}

static size_t count_read(const struct lot *lot, size_t value, size_t point)
{
	size_t n = 0;

	for (size_t chip = 0; chip < lot->chips.n_chips; chip++)
		n += lot_was_read(lot, value, point, chip);
	return n;
}

static double mean_of_read(const struct lot *lot, size_t value, size_t point)
{
	const struct profile *profile = &lot->chips;
	double sum = 0, n = 0;

	for (size_t chip = 0; chip < profile->n_chips; chip++) {
		if (lot_was_read(lot, value, point, chip)) {
			sum += cells_at(profile, value, point)[chip];
			n++;
		}
	}
	return sum / n;
}

static double sd_of_read(const struct lot *lot, size_t value, size_t point, double mean)
{
	const double *cells = cells_at(&lot->chips, value, point);
	double squares = 0;

	for (size_t chip = 0; chip < lot->chips.n_chips; chip++)
		if (lot_was_read(lot, value, point, chip))
			squares += pow(cells[chip] - mean, 2);
	return sqrt(squares / (double)count_read(lot, value, point));
}

/*
 * A first guess: the chip is as far from the point's mean as it is elsewhere. Chips differ several
 * times as much at a low voltage as at a high one, so that is counted in standard deviations.
 */
static void guess(struct lot *lot, size_t value)
{
	const struct profile *profile = &lot->chips;
	size_t n = profile->n_chips, n_points = grid_size(&profile->grid);
	double *sums = xcalloc(n, sizeof(double)), *counts = xcalloc(n, sizeof(double));

	for (size_t pass = 0; pass < 2 * n_points; pass++) {
		size_t point = pass < n_points ? pass : pass - n_points;
		double *cells = cells_at(profile, value, point), mean, sd;

		if (!is_measured(profile, value, point))
			continue;
		mean = mean_of_read(lot, value, point);
		sd = hypot(sd_of_read(lot, value, point, mean), SOURCE_SD);
		for (size_t chip = 0; chip < n; chip++) {
			bool read = lot_was_read(lot, value, point, chip);

			if (pass < n_points && read) {
				sums[chip] += (cells[chip] - mean) / sd;
				counts[chip]++;
			} else if (pass >= n_points && !read) {
				cells[chip] = mean + sd * sums[chip] / fmax(1, counts[chip]);
			}
		}
	}
	free(sums);
	free(counts);
}

/* Where whole rows are missing, the other values there are guesses too, and only echo this one. */
static bool was_read_in_a_hole(const struct lot *lot, size_t other, size_t value, size_t point)
{
	for (size_t chip = 0; chip < lot->chips.n_chips; chip++)
		if (!lot_was_read(lot, value, point, chip) && lot_was_read(lot, other, point, chip))
			return true;
	return false;
}

/* The same value next door, and then other values at the same point. */
static size_t find_sources(const struct lot *lot, size_t value, size_t point,
			   const double **sources)
{
	const struct profile *profile = &lot->chips;
	size_t near[4], n = 0;

	for (size_t i = grid_neighbours(&profile->grid, point, near); i--;)
		if (is_measured(profile, value, near[i]))
			sources[n++] = cells_at(profile, value, near[i]);
	for (size_t other = 0; other < MAX_VALUES && n < MAX_SOURCES; other++)
		if (profile->logs[other] && 4 * n < profile->n_chips &&
		    is_measured(profile, other, point) &&
		    was_read_in_a_hole(lot, other, value, point))
			sources[n++] = cells_at(profile, other, point);
	return n;
}

static void regress_point(struct lot *lot, size_t value, size_t point)
{
	const struct profile *profile = &lot->chips;
	double *cells = cells_at(profile, value, point), coefficients[MAX_SOURCES], constant;
	size_t n = profile->n_chips, n_read = 0, p;
	double *targets = xcalloc(2 * n, sizeof(double));
	const double *sources[MAX_SOURCES];
	struct regression regression;

	for (size_t chip = 0; chip < n; chip++)
		if (lot_was_read(lot, value, point, chip))
			targets[n_read++] = cells[chip];
	p = n_read < n ? find_sources(lot, value, point, sources) : 0;
	if (!p) {
		free(targets);
		return;
	}
	regression_init(&regression, n_read, p);
	for (size_t i = 0; i < p; i++) {
		double *column = regression_column(&regression, i);

		for (size_t chip = 0; chip < n; chip++)
			if (lot_was_read(lot, value, point, chip))
				*column++ = sources[i][chip];
		regression_noise(&regression, i, SOURCE_SD);
	}
	regression_factor(&regression);
	constant = regression_solve(&regression, targets, INFINITY, coefficients, targets + n);
	for (size_t chip = 0; chip < n; chip++) {
		if (lot_was_read(lot, value, point, chip))
			continue;
		cells[chip] = constant;
		for (size_t i = 0; i < p; i++)
			cells[chip] += coefficients[i] * sources[i][chip];
	}
	regression_free(&regression);
	free(targets);
}

/* Along voltage, speed is the straighter quantity, and so it is between temperatures. */
static void interpolate(struct lot *lot, size_t value, size_t point, const struct stencil *from,
			bool by_speed)
{
	double sign = speed_sign(value);

	for (size_t chip = 0; chip < lot->chips.n_chips; chip++) {
		double of_logs = 0, speed = 0, least = INFINITY;

		/* The few chips that have this point are no fair sample, and would make a step. */
		lot->filled[value][point * lot->chips.n_chips + chip] = true;
		for (size_t i = 0; i < from->n; i++) {
			double source = cells_at(&lot->chips, value, from->point[i])[chip];

			of_logs += from->weight[i] * source;
			speed += from->weight[i] * exp(sign * source);
			least = fmin(least, LEAST_SPEED_SHARE * exp(sign * source));
		}
		cells_at(&lot->chips, value,
			 point)[chip] = by_speed ? sign * log(fmax(speed, least)) : of_logs;
	}
}

struct grid_line {
	const struct axis *axis;
	size_t first, stride;
};

static void fill_line(struct lot *lot, size_t value, bool *known, const struct grid_line *line,
		      bool outside_too)
{
	size_t *points = xcalloc(line->axis->n, sizeof(size_t));
	double zero = 0;
	struct grid part = { { 0, xcalloc(line->axis->n, sizeof(double)) }, { 1, &zero } };

	for (size_t i = 0; i < line->axis->n; i++) {
		points[part.voltage_v.n] = line->first + i * line->stride;
		part.voltage_v.at[part.voltage_v.n] = line->axis->at[i];
		part.voltage_v.n += known[points[part.voltage_v.n]];
	}
	for (size_t i = 0; part.voltage_v.n && i < line->axis->n; i++) {
		struct stencil from = grid_stencil(&part, line->axis->at[i], 0);
		bool inside = grid_contains(&part, line->axis->at[i], 0);
		size_t point = line->first + i * line->stride;

		if (known[point] || !(inside || outside_too))
			continue;
		for (size_t k = 0; k < from.n; k++)
			from.point[k] = points[from.point[k]];
		interpolate(lot, value, point, &from,
			    inside || line->axis == &lot->chips.grid.voltage_v);
		known[point] = true;
		if (!outside_too)
			lot->chips.support[value][point] = SUPPORT_INTERPOLATED;
	}
	free(part.voltage_v.at);
	free(points);
}

static void fill_points(struct lot *lot, size_t value)
{
	const struct grid *grid = &lot->chips.grid;
	const struct axis *v = &grid->voltage_v, *t = &grid->temperature_c;
	bool *known = xcalloc(grid_size(grid), sizeof(bool));

	for (size_t point = 0; point < grid_size(grid); point++)
		known[point] = is_measured(&lot->chips, value, point);
	for (int outside_too = 0; outside_too < 2; outside_too++) {
		for (size_t i = 0; i < t->n; i++)
			fill_line(lot, value, known, &(struct grid_line){ v, i * v->n, 1 },
				  outside_too);
		for (size_t i = 0; i < v->n; i++)
			fill_line(lot, value, known, &(struct grid_line){ t, i, v->n },
				  outside_too);
	}
	free(known);
}

/* A point counts as measured if at least a quarter of the chips have it. */
static void mark_measured(struct lot *lot, size_t value)
{
	size_t n = lot->chips.n_chips;

	for (size_t point = 0; point < grid_size(&lot->chips.grid); point++) {
		size_t n_read = count_read(lot, value, point);
		bool enough = n_read == n || (n_read >= PROFILE_MIN_CHIPS && 4 * n_read >= n);

		lot->chips.support[value][point] = enough ? SUPPORT_MEASURED : SUPPORT_EXTRAPOLATED;
	}
}

static void drop_if_unmeasured(struct lot *lot, size_t value)
{
	for (size_t point = 0; point < grid_size(&lot->chips.grid); point++)
		if (is_measured(&lot->chips, value, point))
			return;
	lot_drop_value(lot, value);
}

static void keep_within_bounds(struct lot *lot)
{
	double *logs = lot->chips.logs[VALUE_FMAX];

	for (size_t i = 0; logs && i < grid_size(&lot->chips.grid) * lot->chips.n_chips; i++) {
		if (lot->filled[VALUE_FMAX][i] && lot->bounds[i].above)
			logs[i] = fmax(logs[i], lot->bounds[i].above);
		if (lot->filled[VALUE_FMAX][i] && lot->bounds[i].below)
			logs[i] = fmin(logs[i], lot->bounds[i].below);
	}
}

/* Every value has its first guess before any is regressed on. */
static void fill_measured_points(struct lot *lot)
{
	const struct profile *chips = &lot->chips;

	for (size_t value = 0; value < MAX_VALUES; value++)
		if (chips->logs[value])
			guess(lot, value);
	for (int sweep = 0; sweep < SWEEPS; sweep++) {
		for (size_t value = 0; value < MAX_VALUES; value++)
			for (size_t i = 0; chips->logs[value] && i < grid_size(&chips->grid); i++)
				if (is_measured(chips, value, i))
					regress_point(lot, value, i);
		keep_within_bounds(lot);
	}
}

/*
 * A tester whose search ends at some frequency leaves holes on the slowest chips, whether or not it
 * marks them. Such holes are bounds, and not chance.
 */
static size_t count_slow_holes(const struct lot *lot, size_t point)
{
	const double *cells = cells_at(&lot->chips, VALUE_FMAX, point);
	double mean = mean_of_read(lot, VALUE_FMAX, point), least = INFINITY;
	size_t n = lot->chips.n_chips, n_slow = 0, n_slow_read = 0, n_other = 0, n_failed = 0;
	size_t by_chance;

	for (size_t chip = 0; chip < n; chip++)
		if (lot_was_read(lot, VALUE_FMAX, point, chip))
			least = fmin(least, cells[chip]);
	least += SLOW_HOLE_SDS * sd_of_read(lot, VALUE_FMAX, point, mean);
	for (size_t chip = 0; chip < n; chip++) {
		bool slow = cells[chip] < least;

		if (lot_was_read(lot, VALUE_FMAX, point, chip)) {
			n_slow_read += slow;
		} else if (isinf(lot->bounds[point * n + chip].below)) {
			n_failed++;
		} else {
			n_slow += slow;
			n_other += !slow;
		}
	}
	/* Holes on the other chips show how many fall on slow ones by chance. */
	by_chance = (size_t)lround(CHANCE_TIMES * (double)((n_slow + n_slow_read) * n_other) /
				   (double)n);
	return n_failed + (n_slow > by_chance ? n_slow - by_chance : 0);
}

/* Returns how many there are. */
static size_t distrust_slow_holes(struct lot *lot)
{
	struct profile *chips = &lot->chips;
	size_t n_all = 0;

	for (size_t point = 0; point < grid_size(&chips->grid); point++) {
		size_t n = is_measured(chips, VALUE_FMAX, point) ? count_slow_holes(lot, point) : 0;

		n_all += n;
		if ((double)n > MAX_SLOW_HOLE_SHARE * (double)chips->n_chips)
			chips->support[VALUE_FMAX][point] = SUPPORT_EXTRAPOLATED;
	}
	drop_if_unmeasured(lot, VALUE_FMAX);
	return n_all;
}

void impute_missing(struct lot *lot)
{
	struct profile *chips = &lot->chips;
	size_t n_slow;

	for (size_t value = 0; value < MAX_VALUES; value++) {
		if (chips->logs[value]) {
			mark_measured(lot, value);
			drop_if_unmeasured(lot, value);
		}
	}
	fill_measured_points(lot);
	n_slow = chips->logs[VALUE_FMAX] ? distrust_slow_holes(lot) : 0;
	lot->n_too_slow = lot->n_too_slow ?: n_slow;
	/* The points that were given up must not be sources for the others. */
	if (n_slow)
		fill_measured_points(lot);
	for (size_t value = 0; value < MAX_VALUES; value++)
		if (chips->logs[value])
			fill_points(lot, value);
	profile_finish(chips);
}

/* A point that no chip has is as doubtful as the gap in its line is wide. */
static double gap_doubt(const struct profile *chips, size_t point)
{
	const struct axis *v = &chips->grid.voltage_v;
	double *speeds = xcalloc(2 * v->n, sizeof(double)), doubt = 0;
	struct axis measured = { 0, speeds + v->n };

	for (size_t i = 0, at = point - point % v->n; i < v->n; i++, at++) {
		measured.at[measured.n] = v->at[i];
		speeds[measured.n] = chips->mean_speeds[VALUE_FMAX][at];
		measured.n += is_measured(chips, VALUE_FMAX, at);
	}
	if (measured.n)
		doubt = interpolation_doubt(&measured, speeds, v->at[point % v->n]);
	free(speeds);
	return doubt;
}

void impute_add_doubt(struct lot *lot)
{
	struct profile *chips = &lot->chips;
	double n = (double)chips->n_chips;

	for (size_t point = 0; chips->logs[VALUE_FMAX] && point < grid_size(&chips->grid);
	     point++) {
		if (is_measured(chips, VALUE_FMAX, point))
			chips->fmax_doubt[point] +=
				SLOW_HOLE_DOUBT * (double)count_slow_holes(lot, point) / n +
				HOLE_DOUBT * (1 - (double)count_read(lot, VALUE_FMAX, point) / n);
		else if (chips->support[VALUE_FMAX][point] == SUPPORT_INTERPOLATED)
			chips->fmax_doubt[point] += gap_doubt(chips, point);
	}
}
