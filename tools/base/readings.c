// SPDX-License-Identifier: GPL-2.0-only
#include "base/readings.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

struct reading *readings_add(struct readings *readings, const char *chip)
{
	size_t n_values = layout_size(&readings->layout), length = strlen(chip) + 1;
	struct reading *row = xcalloc(1, sizeof(*row) + n_values * sizeof(double) + length);

	row->chip = memcpy(row->values + n_values, chip, length);
	readings->rows = xgrow(readings->rows, readings->n, sizeof(struct reading *));
	readings->rows[readings->n++] = row;
	return row;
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
	int first = a->chip == b->chip ? 0 : strcmp(a->chip, b->chip);

	first = first ?: order(a->age_years, b->age_years);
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

int readings_sort(const struct readings *readings, struct reading ***sorted, struct message *msg)
{
	struct reading **rows = xcalloc(readings->n, sizeof(struct reading *));

	memcpy(rows, readings->rows, readings->n * sizeof(struct reading *));
	readings_order(rows, readings->n);
	for (size_t i = 1; i < readings->n; i++) {
		if (compare_points(rows[i - 1], rows[i]))
			continue;
		message_set(msg, "%s:%zu: line %zu has the same chip at %g V and %g C; keep one",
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
