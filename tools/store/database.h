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

/*
 * Statement N of @steps makes version N + 1 from version N, and the first starts from an empty
 * file. An older file that is only read is brought up to date in memory. A later one is -ENOTSUP.
 * Each call waits @wait_ms at most for another program's lock.
 */
int database_open(struct database *database, const char *path, bool writable, int wait_ms,
		  const char *const *steps, int version, struct message *msg);
void database_close(struct database *database);

/* Describe the last failure. Returns -EBADMSG if the file is damaged, and -EBUSY if it is locked.
 */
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
