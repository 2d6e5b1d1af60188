// SPDX-License-Identifier: GPL-2.0-only
#include "io/time-column.h"

#include <math.h>
#include <stdio.h>

#include "base/units.h"
#include "base/util.h"
#include "io/number.h"

/* A clock that woke in 1970 gives Unix times too short to be known for such. */
#define MAX_AFTER_RESET 1e8

int time_column_find(struct time_column *time, const struct csv_reader *csv, struct message *msg)
{
	static const struct {
		const char *name;
		double unit_s;
	} names[] = {
		{ "timestamp" },
		{ "datetime" },
		{ "date" },
		{ "time" },
		{ "time_utc" },
		{ "timestamp_utc" },
		{ "date_utc" },
		{ "time_s", 1 },
		{ "time_h", 3600 },
		{ "time_hours", 3600 },
		{ "time_days", SECONDS_PER_DAY },
		{ "time_years", SECONDS_PER_YEAR },
		{ "age_years", SECONDS_PER_YEAR },
		{ "time_ms", 1e-3 },
		{ "time_min", 60 },
		{ "elapsed_s", 1 },
		{ "elapsed_h", 3600 },
		{ "uptime_s", 1 },
		{ "uptime_h", 3600 },
		{ "stress_h", 3600 },
		{ "read_point_h", 3600 },
		{ "hours", 3600 },
	};
	int clock = csv_find(csv, "time"), date = csv_find(csv, "date");

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		time->column = csv_find(csv, names[i].name);
		time->clock = time->column == date ? clock : -1;
		time->unit_s = names[i].unit_s;
		if (time->column >= 0)
			return 0;
	}
	return csv_fail(csv, -1, msg, "no column time; name it in the header, or with --map");
}

static int refuse(struct time_column *time, const struct csv_reader *csv, const char *text, int err,
		  struct message *msg)
{
	double number;

	if (err == -ERANGE)
		return csv_fail(csv, time->column, msg, "'%s', but the %s comes first here", text,
				time->order == DATE_DAY_FIRST ? "day" : "month");
	if (number_parse(text, &number))
		return csv_fail(csv, time->column, msg,
				"%s has no unit; call the column time_s, time_h or time_days",
				text);
	return csv_fail(csv, time->column, msg,
			"'%s' is not a date, such as 2024-01-31 or 2024-01-31T14:00:00Z", text);
}

static int read_date(struct time_column *time, const struct csv_reader *csv, double *time_s,
		     struct message *msg)
{
	const char *clock = csv_text(csv, time->clock);
	char text[144];
	int err;

	/* The time column may hold the date as well. */
	if (!timestamp_parse(clock, &time->order, time_s))
		return 0;
	snprintf(text, sizeof(text), "%.64s%s%.64s", csv_text(csv, time->column), *clock ? " " : "",
		 clock);
	err = timestamp_parse(text, &time->order, time_s);
	if (!err) {
		time->unix_unit_s = timestamp_unix_unit_s(text) ?: time->unix_unit_s;
	} else if (time->unix_unit_s && number_parse(text, time_s) && *time_s >= 0 &&
		   *time_s < MAX_AFTER_RESET) {
		*time_s *= time->unix_unit_s;
		return 0;
	}
	if (err != -EDOM)
		return err ? refuse(time, csv, text, err, msg) : 0;
	if (!*time->ambiguity.text)
		csv_set_error(csv, time->column, &time->ambiguity,
			      "is '%s' day first or month first? Give --date-order dmy or mdy",
			      text);
	*time_s = NAN;
	return 0;
}

int time_column_read(struct time_column *time, struct csv_reader *csv, double *time_s,
		     struct message *msg)
{
	int err;

	if (!time->unit_s)
		return read_date(time, csv, time_s, msg);
	err = csv_required(csv, time->column, time_s, msg);
	*time_s *= time->unit_s;
	if (!err && fabs(*time_s) > 1e4 * SECONDS_PER_YEAR)
		return csv_fail(csv, time->column, msg,
				"over 10000 years; is the unit in the header right?");
	return err;
}

int time_column_check(const struct time_column *time, struct message *msg)
{
	if (time->order || !*time->ambiguity.text)
		return 0;
	*msg = time->ambiguity;
	return -EINVAL;
}
