// SPDX-License-Identifier: GPL-2.0-only
#include "store/history.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "store/database.h"

#define VERSION 1
/* A wall clock before 2020 has not been set. */
#define FIRST_PLAUSIBLE_S 1577836800
/* The members of struct record, in order, up to the values. */
#define FIGURES                                                                            \
	"time_s, watched_s, temperature_c, voltage_v, rail_error_v, raw_ps, corrected_ps," \
	" aging_ps, wear_v, margin_v, saved_share"
#define N_FIGURES (offsetof(struct record, values) / sizeof(double))

static const char schema[] =
	"CREATE TABLE calibration (id INTEGER PRIMARY KEY, chip TEXT NOT NULL, " FIGURES ");\n"
	"CREATE TABLE reading (calibration INTEGER REFERENCES calibration ON DELETE CASCADE,\n"
	" name TEXT, value REAL, PRIMARY KEY (calibration, name)) WITHOUT ROWID;\n"
	"CREATE TABLE event (id INTEGER PRIMARY KEY, chip TEXT NOT NULL, time_s REAL,\n"
	" kind TEXT NOT NULL, message TEXT NOT NULL);";

struct history {
	struct database database;
};

int history_open(struct history **history, const char *path, bool writable, struct message *msg)
{
	struct database database;
	int err = database_open(&database, path ? path : ":memory:", writable, schema, VERSION,
				msg);

	if (err)
		return err;
	*history = xcalloc(1, sizeof(**history));
	(*history)->database = database;
	return 0;
}

void history_close(struct history *history)
{
	if (history)
		database_close(&history->database);
	free(history);
}

static double time_watched_s(struct database *database, const char *chip, double time_s,
			     double since_s)
{
	static const char sql[] = "SELECT time_s, watched_s FROM calibration\n"
				  "WHERE chip = ?1 ORDER BY id DESC LIMIT 1";
	sqlite3_stmt *last = database_prepare(database, sql, chip);
	double total_s = 0;

	if (sqlite3_step(last) == SQLITE_ROW) {
		double last_s = sqlite3_column_double(last, 0);

		if (isnan(since_s))
			since_s = last_s < FIRST_PLAUSIBLE_S ? 0 : time_s - last_s;
		total_s = sqlite3_column_double(last, 1) + fmax(0, since_s);
	}
	sqlite3_finalize(last);
	return total_s;
}

static int add_figures(struct database *database, const char *chip, const struct record *record,
		       double since_s, struct message *msg)
{
	static const char sql[] = "INSERT INTO calibration (chip, " FIGURES
				  ") VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
	double figures[N_FIGURES];
	sqlite3_stmt *insert;

	memcpy(figures, record, sizeof(figures));
	figures[1] = time_watched_s(database, chip, record->time_s, since_s);
	insert = database_prepare(database, sql, chip);
	for (size_t i = 0; i < N_FIGURES; i++)
		sqlite3_bind_double(insert, 2 + (int)i, figures[i]);
	return database_finish(database, insert, msg);
}

static int add_readings(struct database *database, const struct layout *layout,
			const double *values, struct message *msg)
{
	static const char sql[] = "INSERT INTO reading VALUES (?2, ?1, ?3)";
	sqlite3_int64 id = sqlite3_last_insert_rowid(database->db);
	int err = 0;

	for (size_t i = 0; !err && i < layout_size(layout); i++) {
		struct value_name name = layout_name(layout, i);
		sqlite3_stmt *insert;

		if (isnan(values[i]))
			continue;
		insert = database_prepare(database, sql, name.text);
		sqlite3_bind_int64(insert, 2, id);
		sqlite3_bind_double(insert, 3, values[i]);
		err = database_finish(database, insert, msg);
	}
	return err;
}

/* Those nearest in time to the one before them go, so the whole life stays evenly covered. */
static int thin(struct database *database, const char *chip, struct message *msg)
{
	static const char sql[] =
		"DELETE FROM calibration WHERE id IN (SELECT id FROM (SELECT id,\n"
		"watched_s - lag(watched_s) OVER w AS gap, row_number() OVER w AS n\n"
		"FROM calibration\n"
		"WHERE chip = ?1 AND (SELECT count(*) FROM calibration WHERE chip = ?1) > ?2\n"
		"WINDOW w AS (ORDER BY id)) WHERE n % 2 = 0 AND n < ?2 * 3 / 4\n"
		"ORDER BY gap, id LIMIT ?2 / 8)";
	sqlite3_stmt *statement = database_prepare(database, sql, chip);

	sqlite3_bind_int(statement, 2, HISTORY_MAX_RECORDS);
	return database_finish(database, statement, msg);
}

