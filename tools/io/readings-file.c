// SPDX-License-Identifier: GPL-2.0-only
#include "io/readings-file.h"

#include <errno.h>
#include <math.h>

#include "base/util.h"
#include "io/csv-reader.h"

/* The column of each member of a reading; -1 for what the file lacks. */
struct reading_columns {
	int chip, voltage, temperature, age;
	int values[MAX_VALUES];
};

static int find_layout(struct layout *layout, const struct csv_reader *csv, struct message *msg)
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

static void find_columns(struct reading_columns *columns, const struct csv_reader *csv,
			 const struct layout *layout)
{
	*columns = (struct reading_columns){
		.chip = csv_find(csv, "chip"),
		.voltage = csv_find(csv, "voltage_v"),
		.temperature = csv_find(csv, "temperature_c"),
		.age = csv_find(csv, "age_years"),
	};
	for (size_t i = 0; i < layout_size(layout); i++)
		columns->values[i] = csv_find(csv, layout_name(layout, i).text);
}

static int add_row(struct readings *readings, struct csv_reader *csv,
		   const struct reading_columns *columns, struct message *msg)
{
	const char *chip = csv_text(csv, columns->chip);
	struct reading *row;
	int err;

	if (readings->n == READINGS_MAX_ROWS)
		return csv_fail(csv, -1, msg, "more than %d rows; split the file",
				READINGS_MAX_ROWS);
	if (columns->chip >= 0 && !*chip)
		return csv_fail(csv, columns->chip, msg, "every row needs its chip's name");
	row = readings_add(readings, chip);
	row->line = csv_line(csv);
	err = csv_required(csv, columns->voltage, &row->voltage_v, msg) ?:
		      csv_required(csv, columns->temperature, &row->temperature_c, msg);
	if (!err && columns->age >= 0)
		err = csv_required(csv, columns->age, &row->age_years, msg);
	for (size_t i = 0; !err && i < layout_size(&readings->layout); i++) {
		err = csv_number(csv, columns->values[i], &row->values[i], msg);
		/* Only a sensor's ring may read zero. It is dead, and others stand in. */
		if (row->values[i] == 0)
			row->values[i] = NAN;
	}
	return err;
}

int readings_load(struct readings *readings, const char *path, const char *const *required,
		  struct message *msg)
{
	struct reading_columns columns;
	struct csv_reader *csv;
	int err;

	*readings = (struct readings){};
	err = csv_open(&csv, path, required, msg);
	if (err)
		return err;
	readings->file = xstrdup(csv_file_name(csv));
	err = find_layout(&readings->layout, csv, msg);
	find_columns(&columns, csv, &readings->layout);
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
