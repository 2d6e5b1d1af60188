// SPDX-License-Identifier: GPL-2.0-only
#include "io/readings-file.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/util.h"

int reading_layout(struct layout *layout, const struct csv_reader *csv, struct message *msg)
{
	for (size_t i = 0; i < csv_width(csv); i++)
		if (layout_add(layout, csv_column_name(csv, i)))
			return csv_fail(csv, (int)i, msg, "more than %d path rings or %d sensors",
					MAX_PATH_RINGS, MAX_SENSORS);
	for (size_t i = VALUE_FIRST_RING; i < layout_size(layout); i++) {
		struct value_name name = layout_name(layout, i);

		if (csv_find(csv, name.text) < 0)
			return csv_fail(csv, -1, msg,
					"no column %s; a sensor needs its rings a, b and c",
					name.text);
	}
	return 0;
}

void reading_columns_find(struct reading_columns *columns, const struct csv_reader *csv,
			  const struct layout *layout)
{
	*columns = (struct reading_columns){
		.chip = csv_find(csv, "chip"),
		.voltage = csv_find(csv, "voltage_v"),
		.temperature = csv_find(csv, "temperature_c"),
		.age = csv_find(csv, "age_years"),
		.frequency = csv_find(csv, "frequency_mhz"),
		.vmin = csv_find(csv, "vmin_v"),
		.pass = csv_find(csv, "pass"),
		.n_values = layout_size(layout),
	};
	for (size_t i = 0; i < columns->n_values; i++)
		columns->values[i] = csv_find(csv, layout_name(layout, i).text);
}

static bool is_one_of(const char *text, const char *const *words)
{
	while (*words && strcasecmp(text, *words) != 0)
		words++;
	return *words;
}

/* A search that found no edge gives the end of its range, or only says that it failed. */
static bool is_bound(const char *text)
{
	return *text == '<' || *text == '>' || (*text > '9' && !strcasecmp(text, "fail"));
}

static int parse_fmax_bound(struct reading *row, struct csv_reader *csv, int column,
			    struct message *msg)
{
	char sign = *csv_text(csv, column);
	double *bound = sign == '>' ? &row->fmax_above_mhz : &row->fmax_below_mhz;
	int err = 0;

	*bound = INFINITY;
	if (sign == '<' || sign == '>')
		err = csv_bound(csv, column, bound, msg);
	if (!err && isnan(*bound))
		return csv_fail(csv, column, msg, "a bound needs its number, as in <400");
	return err;
}

static int parse_values(struct reading *row, struct csv_reader *csv,
			const struct reading_columns *columns, struct message *msg)
{
	int err = 0;

	for (size_t i = 0; !err && i < columns->n_values; i++) {
		int column = columns->values[i];

		row->values[i] = NAN;
		if (column < 0)
			continue;
		if (!is_bound(csv_text(csv, column)))
			err = csv_number(csv, column, &row->values[i], msg);
		else if (i == VALUE_FMAX)
			err = parse_fmax_bound(row, csv, column, msg);
		/* Only a sensor's ring may read zero. It is dead, and others stand in. */
		if (row->values[i] == 0)
			row->values[i] = NAN;
	}
	return err;
}

/* One point of a shmoo is a bound on Fmax. */
static int parse_shmoo(struct reading *row, struct csv_reader *csv,
		       const struct reading_columns *columns, struct message *msg)
{
	static const char *const passes[] = { "pass", "p", "1", NULL };
	static const char *const fails[] = { "fail", "f", "0", NULL };
	const char *text = csv_text(csv, columns->pass);

	if (!is_one_of(text, passes) && !is_one_of(text, fails))
		return csv_fail(csv, columns->pass, msg, "'%.40s' is neither pass nor fail", text);
	return csv_required(csv, columns->frequency,
			    is_one_of(text, passes) ? &row->fmax_above_mhz : &row->fmax_below_mhz,
			    msg);
}