int history_add(struct history *history, const struct domain *domain, const struct record *record,
		double since_s, struct message *msg)
{
	struct database *database = &history->database;
	int err = database_run(database, "BEGIN IMMEDIATE", msg);

	if (!err)
		err = add_figures(database, domain->chip_id, record, since_s, msg);
	if (!err)
		err = add_readings(database, &domain->layout, record->values, msg);
	if (!err)
		err = thin(database, domain->chip_id, msg);
	return database_end(database, err, msg);
}

int history_add_event(struct history *history, const struct domain *domain,
		      const struct event *event, struct message *msg)
{
	static const char add[] =
		"INSERT INTO event (chip, time_s, kind, message) VALUES (?, ?, ?, ?)";
	static const char drop[] = "DELETE FROM event WHERE id IN (SELECT id FROM event\n"
				   "WHERE chip = ?1 ORDER BY id DESC LIMIT -1 OFFSET ?2)";
	struct database *database = &history->database;
	int err = database_run(database, "BEGIN IMMEDIATE", msg);
	sqlite3_stmt *statement;

	if (err)
		return err;
	statement = database_prepare(database, add, domain->chip_id);
	sqlite3_bind_double(statement, 2, event->time_s);
	sqlite3_bind_text(statement, 3, event->kind, -1, SQLITE_STATIC);
	sqlite3_bind_text(statement, 4, event->message.text, -1, SQLITE_STATIC);
	err = database_finish(database, statement, msg);
	if (!err) {
		statement = database_prepare(database, drop, domain->chip_id);
		sqlite3_bind_int(statement, 2, HISTORY_MAX_EVENTS);
		err = database_finish(database, statement, msg);
	}
	return database_end(database, err, msg);
}

static const char *text_of(sqlite3_stmt *row, int column)
{
	return (const char *)sqlite3_column_text(row, column) ?: "";
}

static void start_record(struct record *record, sqlite3_stmt *row)
{
	double figures[N_FIGURES];

	for (size_t i = 0; i < N_FIGURES; i++)
		figures[i] = database_number(row, 3 + (int)i);
	memcpy(record, figures, sizeof(figures));
	for (size_t i = 0; i < MAX_VALUES; i++)
		record->values[i] = NAN;
}

int history_records(struct history *history, const struct domain *domain, struct record **records,
		    size_t *n, struct message *msg)
{
	static const char sql[] =
		"SELECT id, name, value, " FIGURES " FROM calibration\n"
		"LEFT JOIN reading ON calibration = id WHERE chip = ?1 ORDER BY id";
	sqlite3_stmt *row = database_prepare(&history->database, sql, domain->chip_id);
	size_t n_values = layout_size(&domain->layout);
	struct value_name names[MAX_VALUES];
	sqlite3_int64 id = 0;
	int code;

	for (size_t i = 0; i < n_values; i++)
		names[i] = layout_name(&domain->layout, i);
	*records = NULL;
	*n = 0;
	while ((code = sqlite3_step(row)) == SQLITE_ROW) {
		if (!*n || id != sqlite3_column_int64(row, 0)) {
			id = sqlite3_column_int64(row, 0);
			*records = xgrow(*records, *n, sizeof(**records));
			start_record(&(*records)[(*n)++], row);
		}
		for (size_t i = 0; i < n_values; i++)
			if (!strcmp(names[i].text, text_of(row, 1)))
				(*records)[*n - 1].values[i] = database_number(row, 2);
	}
	code = code == SQLITE_DONE ? 0 : database_error(&history->database, msg);
	sqlite3_finalize(row);
	return code;
}

int history_events(struct history *history, const struct domain *domain, struct event **events,
		   size_t *n, struct message *msg)
{
	static const char sql[] =
		"SELECT time_s, kind, message FROM event WHERE chip = ?1 ORDER BY id";
	sqlite3_stmt *row = database_prepare(&history->database, sql, domain->chip_id);
	int code;

	*events = NULL;
	for (*n = 0; (code = sqlite3_step(row)) == SQLITE_ROW; ++*n) {
		struct event *event;

		*events = xgrow(*events, *n, sizeof(**events));
		event = &(*events)[*n];
		event->time_s = database_number(row, 0);
		snprintf(event->kind, sizeof(event->kind), "%s", text_of(row, 1));
		message_set(&event->message, "%s", text_of(row, 2));
	}
	code = code == SQLITE_DONE ? 0 : database_error(&history->database, msg);
	sqlite3_finalize(row);
	return code;
}
