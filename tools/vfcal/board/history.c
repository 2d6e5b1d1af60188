// SPDX-License-Identifier: GPL-2.0-only
/* vfcal history. */
#include <stdlib.h>

#include "base/util.h"
#include "vfcal/board/session.h"
#include "vfcal/commands.h"

#define TEXT_ROWS 20

static const struct report_column record_columns[] = {
	{ "time", REPORT_TEXT }, { "temperature_c", 1 },  { "voltage_v", 4 }, { "raw_ps", 1 },
	{ "corrected_ps", 1 },	 { "wear_mv", 1 },	  { "margin_mv", 1 }, { "saved_pct", 1 },
	{ "ro_path0_mhz", 4 },	 { "chip", REPORT_TEXT },
};

static const struct report_column event_columns[] = {
	{ "time", REPORT_TEXT },
	{ "chip", REPORT_TEXT },
	{ "kind", REPORT_TEXT },
	{ "message", REPORT_TEXT },
};

struct past {
	const struct domain *domain;
	struct record *records;
	struct event *events;
	size_t n;
};

static void put_record(struct report *report, const struct domain *domain,
		       const struct record *record)
{
	report_time(report, record->time_s);
	report_number(report, record->temperature_c);
	report_number(report, record->voltage_v);
	report_number(report, record->raw_ps);
	report_number(report, record->corrected_ps);
	report_number(report, 1e3 * record->wear_v);
	report_number(report, 1e3 * record->margin_v);
	report_number(report, 100 * record->saved_share);
	report_number(report, record->values[layout_path(0)]);
	report_text(report, domain->chip_id);
}

static void put_event(struct report *report, const struct domain *domain, const struct event *event)
{
	report_time(report, event->time_s);
	report_text(report, domain->chip_id);
	report_text(report, event->kind);
	report_text(report, event->message.text);
}

static void print(const struct cli *cli, const struct past *pasts, size_t n_pasts)
{
	bool events = cli_given(cli, "events"), text = cli_format(cli) == FORMAT_TEXT;
	size_t last = (size_t)cli_number(cli, "last", text ? TEXT_ROWS : 0), hidden = 0;
	struct report *report = events ?
					cli_report(cli, event_columns, ARRAY_SIZE(event_columns)) :
					cli_report(cli, record_columns, ARRAY_SIZE(record_columns));

	for (const struct past *past = pasts; past < pasts + n_pasts; past++) {
		size_t first = last && past->n > last ? past->n - last : 0;

		for (size_t i = first; i < past->n; i++) {
			if (past->events)
				put_event(report, past->domain, &past->events[i]);
			else
				put_record(report, past->domain, &past->records[i]);
		}
		hidden += first;
	}
	report_close(report);
	fflush(stdout);
	if (hidden && !cli_given(cli, "last"))
		fprintf(stderr, "%zu earlier rows are left out; --last 0 shows them\n", hidden);
}

static int history_link(const struct cli *cli, struct link *link, struct diag *diag)
{
	struct past pasts[MAX_BOARDS] = {};
	struct history *history = NULL;
	int err = cli_given(cli, "events") ? 0 : link_sift(link, link_measures, diag);
	size_t n = link_count(link);

	if (!err)
		err = link_history(link, &history, diag);
	for (size_t i = 0; !err && i < n; i++) {
		struct past *past = &pasts[i];

		past->domain = &link_snapshot(link, i)->domain;
		if (cli_given(cli, "events"))
			err = history_events(history, past->domain, &past->events, &past->n, diag);
		else
			err = history_records(history, past->domain, &past->records, &past->n,
					      diag);
	}
	if (!err)
		print(cli, pasts, n);
	for (size_t i = 0; i < n; i++) {
		free(pasts[i].records);
		free(pasts[i].events);
	}
	return err;
}

static int history(const struct cli *cli, struct diag *diag)
{
	return link_with(cli, history_link, diag);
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
			LINK_OPTIONS,
			LINK_PROFILE_OPTION,
			CLI_FORMAT_OPTION,
			{},
		},
	.run = history,
};
