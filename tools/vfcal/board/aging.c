// SPDX-License-Identifier: GPL-2.0-only
/* vfcal aging, with no file: the board's own history. */
#include <stdlib.h>

#include "base/util.h"
#include "vfcal/board/link.h"
#include "vfcal/commands.h"

static const struct report_column columns[] = {
	{ "chip", REPORT_TEXT }, { "time", REPORT_TEXT }, { "voltage_v", 4 },
	{ "temperature_c", 1 },	 { "corrected_ps", 1 },	  { "aging_ps", 1 },
	{ "raw_ps", 1 },	 { "wear_mv", 1 },
};

static int aging_link(const struct cli *cli, struct link *link, struct diag *diag)
{
	struct history *history;
	struct report *report;
	int err = link_history(link, &history, diag);

	if (err)
		return err;
	report = cli_report(cli, columns, ARRAY_SIZE(columns));
	for (size_t i = 0; !err && i < link_count(link); i++) {
		const struct domain *domain = &link_snapshot(link, i)->domain;
		struct record *records;
		size_t n;

		err = history_records(history, domain, &records, &n, diag);
		for (const struct record *record = records; !err && record < records + n;
		     record++) {
			report_text(report, domain->chip_id);
			report_time(report, record->time_s);
			report_number(report, record->voltage_v);
			report_number(report, record->temperature_c);
			report_number(report, record->corrected_ps);
			report_number(report, record->aging_ps);
			report_number(report, record->raw_ps);
			report_number(report, 1e3 * record->wear_v);
		}
		free(records);
	}
	report_close(report);
	return err;
}

int board_aging(const struct cli *cli, struct diag *diag)
{
	return link_with(cli, aging_link, diag);
}
