// SPDX-License-Identifier: GPL-2.0-only
#include "vfcald/ring-drift.h"

#include <math.h>
#include <stdlib.h>

#include "loop/host-files.h"
#include "model/aging/board-aging.h"

static void fit(struct ring_drift *known, const struct record *records, size_t n,
		const struct layout *layout)
{
	struct trend_range now_ps;
	struct aging aging;

	board_aging_of_rings(&aging, records, n, layout);
	now_ps = aging_now_ps(&aging);
	known->ring_hz = 1e12 / aging.rows[n - 1].raw_ps;
	known->aging = now_ps.best / aging_start_ps(&aging);
	known->low = now_ps.low / aging_start_ps(&aging);
	aging_free(&aging);
}

void ring_drift_update(struct ring_drift *known, const struct snapshot *now, const char *state_dir)
{
	struct history *history = NULL;
	struct record *records = NULL;
	struct message ignored; /* the loop reports a history that is in trouble */
	size_t n = 0;
	char *path;

	if (known->n_calibrations && known->n_calibrations == now->n_calibrations)
		return;
	*known = (struct ring_drift){ now->n_calibrations, NAN, NAN, NAN };
	if (snapshot_ages_by_self_test(now) || !now->sweep.n)
		return;
	path = host_files_history_path(state_dir);
	if (!history_open_now(&history, path, false, &ignored) &&
	    !history_records(history, &now->domain, &records, &n, &ignored) && n)
		fit(known, records, n, &now->domain.layout);
	history_close(history);
	free(records);
	free(path);
}
