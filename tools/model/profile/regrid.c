// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile/regrid.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/profile/range.h"

/* A cubic through points that are closer than this would magnify their noise. */
#define LEAST_SPACING_V 0.02
/* A pass and a fail this close, as a ratio, are as good as a search. */
#define TIGHT_BRACKET 1.02
/* Offsets with a smaller rms are taken for the noise of the tester's own meters. */
#define METER_NOISE_V 0.001
#define METER_NOISE_C 0.3

struct placed_row {
	const struct reading *row;
	size_t point; /* the nearest */
};

/* One chip at one temperature. */
struct chip_line {
	const struct regridding *job;
	size_t chip, first_point, n;
	const struct placed_row *rows; /* by voltage */
};

/* The points of one value along such a line. */
struct speed_curve {
	struct axis voltage_v;
	double *speeds;
	bool resample;
};

static size_t cell_of(const struct chip_line *line, size_t point)
{
	return point * line->job->lot->chips.n_chips + line->chip;
}

static void set_cell(const struct chip_line *line, size_t value, size_t point, double reading)
{
	line->job->lot->chips.logs[value][cell_of(line, point)] = log(reading);
	line->job->lot->filled[value][cell_of(line, point)] = false;
}

static void add_to_curve(struct speed_curve *curve, double voltage_v, double speed)
{
	struct axis *v = &curve->voltage_v;

	if (v->n && voltage_v < axis_high(v) + LEAST_SPACING_V)
		return;
	curve->speeds[v->n] = speed;
	v->at[v->n++] = voltage_v;
}

static bool is_bound(const struct reading *row)
{
	return isnan(row->values[VALUE_FMAX]) && (row->fmax_above_mhz || row->fmax_below_mhz);
}

/* What the bounds among some rows say together. A fail overrules a pass at a higher frequency. */
struct bracket {
	size_t n;
	double pass_mhz, fail_mhz;
};

static struct bracket bracket_of(const struct placed_row *rows, size_t n)
{
	struct bracket bracket = {};

	for (size_t i = 0; i < n; i++) {
		bracket.n += is_bound(rows[i].row);
		if (is_bound(rows[i].row) && rows[i].row->fmax_below_mhz)
			bracket.fail_mhz = fmin(bracket.fail_mhz ?: INFINITY,
						rows[i].row->fmax_below_mhz);
	}
	for (size_t i = 0; i < n; i++)
		if (is_bound(rows[i].row) &&
		    rows[i].row->fmax_above_mhz < (bracket.fail_mhz ?: INFINITY))
			bracket.pass_mhz = fmax(bracket.pass_mhz, rows[i].row->fmax_above_mhz);
	return bracket;
}

/* A shmoo is nearest to Fmax at a voltage where a frequency passes for the first time. */
static void take_bracket(const struct chip_line *line, size_t point, const struct bracket *before,
			 const struct bracket *here, struct speed_curve *curve)
{
	struct lot *lot = line->job->lot;
	bool edge = before->n && here->n > 1 && here->pass_mhz > before->pass_mhz;
	bool tight = here->fail_mhz && here->fail_mhz < TIGHT_BRACKET * here->pass_mhz;

	lot->bounds[cell_of(line, point)] = (struct fmax_bounds){ (float)log(here->pass_mhz ?: 1),
								  (float)log(here->fail_mhz ?: 1) };
	if (!(edge || tight) || lot_was_read(lot, VALUE_FMAX, point, line->chip))
		return;
	set_cell(line, VALUE_FMAX, point, here->pass_mhz);
	add_to_curve(curve, grid_voltage_v(&lot->chips.grid, point), here->pass_mhz);
	curve->resample = true;
}

/* @rows are those of one grid point. */
static int take_readings(const struct chip_line *line, size_t value, const struct placed_row *rows,
			 size_t n, struct speed_curve *curve, struct message *msg)
{
	const struct grid *grid = &line->job->lot->chips.grid;
	const struct reading *taken = NULL;

	for (size_t i = 0; i < n; i++) {
		const struct reading *row = rows[i].row;
		double reading = row->values[value];

		if (isnan(reading))
			continue;
		add_to_curve(curve, row->voltage_v, speed_sign(value) > 0 ? reading : 1 / reading);
		if (row->searched || line->job->scattered) {
			curve->resample = true;
			continue;
		}
		if (taken)
			return message_fail(
				msg, -EINVAL,
				"%s:%zu: line %zu has the same chip at %g V and %g C; keep one",
				line->job->file, row->line, taken->line, row->voltage_v,
				row->temperature_c);
		taken = row;
		set_cell(line, value, rows->point, reading);
		line->job->offsets[cell_of(line, rows->point)] = (struct cell_offset){
			(float)(row->voltage_v - grid_voltage_v(grid, rows->point)),
			(float)(row->temperature_c - grid_temperature_c(grid, rows->point)),
		};
	}
	return 0;
}

