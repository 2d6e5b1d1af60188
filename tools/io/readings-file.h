/* SPDX-License-Identifier: GPL-2.0-only */
/* Load a whole file of readings into memory: a lot, field data, or an emulated chip. */
#ifndef VFCAL_IO_READINGS_FILE_H
#define VFCAL_IO_READINGS_FILE_H

#include "base/readings.h"
#include "io/csv-reader.h"

#define READINGS_MAX_ROWS 20000000

/* The column of each member of a reading; -1 for what the file lacks. */
struct reading_columns {
	int chip, voltage, temperature, age;
	int frequency, vmin, pass; /* of a Vmin search or a shmoo */
	bool is_log; /* voltage and temperature may be empty */
	size_t n_values;
	int values[MAX_VALUES];
};

/* Add the file's rings to @layout. */
int reading_layout(struct layout *layout, const struct csv_reader *csv, struct message *msg);
void reading_columns_find(struct reading_columns *columns, const struct csv_reader *csv,
			  const struct layout *layout);
/* Take the numbers of the current row. */
int reading_parse(struct reading *row, struct csv_reader *csv,
		  const struct reading_columns *columns, struct message *msg);

/* Each column in @required must be there; voltage and temperature are needed in every row. */
int readings_load(struct readings *readings, const char *path, const char *const *required,
		  struct message *msg);
int readings_load_with(struct readings *readings, const char *path, const char *const *required,
		       const struct csv_options *options, struct message *msg);

#endif
