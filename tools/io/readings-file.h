/* SPDX-License-Identifier: GPL-2.0-only */
/* A file of readings in memory: a lot, field data, or an emulated chip. */
#ifndef VFCAL_IO_READINGS_FILE_H
#define VFCAL_IO_READINGS_FILE_H

#include "base/layout.h"
#include "base/message.h"
#include "io/csv-reader.h"

#define READINGS_MAX_ROWS 20000000

struct reading {
	char *chip;
	size_t line;
	double voltage_v, temperature_c, age_years;
	double time_s; /* in a log only */
	double values[]; /* as the layout says */
};

/* Where a sheet holds the members of a reading; -1 for what it lacks. */
struct reading_columns {
	int chip, voltage, temperature, age;
	bool is_log; /* voltage and temperature may be empty */
	size_t n_values;
	int values[MAX_VALUES];
};

/* Add the sheet's rings to @layout. */
int reading_layout(struct layout *layout, const struct csv_reader *csv, struct message *msg);
void reading_columns_find(struct reading_columns *columns, const struct csv_reader *csv,
			  const struct layout *layout);
/* Take the numbers of the sheet's current row. */
int reading_parse(struct reading *row, struct csv_reader *csv,
		  const struct reading_columns *columns, struct message *msg);

struct readings {
	char *file;
	struct layout layout;
	size_t n;
	struct reading **rows; /* in the file's order */
};

/* Each column in @required must be there; voltage and temperature are needed in every row. */
int readings_load(struct readings *readings, const char *path, const char *const *required,
		  struct message *msg);
int readings_load_with(struct readings *readings, const char *path, const char *const *required,
		       const struct csv_options *options, struct message *msg);
void readings_free(struct readings *readings);

/* Sort by chip, age, temperature and voltage. */
void readings_order(struct reading **rows, size_t n);
/* Rows of one moment keep the order of their lines. */
void readings_order_by_time(struct reading **rows, size_t n);

/* The rows in that order, in an array for the caller to free. A repeated point is an error. */
int readings_sort(const struct readings *readings, struct reading ***sorted, struct message *msg);

/* How many of the @n sorted rows belong to the first row's chip. */
size_t readings_chip_run(struct reading *const *sorted, size_t n);

/* The distinct values of the member at @offset, rising, in an array for the caller to free. */
size_t readings_axis(const struct readings *readings, size_t offset, double **axis);

#endif
