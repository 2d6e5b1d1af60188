// SPDX-License-Identifier: GPL-2.0-only
#include "sim/chip.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "io/readings-file.h"

#define WEAR_EXPONENT 0.2

enum { AGE, TEMPERATURE, VOLTAGE, N_AXES };

struct chip {
	struct layout layout;
	uint64_t id;
	size_t n[N_AXES];
	double *axis[N_AXES];
	double *logs; /* [age][temperature][voltage][value] */
};

static int fill_grid(struct chip *chip, const struct readings *readings, struct reading **sorted,
		     struct message *msg)
{
	size_t n_values = layout_size(&chip->layout);
	double n_points = (double)chip->n[AGE] * (double)chip->n[TEMPERATURE] *
			  (double)chip->n[VOLTAGE];

	if (readings_chip_run(sorted, readings->n) != readings->n)
		return message_fail(msg, -EINVAL, "%s: more than one chip; give a file of one",
				    readings->file);
	if (n_points != (double)readings->n)
		return message_fail(
			msg, -EINVAL,
			"%s: %zu rows, but its ages, temperatures and voltages make %.0f points; a chip file needs them all",
			readings->file, readings->n, n_points);

	chip->logs = xcalloc(readings->n * n_values, sizeof(double));
	for (size_t row = 0; row < readings->n; row++) {
		for (size_t i = 0; i < n_values; i++) {
			double value = sorted[row]->values[i];

			if (isnan(value))
				return message_fail(msg, -EINVAL,
						    "%s:%zu: no %s; a chip file needs every value",
						    readings->file, sorted[row]->line,
						    layout_name(&chip->layout, i).text);
			chip->logs[row * n_values + i] = log(value);
			chip->id = (chip->id ^ (uint64_t)llround(value * 1e3)) * 0x100000001b3;
		}
	}
	return 0;
}

int chip_load(struct chip **out, const char *path, struct message *msg)
{
	static const char *const required[] = { "age_years", "temperature_c", "voltage_v",
						"fmax_mhz",  "delay_ps",      "step_ps",
						NULL };
	static const size_t offsets[] = { offsetof(struct reading, age_years),
					  offsetof(struct reading, temperature_c),
					  offsetof(struct reading, voltage_v) };
	struct reading **sorted = NULL;
	struct readings readings;
	struct chip *chip;
	int err;

	err = readings_load(&readings, path, required, msg);
	if (err)
		return err;
	chip = xcalloc(1, sizeof(*chip));
	chip->layout = readings.layout;
	for (int i = 0; i < N_AXES; i++)
		chip->n[i] = readings_axis(&readings, offsets[i], &chip->axis[i]);
	for (size_t i = 0; i < chip->n[AGE]; i++)
		chip->axis[AGE][i] = pow(chip->axis[AGE][i], WEAR_EXPONENT);

	err = readings_sort(&readings, &sorted, msg);
	if (!err)
		err = fill_grid(chip, &readings, sorted, msg);
	free(sorted);
	readings_free(&readings);
	if (err)
		chip_free(chip);
	else
		*out = chip;
	return err;
}

void chip_free(struct chip *chip)
{
	if (!chip)
		return;
	for (int i = 0; i < N_AXES; i++)
		free(chip->axis[i]);
	free(chip->logs);
	free(chip);
}

const struct layout *chip_layout(const struct chip *chip)
{
	return &chip->layout;
}

uint64_t chip_id(const struct chip *chip)
{
	return chip->id;
}

/* The segment that serves @x, and how far along it @x is. */
static double locate(const double *axis, size_t n, double x, size_t *low)
{
	*low = 0;
	if (n == 1)
		return 0;
	while (*low + 2 < n && x > axis[*low + 1])
		++*low;
	return (x - axis[*low]) / (axis[*low + 1] - axis[*low]);
}

double chip_value(const struct chip *chip, size_t value, const struct chip_point *at)
{
	const double x[] = { pow(at->age_years, WEAR_EXPONENT), at->temperature_c, at->voltage_v };
	double along[N_AXES], sum = 0;
	size_t low[N_AXES];

	for (int i = 0; i < N_AXES; i++)
		along[i] = locate(chip->axis[i], chip->n[i], x[i], &low[i]);
	for (unsigned int corner = 0; corner < 1 << N_AXES; corner++) {
		double weight = 1;
		size_t row = 0;

		for (int i = 0; i < N_AXES; i++) {
			unsigned int high = corner >> i & 1;

			weight *= high ? along[i] : 1 - along[i];
			row = row * chip->n[i] + low[i] + high;
		}
		if (weight)
			sum += weight * chip->logs[row * layout_size(&chip->layout) + value];
	}
	return exp(sum);
}
