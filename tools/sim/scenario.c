// SPDX-License-Identifier: GPL-2.0-only
#include "sim/scenario.h"

#include <stdlib.h>

#include "base/units.h"
#include "base/util.h"
#include "io/csv-reader.h"
#include "io/lines.h"
#include "io/time-column.h"
#include "sim/sim.h"

/* A first time past this is a date, not an age. */
#define FIRST_DATE_S 1e9
#define MIN_C (-100)
#define MAX_C 250
#define MAX_MHZ 1e6

static int read_time(struct csv_reader *csv, int *column, double *time_s, struct message *msg)
{
	struct time_column time = {};
	int err = time_column_find(&time, csv, msg);

	if (err || !time.unit_s)
		return csv_fail(csv, -1, msg, "no column time_s, time_h, time_days or time_years");
	*column = time.column;
	return time_column_read(&time, csv, time_s, msg);
}

static int read_row(void *context, struct csv_reader *csv, const int *at, struct message *msg)
{
	struct scenario *scenario = context;
	struct scenario_row row = { .line = csv_line(csv) };
	int time, err = read_time(csv, &time, &row.time_s, msg) ?:
				csv_required(csv, at[0], &row.temperature_c, msg);

	if (!err)
		err = csv_required(csv, at[1], &row.frequency_mhz, msg);
	if (err)
		return err;
	if (row.time_s < 0)
		return csv_fail(csv, time, msg, "must not be negative");
	if (row.temperature_c < MIN_C || row.temperature_c > MAX_C)
		return csv_fail(csv, at[0], msg, "must be from %d to %d C", MIN_C, MAX_C);
	if (row.frequency_mhz < 0 || row.frequency_mhz > MAX_MHZ)
		return csv_fail(csv, at[1], msg, "must be from 0 to %.0f MHz", MAX_MHZ);
	if (scenario->n == SCENARIO_MAX_ROWS)
		return csv_fail(csv, -1, msg, "more than %d rows", SCENARIO_MAX_ROWS);
	scenario->rows = xgrow(scenario->rows, scenario->n, sizeof(row));
	scenario->rows[scenario->n++] = row;
	return 0;
}

static int by_time(const void *left, const void *right)
{
	const struct scenario_row *a = left, *b = right;

	if (a->time_s != b->time_s)
		return a->time_s < b->time_s ? -1 : 1;
	return a->line < b->line ? -1 : 1;
}

static int finish(struct scenario *scenario, const char *name, struct message *msg)
{
	const struct scenario_row *last;

	qsort(scenario->rows, scenario->n, sizeof(*scenario->rows), by_time);
	scenario->epoch_s = scenario->rows->time_s > FIRST_DATE_S ? scenario->rows->time_s : 0;
	last = &scenario->rows[scenario->n - 1];
	if (last->time_s - scenario->epoch_s > SCENARIO_MAX_YEARS * SECONDS_PER_YEAR)
		return message_fail(msg, -EINVAL, "%s:%zu: a scenario may last %d years", name,
				    last->line, SCENARIO_MAX_YEARS);
	return 0;
}

int scenario_load(struct scenario *scenario, const char *path, struct message *msg)
{
	static const char *const names[] = { "temperature_c", "frequency_mhz", NULL };

	*scenario = (struct scenario){};
	return csv_read(path, names, read_row, scenario, msg) ?:
		       finish(scenario, lines_name_of(path), msg);
}
