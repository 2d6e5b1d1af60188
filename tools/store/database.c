// SPDX-License-Identifier: GPL-2.0-only
#include "store/database.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define APPLICATION_ID 0x5646434c /* "VFCL" */
#define BUSY_TIMEOUT_MS 2000
#define SETTINGS "PRAGMA foreign_keys = ON; PRAGMA cache_size = -128"

int database_error(const struct database *database, struct message *msg)
{
	int code = sqlite3_errcode(database->db);

	message_set(msg, "%s: %s", database->path, sqlite3_errmsg(database->db));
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

static int create(struct database *database, const char *schema, int version, struct message *msg)
{
	char *sql = xasprintf("BEGIN; PRAGMA application_id = %d; PRAGMA user_version = %d; %s",
			      APPLICATION_ID, version, schema);
	int err = database_end(database, database_run(database, sql, msg), msg);

	free(sql);
	return err;
}

static int check(struct database *database, bool writable, const char *schema, int version,
		 struct message *msg)
{
	static const char sql[] = "SELECT *, (SELECT count(*) FROM sqlite_master)\n"
				  "FROM pragma_application_id, pragma_user_version";
	sqlite3_stmt *row = database_prepare(database, sql, NULL);
	int err = sqlite3_step(row) == SQLITE_ROW ? 0 : database_error(database, msg);
	int id = sqlite3_column_int(row, 0), found = sqlite3_column_int(row, 1);
	bool empty = !sqlite3_column_int(row, 2);

	sqlite3_finalize(row);
	if (err)
		return err;
	if (empty && writable)
		return create(database, schema, version, msg);
	if (id != APPLICATION_ID)
		return message_fail(msg, -EBADMSG, "%s: not a vfcal history", database->path);
	if (found > version)
		return message_fail(
			msg, -ENOTSUP,
			"%s: version %d, but this release reads up to %d; upgrade vfcal",
			database->path, found, version);
	return 0;
}

int database_open(struct database *database, const char *path, bool writable, const char *schema,
		  int version, struct message *msg)
{
	int flags = writable ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
	int err;

	database->path = xstrdup(path);
	if (sqlite3_open_v2(path, &database->db, flags, NULL) ||
	    sqlite3_busy_timeout(database->db, BUSY_TIMEOUT_MS))
		err = database_error(database, msg);
	else
		err = database_run(database, SETTINGS, msg) ?:
			      check(database, writable, schema, version, msg);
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
