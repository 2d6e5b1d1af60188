// SPDX-License-Identifier: GPL-2.0-only
#include "store/history-schema.h"

static const char version_1[] =
	"CREATE TABLE calibration (id INTEGER PRIMARY KEY, chip TEXT NOT NULL,\n"
	" time_s, watched_s, temperature_c, voltage_v, rail_error_v, raw_ps, corrected_ps,\n"
	" aging_ps, wear_v, margin_v, saved_share);\n"
	"CREATE TABLE reading (calibration INTEGER REFERENCES calibration ON DELETE CASCADE,\n"
	" name TEXT, value REAL, PRIMARY KEY (calibration, name)) WITHOUT ROWID;\n"
	"CREATE TABLE event (id INTEGER PRIMARY KEY, chip TEXT NOT NULL, time_s REAL,\n"
	" kind TEXT NOT NULL, message TEXT NOT NULL);";

/* In seconds: a gap too short to matter; the default interval's lease; and the longest one's. */
#define BRIEF "600"
#define USUAL "108000"
#define LONGEST "9720000"
/* A daemon that starts logs an event this near to its first calibration. */
#define AT_START "120"

/*
 * Version 1 counted time off in watched_s. That count becomes elapsed_s. A gap between two records
 * is then taken as powered only if it looks like the interval of a daemon that was running: it does
 * not end at a start, and it is of the usual length or at most four times each gap beside it.
 */
static const char version_2[] =
	"ALTER TABLE calibration ADD elapsed_s;\n"
	"ALTER TABLE calibration ADD boot;\n"
	"ALTER TABLE calibration ADD awake_s;\n"
	"CREATE TEMP TABLE powered (id INTEGER PRIMARY KEY, total_s);\n"
	"WITH gaps AS (SELECT id, chip, time_s, watched_s - lag(watched_s) OVER w AS gap\n"
	"  FROM calibration WINDOW w AS (PARTITION BY chip ORDER BY id)),\n"
	" beside AS (SELECT *, lag(gap) OVER w AS prior, lead(gap) OVER w AS next\n"
	"  FROM gaps WINDOW w AS (PARTITION BY chip ORDER BY id))\n"
	"INSERT INTO powered SELECT id, total(CASE\n"
	"  WHEN gap <= " BRIEF " THEN gap\n"
	"  WHEN EXISTS (SELECT 1 FROM event WHERE event.chip = beside.chip\n"
	"   AND abs(event.time_s - beside.time_s) < " AT_START "\n"
	"   AND kind IN ('stock', 'plan', 'fault')) THEN 0\n"
	"  WHEN gap <= " USUAL " THEN gap\n"
	"  WHEN gap <= min(" LONGEST
	", 4 * ifnull(prior, next), 4 * ifnull(next, prior)) THEN gap\n"
	" END) OVER (PARTITION BY chip ORDER BY id) FROM beside;\n"
	"UPDATE calibration SET elapsed_s = watched_s,\n"
	" watched_s = (SELECT total_s FROM powered WHERE powered.id = calibration.id);\n"
	"DROP TABLE powered;";

const char *const history_schema[HISTORY_VERSION] = { version_1, version_2 };
