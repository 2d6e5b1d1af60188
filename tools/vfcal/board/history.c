// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal history' lists past calibrations or events. */
#include <stdlib.h>

#include "base/util.h"
#include "vfcal/board/session.h"
#include "vfcal/commands.h"

#define TEXT_ROWS 20

static const struct table_column record_columns[] = {
	{ "time", COLUMN_TEXT }, { "temperature_c", 1 },  { "voltage_v", 4 }, { "raw_ps", 1 },
	{ "corrected_ps", 1 },	 { "wear_mv", 1 },	  { "margin_mv", 1 }, { "saved_pct", 1 },
	{ "ro_path0_mhz", 4 },	 { "chip", COLUMN_TEXT },
};

static const struct table_column event_columns[] = {
	{ "time", COLUMN_TEXT },
	{ "chip", COLUMN_TEXT },
	{ "kind", COLUMN_TEXT },
	{ "message", COLUMN_TEXT },
};

struct domain_history {
	const struct domain *domain;
	struct record *records;
	struct event *events;
	size_t n;
};

static void put_record(struct table_writer *writer, const struct domain *domain,
		       const struct record *record)
{
	table_put_time(writer, record->time_s);
	table_put_number(writer, record->temperature_c);
	table_put_number(writer, record->voltage_v);
	table_put_number(writer, record->raw_ps);
	table_put_number(writer, record->corrected_ps);
	table_put_number(writer, 1e3 * record->wear_v);
	table_put_number(writer, 1e3 * record->margin_v);
	table_put_number(writer, 100 * record->saved_share);
	table_put_number(writer, record->values[layout_path(0)]);
	table_put_text(writer, domain->chip_id);
}

static void put_event(struct table_writer *writer, const struct domain *domain,
		      const struct event *event)
{
	table_put_time(writer, event->time_s);
	table_put_text(writer, domain->chip_id);
	table_put_text(writer, event->kind);
	table_put_text(writer, event->message.text);
}

static void print(const struct cli *cli, const struct domain_history *listings, size_t n_listings)
{
	bool events = cli_given(cli, "events"), text = cli_format(cli) == FORMAT_TEXT;
	size_t last = (size_t)cli_number(cli, "last", text ? TEXT_ROWS : 0), hidden = 0;
	struct table_writer *writer =
		events ? cli_table(cli, event_columns, ARRAY_SIZE(event_columns)) :
			 cli_table(cli, record_columns, ARRAY_SIZE(record_columns));

	for (const struct domain_history *listing = listings; listing < listings + n_listings;
	     listing++) {
		size_t first = last && listing->n > last ? listing->n - last : 0;

		for (size_t i = first; i < listing->n; i++) {
			if (listing->events)
				put_event(writer, listing->domain, &listing->events[i]);
			else
				put_record(writer, listing->domain, &listing->records[i]);
		}
		hidden += first;
	}
	table_close(writer);
	fflush(stdout);
	if (hidden && !cli_given(cli, "last"))
		fprintf(stderr, "%zu earlier rows are left out; --last 0 shows them\n", hidden);
}

static int history_session(const struct cli *cli, struct session *session, struct message *msg)
{
	struct domain_history listings[MAX_BOARDS] = {};
	struct history *history = NULL;
	int err = cli_given(cli, "events") ? 0 :
					     session_filter(session, session_keeps_records, msg);
	size_t n = session_count(session);

	if (!err)
		err = session_history(session, &history, msg);
	for (size_t i = 0; !err && i < n; i++) {
		struct domain_history *listing = &listings[i];

		listing->domain = &session_snapshot(session, i)->domain;
		if (cli_given(cli, "events"))
			err = history_events(history, listing->domain, &listing->events,
					     &listing->n, msg);
		else
			err = history_records(history, listing->domain, &listing->records,
					      &listing->n, msg);
	}
	if (!err)
		print(cli, listings, n);
	for (size_t i = 0; i < n; i++) {
		free(listings[i].records);
		free(listings[i].events);
	}
	return err;
}

static int history(const struct cli *cli, struct message *msg)
{
	return session_run(cli, history_session, msg);
}

const struct cli_command history_command = {
	.name = "history",
	.summary = "List past calibrations, or past events",
	.examples =
		"vfcal history\nvfcal history --events\nvfcal history --format csv >history.csv",
	.options =
		(const struct cli_option[]){
			{ "events", CLI_FLAG, NULL, "list requests, faults, warnings and alarms" },
			{ "last", CLI_INTEGER, "N",
			  "rows for each domain; 0 is all (default: 20 as text)", .max = 1e9 },
			SESSION_OPTIONS,
			SESSION_PROFILE_OPTION,
			CLI_FORMAT_OPTION,
			{},
		},
	.run = history,
};
