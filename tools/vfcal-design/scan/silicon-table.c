// SPDX-License-Identifier: GPL-2.0-only
/* The delay of one chip at each voltage comes from the slowest temperature in its table. */
#include "vfcal-design/scan/silicon.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/csv-reader.h"

#define MAX_POINTS 10000

struct chip_curve_point {
	double temperature_c, voltage_v, age_years, frequency_mhz;
};

struct chip_curve {
	const char *column;
	char *chip;
	size_t n;
	struct chip_curve_point *points;
};

static int read_point(struct chip_curve *curve, struct csv_reader *csv, struct message *msg)
{
	struct chip_curve_point point;
	int err;

	err = csv_required(csv, csv_find(csv, "voltage_v"), &point.voltage_v, msg);
	if (!err)
		err = csv_number(csv, csv_find(csv, curve->column), &point.frequency_mhz, msg);
	if (!err)
		err = csv_number(csv, csv_find(csv, "age_years"), &point.age_years, msg);
	point.temperature_c = NAN;
	if (!err && csv_find(csv, "temperature_c") >= 0)
		err = csv_required(csv, csv_find(csv, "temperature_c"), &point.temperature_c, msg);
	if (err)
		return err;
	if (curve->n == MAX_POINTS)
		return csv_fail(csv, -1, msg, "more than %d rows for one chip", MAX_POINTS);
	curve->points = xgrow(curve->points, curve->n, sizeof(point));
	curve->points[curve->n++] = point;
	return 0;
}

static int read_points(struct chip_curve *curve, struct csv_reader *csv, bool chosen,
		       struct message *msg)
{
	int chip = csv_find(csv, "chip"), err;

	curve->column = csv_find(csv, "safe_mhz") >= 0 ? "safe_mhz" : "fmax_mhz";
	if (csv_find(csv, curve->column) < 0)
		return csv_fail(csv, -1, msg, "no column safe_mhz or fmax_mhz");
	while ((err = csv_next(csv, msg)) > 0) {
		if (!curve->chip)
			curve->chip = xstrdup(csv_text(csv, chip));
		if (!strcmp(curve->chip, csv_text(csv, chip)))
			err = read_point(curve, csv, msg);
		else if (!chosen)
			err = csv_fail(csv, chip, msg, "a second chip; choose one with --chip");
		if (err < 0)
			break;
	}
	return err;
}

/* A test is run on new chips: of a chip's whole life, keep the start. */
static void keep_youngest(struct chip_curve *curve)
{
	double youngest = NAN;
	size_t kept = 0;

	for (size_t i = 0; i < curve->n; i++)
		youngest = fmin(youngest, curve->points[i].age_years);
	for (size_t i = 0; i < curve->n; i++)
		if (!(curve->points[i].age_years > youngest))
			curve->points[kept++] = curve->points[i];
	curve->n = kept;
}

/* Keep the rows at @temperature_c, or else at its neighbours on both sides. */
static int keep_near(struct chip_curve *curve, double temperature_c, struct message *msg)
{
	double below_c = NAN, above_c = NAN;
	size_t kept = 0;

	for (size_t i = 0; i < curve->n; i++) {
		double row_c = curve->points[i].temperature_c;

		below_c = row_c <= temperature_c ? fmax(below_c, row_c) : below_c;
		above_c = row_c >= temperature_c ? fmin(above_c, row_c) : above_c;
	}
	if (isnan(below_c) || isnan(above_c))
		return message_fail(msg, -ERANGE, "no rows on both sides of --temperature %g",
				    temperature_c);
	for (size_t i = 0; i < curve->n; i++)
		if (curve->points[i].temperature_c == below_c ||
		    curve->points[i].temperature_c == above_c)
			curve->points[kept++] = curve->points[i];
	curve->n = kept;
	return 0;
}

static int by_voltage(const void *a, const void *b)
{
	const struct chip_curve_point *x = a, *y = b;

	if (x->voltage_v != y->voltage_v)
		return x->voltage_v < y->voltage_v ? -1 : 1;
	return (x->temperature_c > y->temperature_c) - (x->temperature_c < y->temperature_c);
}

static size_t count_temperatures(const struct chip_curve_point *points, size_t n)
{
	double *values = xcalloc(n, sizeof(double));

	for (size_t i = 0; i < n; i++)
		values[i] = isnan(points[i].temperature_c) ? 0 : points[i].temperature_c;
	n = sort_unique(values, n);
	free(values);
	return n;
}

/*
 * A voltage counts if it has a value at every temperature, as a missing one may be the slowest.
 * An empty cell says that the chip is not known to work there, so nothing below it counts either.
 */
static void pin_voltages(struct delay_law *law, const struct chip_curve *curve)
{
	size_t n_temperatures = count_temperatures(curve->points, curve->n), n;
	bool gap = false;

	for (const struct chip_curve_point *at = curve->points; at < curve->points + curve->n;
	     at += n) {
		double slowest_mhz = INFINITY;

		for (n = 0; at + n < curve->points + curve->n && at[n].voltage_v == at->voltage_v;
		     n++)
			slowest_mhz = fmin(slowest_mhz,
					   isnan(at[n].frequency_mhz) ? 0 : at[n].frequency_mhz);
		gap |= !slowest_mhz;
		if (!slowest_mhz || count_temperatures(at, n) < n_temperatures)
			continue;
		if (gap)
			delay_law_free(law);
		if (!law->n_knots)
			law->low_v = at->voltage_v;
		law->high_v = at->voltage_v;
		delay_law_pin(law, at->voltage_v, 1e3 / slowest_mhz);
		gap = false;
	}
}

static int make_law(struct delay_law *law, struct chip_curve *curve, double temperature_c,
		    struct message *msg)
{
	int err;

	if (!curve->n)
		return message_fail(msg, -EINVAL, "no rows%s%.100s",
				    curve->chip ? " for --chip " : "", curve->chip ?: "");
	keep_youngest(curve);
	err = isnan(temperature_c) ? 0 : keep_near(curve, temperature_c, msg);
	if (err)
		return err;
	qsort(curve->points, curve->n, sizeof(struct chip_curve_point), by_voltage);
	pin_voltages(law, curve);
	if (law->n_knots < 2)
		return message_fail(msg, -EINVAL,
				    "needs %s at two voltages or more, each at every temperature",
				    curve->column);
	return 0;
}

int silicon_from_table(struct delay_law *law, const char *path, const char *chip,
		       double temperature_c, const char **column, struct message *msg)
{
	static const char *const required[] = { "voltage_v", NULL };
	struct chip_curve curve = {};
	struct csv_reader *csv;
	int err;

	*law = (struct delay_law){};
	err = csv_open(&csv, path, required, msg);
	if (err)
		return err;
	curve.chip = chip ? xstrdup(chip) : NULL;
	err = read_points(&curve, csv, chip, msg);
	if (!err) {
		err = make_law(law, &curve, temperature_c, msg);
		if (err)
			message_prefix(msg, csv_file_name(csv));
	}
	*column = curve.column;
	csv_close(csv);
	free(curve.points);
	free(curve.chip);
	return err;
}
