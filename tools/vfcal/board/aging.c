// SPDX-License-Identifier: GPL-2.0-only
/* Run 'vfcal aging' with no file, on the board's own history. */
#include "vfcal/board/aging.h"

#include <stdlib.h>

#include "base/util.h"
#include "vfcal/aging/setup.h"
#include "vfcal/aging/view.h"
#include "vfcal/commands.h"

int board_aging_find(struct board_aging *board, struct session *session, size_t domain,
		     struct message *msg)
{
	const struct snapshot *now = session_snapshot(session, domain);
	struct history *history;
	int err;

	*board = (struct board_aging){};
	err = session_history(session, &history, msg);
	if (!err)
		err = history_records(history, &now->domain, &board->records, &board->n, msg);
	if (err)
		return err;
	if (snapshot_ages_by_self_test(now))
		board_aging_of_self_test(&board->aging, board->records, board->n,
					 &now->domain.fuses);
	else
		board_aging_of_rings(&board->aging, board->records, board->n, &now->domain.layout);
	return 0;
}

void board_aging_free(struct board_aging *board)
{
	free(board->records);
	aging_free(&board->aging);
}

static void put_board(struct aging_view *view, const struct domain *domain,
		      const struct board_aging *board)
{
	aging_view_add(view, domain->chip_id, &board->aging, NULL);
	for (size_t i = 0; !view->summary && i < board->n; i++)
		aging_view_put_row(view, domain->chip_id, board->records[i].time_s,
				   &board->aging.rows[i], &domain->layout,
				   board->records[i].wear_v);
}

static int aging_session(const struct cli *cli, struct session *session, struct message *msg)
{
	int err = session_filter(session, session_measures, msg);
	size_t n = session_count(session);
	struct board_aging *boards = xcalloc(n + 1, sizeof(*boards));
	struct aging_view view;

	for (size_t i = 0; !err && i < n; i++)
		err = board_aging_find(&boards[i], session, i, msg);
	if (!err) {
		aging_view_open(&view, cli, n, 0);
		for (size_t i = 0; i < n; i++)
			put_board(&view, &session_snapshot(session, i)->domain, &boards[i]);
		err = aging_view_close(&view, 0, msg);
	}
	for (size_t i = 0; i < n; i++)
		board_aging_free(&boards[i]);
	free(boards);
	return err;
}

int board_aging(const struct cli *cli, struct message *msg)
{
	return aging_setup_refuse(cli, msg) ?: session_run(cli, aging_session, msg);
}
