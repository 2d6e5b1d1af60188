// SPDX-License-Identifier: GPL-2.0-only
/* Write a board's history as a log that 'vfcal aging' reads. */
#include <math.h>
#include <stdlib.h>

#include "base/memfile.h"
#include "vfcal/board/rows.h"
#include "vfcal/export/export.h"

struct domain_log {
	size_t n;
	struct record *records;
};

static void put_domain(struct rows *rows, const struct domain *domain, const struct domain_log *log)
{
	const struct record *dated = record_last_dated(log->records, log->n);

	for (const struct record *record = log->records; record < log->records + log->n; record++) {
		table_put_text(rows->writer, domain->chip_id);
		table_put_time(rows->writer, round(record_mended_time_s(record, dated)));
		table_put_number(rows->writer, record->watched_s);
		rows_put(rows, &domain->layout, record->voltage_v, record->temperature_c,
			 record->values);
	}
}

static void put_log(FILE *out, const struct cli *cli, const struct session *session,
		    const struct domain_log *logs)
{
	struct rows rows;

	rows_open(&rows, out, cli_given(cli, "format") ? cli_format(cli) : FORMAT_CSV, session,
		  ROWS_OF_LOG);
	for (size_t i = 0; i < session_count(session); i++)
		put_domain(&rows, &session_snapshot(session, i)->domain, &logs[i]);
	table_close(rows.writer);
}

static int save_log(const struct cli *cli, const struct session *session,
		    const struct domain_log *logs, struct message *msg)
{
	struct memfile memfile;

	put_log(memfile_open(&memfile), cli, session, logs);
	return memfile_save(&memfile, NULL, cli_text(cli, "output", NULL), msg);
}

int export_log(const struct cli *cli, struct session *session, struct message *msg)
{
	struct domain_log logs[MAX_BOARDS] = {};
	struct history *history = NULL;
	int err = session_filter(session, session_keeps_records, msg) ?:
			  session_history(session, &history, msg);
	size_t n = 0;

	for (size_t i = 0; !err && i < session_count(session); i++) {
		err = history_records(history, &session_snapshot(session, i)->domain,
				      &logs[i].records, &logs[i].n, msg);
		n += logs[i].n;
	}
	if (!err && !n)
		err = message_fail(msg, -ENOENT,
				   "this chip has no history yet; run 'vfcal calibrate'");
	if (!err && cli_given(cli, "output"))
		err = save_log(cli, session, logs, msg);
	else if (!err)
		put_log(stdout, cli, session, logs);
	for (size_t i = 0; i < session_count(session); i++)
		free(logs[i].records);
	return err;
}
