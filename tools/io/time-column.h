/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Read the time of each row of a CSV file, which is either a date or an elapsed time in a stated
 * unit.
 */
#ifndef VFCAL_IO_TIME_COLUMN_H
#define VFCAL_IO_TIME_COLUMN_H

#include "io/csv-reader.h"
#include "io/timestamp.h"

struct time_column {
	int column, clock; /* @clock holds the time of day, if that stands apart */
	double unit_s; /* 0 for dates */
	double unix_unit_s; /* of the latest Unix time among the dates, or 0 */
	enum date_order order;
	struct message ambiguity; /* about the first date that needed an order */
};

int time_column_find(struct time_column *time, const struct csv_reader *csv, struct message *msg);
/* A date that needs an order gives NAN until a later one has shown it. */
int time_column_read(struct time_column *time, struct csv_reader *csv, double *time_s,
		     struct message *msg);
/* After the last row: fails if the order was needed and never shown. */
int time_column_check(const struct time_column *time, struct message *msg);

#endif
