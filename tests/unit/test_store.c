// SPDX-License-Identifier: GPL-2.0-only
/*
 * Test the daemon's state and history. The literal files here are version 1, which must always
 * open.
 */
#include "tests/support/unit.h"

#include <errno.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "store/history.h"
#include "store/state.h"

#define STATE(version, cap)                                                       \
	"{\"format\":\"vfcal state\",\"version\":" version ",\"chip_id\":\"c1\"," \
	"\"choice\":\"stock\",\"configured_mode\":\"apply\",\"lockout\":\"why\"," \
	"\"trial_boot\":\"b7\",\"stock_cap_khz\":" cap ",\"wear_v\":[0.01,0.02]}"

static const char history_v1[] =
	"PRAGMA application_id = 1447445324; PRAGMA user_version = 1;\n"
	"CREATE TABLE calibration (id INTEGER PRIMARY KEY, chip TEXT NOT NULL, time_s, watched_s,\n"
	"temperature_c, voltage_v, rail_error_v, raw_ps, corrected_ps, aging_ps, wear_v,\n"
	"margin_v, saved_share);\n"
	"CREATE TABLE reading (calibration INTEGER REFERENCES calibration ON DELETE CASCADE,\n"
	"name TEXT, value REAL, PRIMARY KEY (calibration, name)) WITHOUT ROWID;\n"
	"CREATE TABLE event (id INTEGER PRIMARY KEY, chip TEXT NOT NULL, time_s REAL,\n"
	"kind TEXT NOT NULL, message TEXT NOT NULL);\n"
	"INSERT INTO calibration VALUES (1, 'c''1', 1.8e9, 0, 41, 1.1, 0, 810, 805, NULL, 0, 0, 0.2);\n"
	"INSERT INTO reading VALUES (1, 'ro_path0_mhz', 612.5);\n"
	"INSERT INTO event VALUES (1, 'c''1', 1.8e9, 'plan', 'hello');";

static const struct domain domain = { .chip_id = "c'1", .layout.n_paths = 1 };
static struct message msg;

static void a_state_of_version_1_opens_and_is_saved_whole(void **unused)
{
	struct state state;

	unit_file("state.json", STATE("1", "816000"));
	for (int pass = 0; pass < 2; pass++) {
		assert_int_equal(state_load(&state, "state.json", "c1", &msg), 0);
		assert_true(state.choice == CHOICE_STOCK && state.configured_apply);
		assert_string_equal(state.lockout.text, "why");
		assert_string_equal(state.trial_boot, "b7");
		assert_int_equal(state.stock_cap_khz, 816000);
		assert_near(state.wear.instrument_v[1], 0.02, 1e-9);
		assert_int_equal(state_save(&state, "state.json", "c1", &msg), 0);
	}
}

static void a_state_that_is_cut_short_or_foreign_or_newer_is_refused(void **unused)
{
	char text[] = STATE("1", "0");
	struct state state;

	assert_int_equal(state_load(&state, unit_file("s.json", text), "c2", &msg), -EBADMSG);
	assert_true(state_load(&state, unit_file("s.json", STATE("2", "0")), "c1", &msg) < 0);
	assert_true(state_load(&state, unit_file("s.json", STATE("1", "-5")), "c1", &msg) < 0);
	for (int length = (int)strlen(text) - 1; length >= 0; length -= 7) {
		text[length] = '\0';
		assert_int_equal(state_load(&state, unit_file("s.json", text), "c1", &msg),
				 -EBADMSG);
	}
}

static void run_sql(const char *path, const char *sql)
{
	sqlite3 *db;

	assert_int_equal(sqlite3_open(path, &db), SQLITE_OK);
	assert_int_equal(sqlite3_exec(db, sql, NULL, NULL, NULL), SQLITE_OK);
	sqlite3_close(db);
}

static void a_history_of_version_1_opens_and_a_newer_one_is_left_alone(void **unused)
{
	struct history *history;
	struct record *records;
	size_t n;

	run_sql("v1.db", history_v1);
	assert_int_equal(history_open(&history, "v1.db", true, &msg), 0);
	/* The wall clock has gone back to 1970, and the time watched must not. */
	assert_int_equal(history_add(history, &domain, &(struct record){ 5 }, NAN, &msg), 0);
	assert_int_equal(history_records(history, &domain, &records, &n, &msg), 0);
	assert_int_equal(n, 2);
	assert_true(records->corrected_ps == 805 && isnan(records->aging_ps));
	assert_near(records->values[layout_path(0)], 612.5, 0);
	assert_near(records[1].watched_s, 0, 0);
	free(records);
	history_close(history);

	run_sql("v1.db", "PRAGMA user_version = 2");
	assert_true(history_open(&history, "v1.db", true, &msg) < 0);
	assert_non_null(strstr(msg.text, "version"));
}

static void the_history_is_bounded_and_still_covers_the_whole_life(void **unused)
{
	const int n_days = 3 * HISTORY_MAX_RECORDS / 2;
	struct event event = { .kind = "fault", .message = { "'); DROP TABLE event; --" } },
		     *events;
	struct history *history;
	struct record *records;
	size_t n;

	assert_int_equal(history_open(&history, NULL, true, &msg), 0);
	for (int day = 0; day < n_days; day++)
		assert_int_equal(history_add(history, &domain, &(struct record){ day }, 1, &msg),
				 0);
	assert_int_equal(history_records(history, &domain, &records, &n, &msg), 0);
	assert_in_range(n, HISTORY_MAX_RECORDS * 3 / 4, HISTORY_MAX_RECORDS);
	assert_true(records->time_s == 0 && records[n - 1].time_s == n_days - 1);
	for (size_t i = 1; i < n; i++)
		assert_true(records[i].time_s - records[i - 1].time_s <= 8);
	free(records);

	for (int i = 0; i < HISTORY_MAX_EVENTS + 5; i++) {
		event.time_s = i;
		assert_int_equal(history_add_event(history, &domain, &event, &msg), 0);
	}
	assert_int_equal(history_events(history, &domain, &events, &n, &msg), 0);
	assert_true(n == HISTORY_MAX_EVENTS && events->time_s == 5);
	assert_string_equal(events->message.text, event.message.text);
	free(events);
	history_close(history);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_state_of_version_1_opens_and_is_saved_whole),
		cmocka_unit_test(a_state_that_is_cut_short_or_foreign_or_newer_is_refused),
		cmocka_unit_test(a_history_of_version_1_opens_and_a_newer_one_is_left_alone),
		cmocka_unit_test(the_history_is_bounded_and_still_covers_the_whole_life),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
