// SPDX-License-Identifier: GPL-2.0-only
#include "store/history.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "store/database.h"
#include "store/history-schema.h"

#define WAIT_MS 2000
/* The members of struct record, in order, up to the values. */
#define FIGURES                                                                            \
	"time_s, watched_s, temperature_c, voltage_v, rail_error_v, raw_ps, corrected_ps," \
	" aging_ps, wear_v, margin_v, saved_share, elapsed_s"
#define N_FIGURES (offsetof(struct record, values) / sizeof(double))

struct history {
	struct database database;
	bool in_memory;
	int wait_ms;
};

static int open_history(struct history **history, const char *path, bool writable, int wait_ms,
			struct message *msg)
{
	struct database database;
	int err = database_open(&database, path ? path : ":memory:", writable, wait_ms,
				history_schema, HISTORY_VERSION, msg);

	if (err)
		return err;
	*history = xcalloc(1, sizeof(**history));
	**history = (struct history){ database, !path, wait_ms };
	return 0;
}

int history_open(struct history **history, const char *path, bool writable, struct message *msg)
{
	return open_history(history, path, writable, WAIT_MS, msg);
}

int history_open_now(struct history **history, const char *path, bool writable, struct message *msg)
{
	return open_history(history, path, writable, 0, msg);
}

void history_close(struct history *history)
{
	if (history)
		database_close(&history->database);
	free(history);
}

static char *deferred_path(const char *path)
{
	return xasprintf("%s.deferred", path);
}

/* NULL if no events are waiting. */
static struct history *open_deferred(const struct history *history)
{
	char *path = history->in_memory ? NULL : deferred_path(history->database.path);
	struct history *deferred = NULL;
	struct message ignored;

	if (path && !access(path, F_OK))
		open_history(&deferred, path, false, history->wait_ms, &ignored);
	free(path);
	return deferred;
}

static const char *text_of(sqlite3_stmt *row, int column)
{
	return (const char *)sqlite3_column_text(row, column) ?: "";
}

/*
 * Only time that is known to be powered counts, so the end of the last boot is lost. A chip that
 * seems younger than it is gets more allowance for wear, never less.
 */
static void count_time(struct record *record, sqlite3_stmt *last, const struct history_clock *clock)
{
	enum { TIME, WATCHED, ELAPSED, BOOT, AWAKE };
	double last_s = sqlite3_column_double(last, TIME), since_s = clock->since_s, powered_s = 0;

	if (isnan(since_s))
		since_s = last_s < RECORD_FIRST_PLAUSIBLE_S ? 0 : fmax(0, record->time_s - last_s);
	if (!strcmp(text_of(last, BOOT), clock->boot_id))
		powered_s = fmax(0, clock->awake_s - database_number(last, AWAKE));
	else if (*text_of(last, BOOT))
		powered_s = fmin(clock->awake_s, since_s);
	record->watched_s = sqlite3_column_double(last, WATCHED) + powered_s;
	record->elapsed_s = sqlite3_column_double(last, ELAPSED) + fmax(since_s, powered_s);
}

static int add_figures(struct database *database, const char *chip, const struct record *record,
		       const struct history_clock *clock, struct message *msg)
{
	static const char find[] =
		"SELECT time_s, watched_s, ifnull(elapsed_s, watched_s), boot, awake_s\n"
		"FROM calibration WHERE chip = ?1 ORDER BY id DESC LIMIT 1";
	static const char add[] = "INSERT INTO calibration (chip, boot, awake_s, " FIGURES
				  ") VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
	sqlite3_stmt *last = database_prepare(database, find, chip), *insert;
	struct record timed = *record;
	double figures[N_FIGURES];

	timed.watched_s = 0;
	timed.elapsed_s = 0;
	if (sqlite3_step(last) == SQLITE_ROW)
		count_time(&timed, last, clock);
	sqlite3_finalize(last);
	memcpy(figures, &timed, sizeof(figures));
	insert = database_prepare(database, add, chip);
	sqlite3_bind_text(insert, 2, clock->boot_id, -1, SQLITE_STATIC);
	sqlite3_bind_double(insert, 3, clock->awake_s);
	for (size_t i = 0; i < N_FIGURES; i++)
		sqlite3_bind_double(insert, 4 + (int)i, figures[i]);
	return database_finish(database, insert, msg);
}

