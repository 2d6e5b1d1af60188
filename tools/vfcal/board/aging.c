// SPDX-License-Identifier: GPL-2.0-only
/* Run 'vfcal aging' with no file, on the board's own history. */
#include "vfcal/board/aging.h"

#include "base/util.h"
#include "vfcal/commands.h"

int board_aging_find(struct board_aging *aging, struct session *session, size_t domain,
		     struct message *msg)
{
	const struct snapshot *now = session_snapshot(session, domain);
	struct history *history;
	int err;

	*aging = (struct board_aging){ now->domain.chip_id };
	err = session_history(session, &history, msg);
	if (!err)
		err = history_records(history, &now->domain, &aging->records, &aging->n, msg);
	if (err)
		return err;
	if (!snapshot_ages_by_self_test(now))
		board_aging_of_rings(aging, &now->domain.layout);
	else if (!board_aging_of_self_test(aging, &now->domain.fuses))
		message_set(&aging->note, "no calibration had a profile; name one in " CONFIG_PATH);
	return 0;
}

static int aging_session(const struct cli *cli, struct session *session, struct message *msg)
{
	struct board_aging agings[MAX_BOARDS] = {};
	struct aging_view view;
	int err = session_filter(session, session_measures, msg);

	for (size_t i = 0; !err && i < session_count(session); i++)
		err = board_aging_find(&agings[i], session, i, msg);
	if (!err) {
		aging_view_open(&view, cli);
		for (size_t i = 0; i < session_count(session); i++)
			aging_view_add(&view, &agings[i]);
		err = aging_view_close(&view, 0, msg);
	}
	for (size_t i = 0; i < session_count(session); i++)
		board_aging_free(&agings[i]);
	return err;
}

int board_aging(const struct cli *cli, struct message *msg)
{
	static const char *const of_files[] = { "method", "sensor-wear", "date-order", "map" };

	for (size_t i = 0; i < ARRAY_SIZE(of_files); i++)
		if (cli_given(cli, of_files[i]))
			return message_fail(msg, CLI_USAGE, "--%s needs LOG", of_files[i]);
	return session_run(cli, aging_session, msg);
}
