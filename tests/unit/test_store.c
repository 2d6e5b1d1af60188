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
#include <unistd.h>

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
	assert_true(state_load(&state, unit_file("s.json", STATE("3", "0")), "c1", &msg) < 0);
	assert_true(state_load(&state, unit_file("s.json", STATE("1", "-5")), "c1", &msg) < 0);
	for (int length = (int)strlen(text) - 1; length >= 0; length -= 7) {
		text[length] = '\0';
		assert_int_equal(state_load(&state, unit_file("s.json", text), "c1", &msg),
				 -EBADMSG);
	}
}

static void a_state_of_version_2_is_saved_whole(void **unused)
{
	struct state state = {
		.proven = { .plan.n_bands = 2,
			    .n_opps = 2,
			    .khz = { 408000, 600000 },
			    .wear_v = 0.03 },
		.n_interrupted = 2,
		.trial_guard_v = 0.025,
		.has_history = true,
		.baseline = { .voltage_v = 1.1, .temperature_c = 41, .values = { NAN, 805 } },
	};
	struct state found;

	state.proven.plan.bands[0] = (struct vfcal_band){ -40000, 0, { 800000, 900000 } };
	state.proven.plan.bands[1] = (struct vfcal_band){ 0, 9000, { 810000, 910000 } };
	assert_int_equal(state_save(&state, "state.json", "c1", &msg), 0);
	assert_int_equal(state_load(&found, "state.json", "c1", &msg), 0);
	assert_memory_equal(&found.proven.plan, &state.proven.plan, sizeof(state.proven.plan));
	assert_true(found.proven.khz[1] == 600000 && found.proven.wear_v == 0.03);
	assert_true(found.n_interrupted == 2 && found.trial_guard_v == 0.025 && found.has_history);
	assert_true(found.baseline.voltage_v == 1.1 && found.baseline.temperature_c == 41);
	assert_true(isnan(found.baseline.values[0]) && found.baseline.values[1] == 805);

	state.proven.plan.bands[1].low_mc = 1;
	assert_int_equal(state_save(&state, "state.json", "c1", &msg), 0);
	assert_int_equal(state_load(&found, "state.json", "c1", &msg), -EBADMSG);
}

static void add(struct history *history, double time_s, const char *boot, double awake_s,
		double since_s)
{
	const struct history_clock clock = { boot, awake_s, since_s };

	assert_int_equal(history_add(history, &domain, &(struct record){ time_s }, &clock, &msg),
			 0);
}

static struct record last_record(struct history *history)
{
	struct record *records, last;
	size_t n;

	assert_int_equal(history_records(history, &domain, &records, &n, &msg), 0);
	last = records[n - 1];
	free(records);
	return last;
}

static void only_powered_time_is_watched(void **unused)
{
	struct history *history;

	assert_int_equal(history_open(&history, NULL, true, &msg), 0);
	add(history, 1.8e9, "b1", 30, NAN);
	add(history, 1.8e9 + 1000, "b1", 1030, 1000);
	/* Suspended for 5000 s; the daemon restarted; and the board shelved, then up for 20 s. */
	add(history, 1.8e9 + 7000, "b1", 2030, 6000);
	add(history, 1.8e9 + 7500, "b1", 2530, NAN);
	add(history, 1.9e9, "b2", 20, NAN);
	assert_near(last_record(history).watched_s, 2520, 0);
	assert_near(last_record(history).elapsed_s, 1e8, 0);
	history_close(history);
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
	add(history, 5, "b1", 40, NAN);
	assert_int_equal(history_records(history, &domain, &records, &n, &msg), 0);
	assert_int_equal(n, 2);
	assert_true(records->corrected_ps == 805 && isnan(records->aging_ps));
	assert_near(records->values[layout_path(0)], 612.5, 0);
	assert_near(records[1].watched_s, 0, 0);
	free(records);
	history_close(history);

	run_sql("v1.db", "PRAGMA user_version = 3");
	assert_true(history_open(&history, "v1.db", true, &msg) < 0);
	assert_non_null(strstr(msg.text, "version"));
}

/* The powered days in a version 1 history with records on @days, and a start on @start_day. */
static double migrated_days(const double *days, size_t n, double start_day)
{
	double found[2];

	unlink("old.db");
	run_sql("old.db", history_v1);
	for (size_t i = 0; i < n; i++) {
		char *sql = xasprintf("INSERT INTO calibration (chip, time_s, watched_s)\n"
				      "VALUES ('c''1', 1.8e9 + %g * 86400, %g * 86400);\n"
				      "UPDATE event SET time_s = 1.8e9 + %g * 86400",
				      days[i], days[i], start_day);

		run_sql("old.db", sql);
		free(sql);
	}
	/* A reader, who cannot change the file, must see what a writer then stores. */
	for (int writable = 0; writable < 2; writable++) {
		struct history *history;

		assert_int_equal(history_open(&history, "old.db", writable, &msg), 0);
		assert_near(last_record(history).elapsed_s, days[n - 1] * 86400, 1e-3);
		found[writable] = last_record(history).watched_s / 86400;
		history_close(history);
	}
	assert_near(found[0], found[1], 0);
	return found[0];
}

static void version_1_loses_its_time_off_and_no_other(void **unused)
{
	assert_near(migrated_days((double[]){ 365 }, 1, 0), 0, 0);
	assert_near(migrated_days((double[]){ 1, 2, 62, 63 }, 4, 0), 3, 0);
	assert_near(migrated_days((double[]){ 1, 2, 3 }, 3, 2), 2, 0);
	assert_near(migrated_days((double[]){ 7, 14, 28, 35 }, 4, 0), 35, 0);
	assert_near(migrated_days((double[]){ 365, 730 }, 2, 0), 0, 0);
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
		add(history, day, "b1", day, 1);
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
		cmocka_unit_test(a_state_of_version_2_is_saved_whole),
		cmocka_unit_test(only_powered_time_is_watched),
		cmocka_unit_test(version_1_loses_its_time_off_and_no_other),
		cmocka_unit_test(the_history_is_bounded_and_still_covers_the_whole_life),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