/* A Vmin search gives the voltage at which Fmax is its frequency, or else a bound on Fmax there. */
static int parse_search(struct reading *row, struct csv_reader *csv,
			const struct reading_columns *columns, struct message *msg)
{
	char sign = *csv_text(csv, columns->vmin);
	double *mhz = sign == '<' ? &row->fmax_above_mhz :
		      sign == '>' ? &row->fmax_below_mhz :
				    &row->values[VALUE_FMAX];
	int err = csv_bound(csv, columns->vmin, &row->voltage_v, msg);

	row->searched = true;
	if (!err && isnan(row->voltage_v))
		return csv_fail(csv, columns->vmin, msg, "a search needs its voltage, or a bound");
	return err ?: csv_required(csv, columns->frequency, mhz, msg);
}

int reading_parse(struct reading *row, struct csv_reader *csv,
		  const struct reading_columns *columns, struct message *msg)
{
	typeof(csv_number) *condition = columns->is_log ? csv_number : csv_required;
	bool at_frequency = columns->frequency >= 0 && *csv_text(csv, columns->frequency);
	bool is_search = at_frequency && !*csv_text(csv, columns->voltage) &&
			 *csv_text(csv, columns->vmin);
	int err;

	row->line = csv_line(csv);
	if (columns->chip >= 0 && !*csv_text(csv, columns->chip))
		return csv_fail(csv, columns->chip, msg, "every row needs its chip's name");
	row->fmax_above_mhz = 0;
	row->fmax_below_mhz = 0;
	row->searched = false;
	err = is_search ? 0 : condition(csv, columns->voltage, &row->voltage_v, msg);
	if (!err)
		err = condition(csv, columns->temperature, &row->temperature_c, msg);
	if (!err && columns->age >= 0)
		err = csv_required(csv, columns->age, &row->age_years, msg);
	if (!err)
		err = parse_values(row, csv, columns, msg);
	if (!err && is_search)
		return parse_search(row, csv, columns, msg);
	if (!err && at_frequency && *csv_text(csv, columns->pass) && isnan(row->values[VALUE_FMAX]))
		return parse_shmoo(row, csv, columns, msg);
	return err;
}

static int add_row(struct readings *readings, struct csv_reader *csv,
		   const struct reading_columns *columns, struct message *msg)
{
	const char *chip = csv_text(csv, columns->chip);
	struct reading *row;

	if (readings->n == READINGS_MAX_ROWS)
		return csv_fail(csv, -1, msg, "more than %d rows; split the file",
				READINGS_MAX_ROWS);
	row = xcalloc(1, sizeof(*row) + columns->n_values * sizeof(double) + strlen(chip) + 1);
	row->chip = memcpy(row->values + columns->n_values, chip, strlen(chip) + 1);
	readings->rows = xgrow(readings->rows, readings->n, sizeof(struct reading *));
	readings->rows[readings->n++] = row;
	return reading_parse(row, csv, columns, msg);
}

int readings_load(struct readings *readings, const char *path, const char *const *required,
		  struct message *msg)
{
	return readings_load_with(readings, path, required, &(struct csv_options){}, msg);
}

int readings_load_with(struct readings *readings, const char *path, const char *const *required,
		       const struct csv_options *options, struct message *msg)
{
	struct reading_columns columns;
	struct csv_reader *csv;
	int err;

	*readings = (struct readings){};
	err = csv_open_with(&csv, path, required, options, msg);
	if (err)
		return err;
	readings->file = xstrdup(csv_file_name(csv));
	err = reading_layout(&readings->layout, csv, msg);
	reading_columns_find(&columns, csv, &readings->layout);
	while (!err) {
		err = csv_next(csv, msg);
		if (err <= 0)
			break;
		err = add_row(readings, csv, &columns, msg);
	}
	if (!err && !readings->n)
		err = csv_fail(csv, -1, msg, "no rows below the header");
	csv_close(csv);
	if (err)
		readings_free(readings);
	return err;
}
