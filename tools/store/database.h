/* SPDX-License-Identifier: GPL-2.0-only */
/* Open the history's SQLite file, and run statements on it. */
#ifndef VFCAL_STORE_DATABASE_H
#define VFCAL_STORE_DATABASE_H

#include <sqlite3.h>
#include <stdbool.h>

#include "base/message.h"

struct database {
	sqlite3 *db;
	char *path;
};

/* @schema makes version @version from an empty file. A later version is -ENOTSUP. */
int database_open(struct database *database, const char *path, bool writable, const char *schema,
		  int version, struct message *msg);
void database_close(struct database *database);

/* Describe the last failure. Returns -EBADMSG if the file is damaged. */
int database_error(const struct database *database, struct message *msg);

/* With @text as ?1. NULL on failure, which SQLite's own calls then pass on. */
sqlite3_stmt *database_prepare(struct database *database, const char *sql, const char *text);
/* Run @statement to its end, and free it. */
int database_finish(struct database *database, sqlite3_stmt *statement, struct message *msg);
int database_run(struct database *database, const char *sql, struct message *msg);
/* Commit unless @err, and else roll back. */
int database_end(struct database *database, int err, struct message *msg);

/* NAN for NULL. */
double database_number(sqlite3_stmt *statement, int column);

#endif