static void resample(const struct chip_line *line, size_t value, const struct speed_curve *curve)
{
	const struct axis *known = &curve->voltage_v;
	struct lot *lot = line->job->lot;
	const struct grid *grid = &lot->chips.grid;

	for (size_t i = 0; i < grid->voltage_v.n; i++) {
		size_t point = line->first_point + i, cell = cell_of(line, point);
		double v = grid->voltage_v.at[i], speed = axis_interpolate(known, curve->speeds, v);

		if (!lot->filled[value][cell])
			continue;
		if (v < axis_low(known) && value == VALUE_FMAX && !lot->bounds[cell].below)
			lot->bounds[cell].below = (float)log(curve->speeds[0]);
		if (v < axis_low(known) || v > axis_high(known) || !(speed > 0))
			continue;
		set_cell(line, value, point, pow(speed, speed_sign(value)));
		line->job->offsets[cell].c =
			(float)(line->rows->row->temperature_c - grid_temperature_c(grid, point));
		if (value == VALUE_FMAX)
			lot->chips.fmax_doubt[point] += interpolation_doubt(known, curve->speeds,
									    v) /
							(double)lot->chips.n_chips;
	}
}

static int take_value(const struct chip_line *line, size_t value, struct speed_curve *curve,
		      struct message *msg)
{
	struct bracket before = {}, here;

	for (size_t first = 0, end; first < line->n; first = end) {
		const struct placed_row *rows = line->rows + first;
		int err;

		for (end = first + 1; end < line->n && line->rows[end].point == rows->point;)
			end++;
		err = take_readings(line, value, rows, end - first, curve, msg);
		if (err)
			return err;
		if (value != VALUE_FMAX)
			continue;
		here = bracket_of(rows, end - first);
		if (here.n)
			take_bracket(line, rows->point, &before, &here, curve);
		before = here;
	}
	if (curve->resample)
		resample(line, value, curve);
	return 0;
}

static int take_line(const struct chip_line *line, struct message *msg)
{
	const struct profile *chips = &line->job->lot->chips;
	double *work = xcalloc(2 * line->n, sizeof(double));
	int err = 0;

	for (size_t value = profile_is_tuned(chips) ? VALUE_FIRST_RING : 0;
	     !err && value < layout_size(&chips->layout); value++)
		err = take_value(line, value, &(struct speed_curve){ { 0, work }, work + line->n },
				 msg);
	free(work);
	return err;
}

static int compare_placed(const void *x, const void *y)
{
	const struct placed_row *a = x, *b = y;

	if (a->point != b->point)
		return a->point < b->point ? -1 : 1;
	if (a->row->voltage_v != b->row->voltage_v)
		return a->row->voltage_v < b->row->voltage_v ? -1 : 1;
	return (a->row->line > b->row->line) - (a->row->line < b->row->line);
}

int regrid_chip(const struct regridding *job, size_t chip, struct reading *const *rows, size_t n,
		struct message *msg)
{
	struct placed_row *placed = xcalloc(n, sizeof(*placed));
	const struct grid *grid = &job->lot->chips.grid;
	size_t width = grid->voltage_v.n;
	int err = 0;

	for (size_t i = 0; i < n; i++)
		placed[i] = (struct placed_row){ rows[i], grid_nearest(grid, rows[i]->voltage_v,
								       rows[i]->temperature_c) };
	qsort(placed, n, sizeof(*placed), compare_placed);
	for (size_t first = 0, end; !err && first < n; first = end) {
		size_t first_point = placed[first].point / width * width;

		for (end = first + 1; end < n && placed[end].point < first_point + width;)
			end++;
		err = take_line(&(struct chip_line){ job, chip, first_point, end - first,
						     placed + first },
				msg);
	}
	free(placed);
	return err;
}

static void correct_point(const struct regridding *job, size_t point, bool by_v, bool by_c)
{
	struct profile *chips = &job->lot->chips;
	const struct cell_offset *offsets = job->offsets + point * chips->n_chips;
	struct slope_stencils stencils;

	profile_slope_stencils(chips, grid_voltage_v(&chips->grid, point),
			       grid_temperature_c(&chips->grid, point), &stencils);
	for (size_t value = 0; value < MAX_VALUES; value++) {
		struct slope slope;

		if (!chips->logs[value])
			continue;
		slope = profile_slope(chips, value, &stencils);
		for (size_t chip = 0; chip < chips->n_chips; chip++)
			chips->logs[value][point * chips->n_chips + chip] -=
				by_v * slope.per_v * offsets[chip].v +
				by_c * slope.per_c * offsets[chip].c;
	}
}

void regrid_correct(const struct regridding *job)
{
	struct profile *chips = &job->lot->chips;
	size_t n_cells = grid_size(&chips->grid) * chips->n_chips;
	double squares_v = 0, squares_c = 0;
	bool by_v, by_c;

	for (size_t i = 0; i < n_cells; i++) {
		squares_v += (double)job->offsets[i].v * job->offsets[i].v;
		squares_c += (double)job->offsets[i].c * job->offsets[i].c;
	}
	by_v = sqrt(squares_v / (double)n_cells) > METER_NOISE_V;
	by_c = sqrt(squares_c / (double)n_cells) > METER_NOISE_C;
	job->lot->moved = by_v || by_c;
	for (size_t point = 0; job->lot->moved && point < grid_size(&chips->grid); point++)
		correct_point(job, point, by_v, by_c);
	profile_finish(chips);
}