static int add_readings(struct database *database, const struct layout *layout,
			const double *values, struct message *msg)
{
	static const char sql[] = "INSERT INTO reading VALUES (?2, ?1, ?3)";
	sqlite3_int64 id = sqlite3_last_insert_rowid(database->db);
	/* Whoever deletes calibrations by hand leaves their readings, and ids are used again. */
	static const char clear[] = "DELETE FROM reading WHERE calibration >= last_insert_rowid()";
	int err = database_run(database, clear, msg);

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

/* Copy the deferred events in, but none twice: a crash may have kept their file from going. */
static int take_deferred(struct database *database, struct database *deferred, struct message *msg)
{
	static const char list[] = "SELECT chip, time_s, kind, message FROM event ORDER BY id";
	static const char add[] =
		"INSERT INTO event (chip, time_s, kind, message) SELECT ?1, ?2, ?3, ?4\n"
		"EXCEPT SELECT chip, time_s, kind, message FROM event";
	sqlite3_stmt *row = database_prepare(deferred, list, NULL);
	int err = database_run(database, "BEGIN IMMEDIATE", msg);

	while (!err && sqlite3_step(row) == SQLITE_ROW) {
		sqlite3_stmt *insert = database_prepare(database, add, NULL);

		for (int i = 0; i < sqlite3_column_count(row); i++)
			sqlite3_bind_value(insert, i + 1, sqlite3_column_value(row, i));
		err = database_finish(database, insert, msg);
	}
	sqlite3_finalize(row);
	return database_end(database, err, msg);
}

/* Start to write, after the events that have been waiting. */
static int begin(struct history *history, struct message *msg)
{
	struct history *deferred = open_deferred(history);
	int err = deferred ? take_deferred(&history->database, &deferred->database, msg) : 0;

	if (deferred && !err)
		unlink(deferred->database.path);
	history_close(deferred);
	return err ?: database_run(&history->database, "BEGIN IMMEDIATE", msg);
}

int history_add(struct history *history, const struct domain *domain, const struct record *record,
		const struct history_clock *clock, struct message *msg)
{
	struct database *database = &history->database;
	int err = begin(history, msg);

	if (!err)
		err = add_figures(database, domain->chip_id, record, clock, msg);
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
	int err = begin(history, msg);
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

int history_defer_event(const char *path, const struct domain *domain, const struct event *event,
			struct message *msg)
{
	char *deferred = deferred_path(path);
	struct history *history = NULL;
	int err = history_open_now(&history, deferred, true, msg) ?:
			  history_add_event(history, domain, event, msg);

	history_close(history);
	free(deferred);
	return err;
}

bool history_has_records(struct history *history, const struct domain *domain)
{
	static const char sql[] = "SELECT 1 FROM calibration WHERE chip = ?1 LIMIT 1";
	sqlite3_stmt *row = database_prepare(&history->database, sql, domain->chip_id);
	bool none = sqlite3_step(row) == SQLITE_DONE;

	sqlite3_finalize(row);
	return !none;
}

static void start_record(struct record *record, sqlite3_stmt *row)
{
	double figures[N_FIGURES];

	for (size_t i = 0; i < N_FIGURES; i++)
		figures[i] = database_number(row, 3 + (int)i);
	memcpy(record, figures, sizeof(figures));
	record->elapsed_s = fmax(record->elapsed_s, record->watched_s);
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

static bool is_listed(const struct event *events, size_t n, const struct event *event)
{
	for (size_t i = 0; i < n; i++)
		if (events[i].time_s == event->time_s &&
		    !strcmp(events[i].message.text, event->message.text))
			return true;
	return false;
}

/* A writer may have taken the deferred events in since their file was opened. None comes twice. */
static int append_events(struct history *history, const struct domain *domain,
			 struct event **events, size_t *n, struct message *msg)
{
	static const char sql[] =
		"SELECT time_s, kind, message FROM event WHERE chip = ?1 ORDER BY id";
	sqlite3_stmt *row = database_prepare(&history->database, sql, domain->chip_id);
	size_t n_before = *n;
	int code;

	while ((code = sqlite3_step(row)) == SQLITE_ROW) {
		struct event *event;

		*events = xgrow(*events, *n, sizeof(**events));
		event = &(*events)[*n];
		event->time_s = database_number(row, 0);
		snprintf(event->kind, sizeof(event->kind), "%s", text_of(row, 1));
		message_set(&event->message, "%s", text_of(row, 2));
		*n += !is_listed(*events, n_before, event);
	}
	code = code == SQLITE_DONE ? 0 : database_error(&history->database, msg);
	sqlite3_finalize(row);
	return code;
}

int history_events(struct history *history, const struct domain *domain, struct event **events,
		   size_t *n, struct message *msg)
{
	struct history *deferred = open_deferred(history);
	int err;

	*events = NULL;
	*n = 0;
	err = append_events(history, domain, events, n, msg);
	if (!err && deferred)
		err = append_events(deferred, domain, events, n, msg);
	history_close(deferred);
	return err;
}
