// SPDX-License-Identifier: GPL-2.0-only
#include "store/database.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define APPLICATION_ID 0x5646434c /* "VFCL" */
#define SETTINGS "PRAGMA foreign_keys = ON; PRAGMA cache_size = -128; PRAGMA temp_store = MEMORY"

int database_error(const struct database *database, struct message *msg)
{
	int code = sqlite3_errcode(database->db);

	if (code == SQLITE_NOMEM)
		out_of_memory();
	message_set(msg, "%s: %s", database->path, sqlite3_errmsg(database->db));
	if (code == SQLITE_BUSY)
		return -EBUSY;
	/* A plain error, from statements that are fixed, means tables that are not ours. */
	return code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR ? -EBADMSG :
											 -EIO;
}

int database_run(struct database *database, const char *sql, struct message *msg)
{
	return sqlite3_exec(database->db, sql, NULL, NULL, NULL) ? database_error(database, msg) :
								   0;
}

sqlite3_stmt *database_prepare(struct database *database, const char *sql, const char *text)
{
	sqlite3_stmt *statement = NULL;

	if (!sqlite3_prepare_v2(database->db, sql, -1, &statement, NULL) && text)
		sqlite3_bind_text(statement, 1, text, -1, SQLITE_STATIC);
	return statement;
}

int database_finish(struct database *database, sqlite3_stmt *statement, struct message *msg)
{
	int err = sqlite3_step(statement) == SQLITE_DONE ? 0 : database_error(database, msg);

	sqlite3_finalize(statement);
	return err;
}

int database_end(struct database *database, int err, struct message *msg)
{
	if (!err)
		err = database_run(database, "COMMIT", msg);
	if (err)
		sqlite3_exec(database->db, "ROLLBACK", NULL, NULL, NULL);
	return err;
}

double database_number(sqlite3_stmt *statement, int column)
{
	if (sqlite3_column_type(statement, column) == SQLITE_NULL)
		return NAN;
	return sqlite3_column_double(statement, column);
}

/* An empty file is version 0. */
static int read_version(struct database *database, int newest, int *version, struct message *msg)
{
	static const char sql[] = "SELECT *, (SELECT count(*) FROM sqlite_master)\n"
				  "FROM pragma_application_id, pragma_user_version";
	sqlite3_stmt *row = database_prepare(database, sql, NULL);
	int err = sqlite3_step(row) == SQLITE_ROW ? 0 : database_error(database, msg);
	int id = sqlite3_column_int(row, 0);
	bool empty = !sqlite3_column_int(row, 2);

	*version = empty ? 0 : sqlite3_column_int(row, 1);
	sqlite3_finalize(row);
	if (err || empty)
		return err;
	if (id != APPLICATION_ID || *version < 1)
		return message_fail(msg, -EBADMSG, "%s: not a vfcal history", database->path);
	if (*version > newest)
		return message_fail(
			msg, -ENOTSUP,
			"%s: version %d, but this release reads up to %d; upgrade vfcal",
			database->path, *version, newest);
	return 0;
}

/* The version is read again under the lock, in case another program has got there first. */
static int upgrade(struct database *database, const char *const *steps, int newest,
		   struct message *msg)
{
	char *mark = xasprintf("PRAGMA application_id = %d; PRAGMA user_version = %d",
			       APPLICATION_ID, newest);
	int version = 0;
	int err = database_run(database, "BEGIN IMMEDIATE", msg) ?:
			  read_version(database, newest, &version, msg);

	while (!err && version < newest)
		err = database_run(database, steps[version++], msg);
	err = database_end(database, err ?: database_run(database, mark, msg), msg);
	free(mark);
	return err;
}

static int move_to_memory(struct database *database, struct message *msg)
{
	sqlite3 *file = database->db;
	sqlite3_backup *copy;
	int code;

	if (sqlite3_open(":memory:", &database->db))
		out_of_memory();
	copy = sqlite3_backup_init(database->db, "main", file, "main");
	if (!copy)
		out_of_memory();
	code = sqlite3_backup_step(copy, -1);
	sqlite3_backup_finish(copy);
	sqlite3_close(file);
	if (code != SQLITE_DONE)
		return message_fail(msg, -EIO, "%s: %s", database->path, sqlite3_errstr(code));
	return database_run(database, SETTINGS, msg);
}

static int bring_up_to_date(struct database *database, bool writable, const char *const *steps,
			    int newest, struct message *msg)
{
	int version, err = read_version(database, newest, &version, msg);

	if (err || version == newest)
		return err;
	if (!writable && !version)
		return message_fail(msg, -ENODATA,
				    "%s: it is empty; 'vfcal calibrate' starts it anew",
				    database->path);
	if (!writable)
		err = move_to_memory(database, msg);
	return err ?: upgrade(database, steps, newest, msg);
}

int database_open(struct database *database, const char *path, bool writable, int wait_ms,
		  const char *const *steps, int version, struct message *msg)
{
	int flags = writable ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
	int err;

	database->path = xstrdup(path);
	if (sqlite3_open_v2(path, &database->db, flags, NULL) ||
	    sqlite3_busy_timeout(database->db, wait_ms))
		err = database_error(database, msg);
	else
		err = database_run(database, SETTINGS, msg) ?:
			      bring_up_to_date(database, writable, steps, version, msg);
	if (err)
		database_close(database);
	return err;
}

void database_close(struct database *database)
{
	sqlite3_close(database->db);
	free(database->path);
	*database = (struct database){};
}
