// SPDX-License-Identifier: GPL-2.0-only
/* A board's history, as a log for vfcal aging. */
#include <math.h>
#include <stdlib.h>

#include "base/memfile.h"
#include "vfcal/board/rows.h"
#include "vfcal/export/export.h"

struct past {
	size_t n;
	struct record *records;
};

static void put_domain(struct rows *rows, const struct domain *domain, const struct past *past)
{
	for (const struct record *record = past->records; record < past->records + past->n;
	     record++) {
		const struct record *last = &past->records[past->n - 1];

		/* Counted back from the last, as a board's clock may have been wrong, or reset. */
		report_text(rows->report, domain->chip_id);
		report_time(rows->report,
			    round(last->time_s - (last->watched_s - record->watched_s)));
		rows_put(rows, &domain->layout, record->voltage_v, record->temperature_c,
			 record->values);
	}
}

static void put_log(FILE *out, const struct cli *cli, const struct link *link,
		    const struct past *pasts)
{
	struct rows rows;

	rows_open(&rows, out, cli_given(cli, "format") ? cli_format(cli) : FORMAT_CSV, link,
		  ROWS_OF_LOG);
	for (size_t i = 0; i < link_count(link); i++)
		put_domain(&rows, &link_snapshot(link, i)->domain, &pasts[i]);
	report_close(rows.report);
}

static int save_log(const struct cli *cli, const struct link *link, const struct past *pasts,
		    struct diag *diag)
{
	struct draft draft;

	put_log(draft_open(&draft), cli, link, pasts);
	return draft_save(&draft, NULL, cli_text(cli, "output", NULL), diag);
}

int export_log(const struct cli *cli, struct link *link, struct diag *diag)
{
	struct past pasts[MAX_BOARDS] = {};
	struct history *history = NULL;
	int err = link_sift(link, link_measures, diag) ?: link_history(link, &history, diag);
	size_t n = 0;

	for (size_t i = 0; !err && i < link_count(link); i++) {
		err = history_records(history, &link_snapshot(link, i)->domain, &pasts[i].records,
				      &pasts[i].n, diag);
		n += pasts[i].n;
	}
	if (!err && !n)
		err = diag_fail(diag, -ENOENT,
				"this chip has no history yet; run 'vfcal calibrate'");
	if (!err && cli_given(cli, "output"))
		err = save_log(cli, link, pasts, diag);
	else if (!err)
		put_log(stdout, cli, link, pasts);
	for (size_t i = 0; i < link_count(link); i++)
		free(pasts[i].records);
	return err;
}
