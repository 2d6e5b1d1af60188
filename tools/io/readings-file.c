// SPDX-License-Identifier: GPL-2.0-only
#include "io/readings-file.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

int reading_layout(struct layout *layout, const struct sheet *sheet, struct diag *diag)
{
	for (size_t i = 0; i < sheet_width(sheet); i++)
		if (layout_add(layout, sheet_column_name(sheet, i)))
			return sheet_fail(sheet, (int)i, diag,
					  "more than %d path rings or %d sensors", MAX_PATH_RINGS,
					  MAX_SENSORS);
	for (size_t i = VALUE_FIRST_RING; i < layout_size(layout); i++) {
		struct value_name name = layout_name(layout, i);

		if (sheet_find(sheet, name.text) < 0)
			return sheet_fail(sheet, -1, diag,
					  "no column %s; a sensor needs its rings a, b and c",
					  name.text);
	}
	return 0;
}

void reading_columns_find(struct reading_columns *columns, const struct sheet *sheet,
			  const struct layout *layout)
{
	*columns = (struct reading_columns){
		.chip = sheet_find(sheet, "chip"),
		.voltage = sheet_find(sheet, "voltage_v"),
		.temperature = sheet_find(sheet, "temperature_c"),
		.age = sheet_find(sheet, "age_years"),
		.n_values = layout_size(layout),
	};
	for (size_t i = 0; i < columns->n_values; i++)
		columns->values[i] = sheet_find(sheet, layout_name(layout, i).text);
}

int reading_parse(struct reading *row, struct sheet *sheet, const struct reading_columns *columns,
		  struct diag *diag)
{
	typeof(sheet_number) *condition = columns->is_log ? sheet_number : sheet_required;
	int err;

	row->line = sheet_line(sheet);
	if (columns->chip >= 0 && !*sheet_text(sheet, columns->chip))
		return sheet_fail(sheet, columns->chip, diag, "every row needs its chip's name");
	err = condition(sheet, columns->voltage, &row->voltage_v, diag);
	if (!err)
		err = condition(sheet, columns->temperature, &row->temperature_c, diag);
	if (!err && columns->age >= 0)
		err = sheet_required(sheet, columns->age, &row->age_years, diag);
	for (size_t i = 0; !err && i < columns->n_values; i++) {
		row->values[i] = NAN;
		if (columns->values[i] >= 0)
			err = sheet_number(sheet, columns->values[i], &row->values[i], diag);
		/* Only a sensor's ring may read zero. It is dead, and others stand in. */
		if (row->values[i] == 0)
			row->values[i] = NAN;
	}
	return err;
}

static int add_row(struct readings *readings, struct sheet *sheet,
		   const struct reading_columns *columns, struct diag *diag)
{
	const char *chip = sheet_text(sheet, columns->chip);
	struct reading *row;

	if (readings->n == READINGS_MAX_ROWS)
		return sheet_fail(sheet, -1, diag, "more than %d rows; split the file",
				  READINGS_MAX_ROWS);
	row = xcalloc(1, sizeof(*row) + columns->n_values * sizeof(double) + strlen(chip) + 1);
	row->chip = memcpy(row->values + columns->n_values, chip, strlen(chip) + 1);
	readings->rows = xgrow(readings->rows, readings->n, sizeof(struct reading *));
	readings->rows[readings->n++] = row;
	return reading_parse(row, sheet, columns, diag);
}

int readings_load(struct readings *readings, const char *path, const char *const *required,
		  struct diag *diag)
{
	return readings_load_with(readings, path, required, &(struct sheet_options){}, diag);
}

int readings_load_with(struct readings *readings, const char *path, const char *const *required,
		       const struct sheet_options *options, struct diag *diag)
{
	struct reading_columns columns;
	struct sheet *sheet;
	int err;

	*readings = (struct readings){};
	err = sheet_open_with(&sheet, path, required, options, diag);
	if (err)
		return err;
	readings->file = xstrdup(sheet_name(sheet));
	err = reading_layout(&readings->layout, sheet, diag);
	reading_columns_find(&columns, sheet, &readings->layout);
	while (!err) {
		err = sheet_next(sheet, diag);
		if (err <= 0)
			break;
		err = add_row(readings, sheet, &columns, diag);
	}
	if (!err && !readings->n)
		err = sheet_fail(sheet, -1, diag, "no rows below the header");
	sheet_close(sheet);
	if (err)
		readings_free(readings);
	return err;
}

void readings_free(struct readings *readings)
{
	for (size_t i = 0; i < readings->n; i++)
		free(readings->rows[i]);
	free(readings->rows);
	free(readings->file);
	*readings = (struct readings){};
}

static int order(double a, double b)
{
	return (a > b) - (a < b);
}

static int compare_points(const struct reading *a, const struct reading *b)
{
	int first = strcmp(a->chip, b->chip) ?: order(a->age_years, b->age_years);

	if (first)
		return first;
	return order(a->temperature_c, b->temperature_c) ?: order(a->voltage_v, b->voltage_v);
}

static int compare_rows(const void *x, const void *y)
{
	const struct reading *a = *(struct reading *const *)x, *b = *(struct reading *const *)y;

	return compare_points(a, b) ?: order((double)a->line, (double)b->line);
}

void readings_order(struct reading **rows, size_t n)
{
	size_t i = 1;

	while (i < n && compare_rows(&rows[i - 1], &rows[i]) < 0)
		i++;
	if (i < n)
		qsort(rows, n, sizeof(struct reading *), compare_rows);
}

int readings_sort(const struct readings *readings, struct reading ***sorted, struct diag *diag)
{
	struct reading **rows = xcalloc(readings->n, sizeof(struct reading *));

	memcpy(rows, readings->rows, readings->n * sizeof(struct reading *));
	readings_order(rows, readings->n);
	for (size_t i = 1; i < readings->n; i++) {
		if (compare_points(rows[i - 1], rows[i]))
			continue;
		diag_set(diag, "%s:%zu: line %zu has the same chip at %g V and %g C; keep one",
			 readings->file, rows[i]->line, rows[i - 1]->line, rows[i]->voltage_v,
			 rows[i]->temperature_c);
		free(rows);
		return -EINVAL;
	}
	*sorted = rows;
	return 0;
}

size_t readings_chip_run(struct reading *const *sorted, size_t n)
{
	size_t run = 1;

	while (run < n && !strcmp(sorted[run]->chip, sorted[0]->chip))
		run++;
	return run;
}

size_t readings_axis(const struct readings *readings, size_t offset, double **axis)
{
	*axis = xcalloc(readings->n, sizeof(**axis));
	for (size_t i = 0; i < readings->n; i++)
		memcpy(*axis + i, (const char *)readings->rows[i] + offset, sizeof(**axis));
	return sort_unique(*axis, readings->n);
}

static int compare_times(const void *x, const void *y)
{
	const struct reading *a = *(struct reading *const *)x, *b = *(struct reading *const *)y;

	if (a->time_s != b->time_s)
		return a->time_s < b->time_s ? -1 : 1;
	return (a->line > b->line) - (a->line < b->line);
}

void readings_order_by_time(struct reading **rows, size_t n)
{
	qsort(rows, n, sizeof(struct reading *), compare_times);
}
