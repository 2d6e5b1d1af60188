// SPDX-License-Identifier: GPL-2.0-only
/* Run 'vfcal aging' on a log file. */
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "cli/progress.h"
#include "vfcal/aging/setup.h"
#include "vfcal/aging/view.h"
#include "vfcal/commands.h"
#include "vfcal/input.h"

#define N_RESULTS ((sizeof(struct aging_row) + sizeof(double) - 1) / sizeof(double))
#define PROGRESS_CHIPS 500

/* Where a row keeps its result, until the rows above it in the file have theirs. */
static double *result_of(const struct reading *reading, const struct layout *layout)
{
	return (double *)reading->values + layout_size(layout) + LOG_EXTRAS;
}

static void put_in_file_order(const struct aging_view *view, struct chip_reader *chips,
			      const struct chip_log *log, const struct aging *aging)
{
	const struct reading *reading;
	struct aging_row result;

	for (const struct aging_row *row = aging->rows; row < aging->rows + aging->n_rows; row++)
		memcpy(result_of(log->rows[row->source], &log->layout), row, sizeof(*row));
	while ((reading = chip_reader_next_row(chips))) {
		memcpy(&result, result_of(reading, &log->layout), sizeof(result));
		aging_view_put_row(view, reading->chip, reading->time_s, &result, &log->layout,
				   NAN);
	}
}

static void put_in_time_order(const struct aging_view *view, const struct chip_log *log,
			      const struct aging *aging)
{
	for (const struct aging_row *row = aging->rows; row < aging->rows + aging->n_rows; row++)
		aging_view_put_row(view, log->name, log->rows[row->source]->time_s, row,
				   &log->layout, NAN);
}

static int take_chips(const struct aging_setup *setup, struct chip_reader *chips,
		      struct message *msg)
{
	const struct chip_reader_info *info = chip_reader_info(chips);
	struct aging_view view;
	struct chip_rows chip;
	struct aging aging;
	int err;

	aging_view_open(&view, setup->cli, info->n_chips, info->time_unit_s);
	while ((err = chip_reader_next(chips, &chip, msg)) > 0) {
		struct chip_log log = log_of_chip(info, &chip);

		err = aging_setup_run(setup, &log, &aging, msg);
		if (err)
			break;
		aging_view_add(&view, chip.name, &aging, &log);
		if (!view.summary && setup->layout)
			put_in_file_order(&view, chips, &log, &aging);
		else if (!view.summary)
			put_in_time_order(&view, &log, &aging);
		aging_free(&aging);
		/* On a terminal, the rows themselves show progress. */
		if (view.n_chips % PROGRESS_CHIPS == 0 && !isatty(STDOUT_FILENO))
			progress_show("chips", view.n_chips, info->n_chips);
	}
	progress_end();
	return aging_view_close(&view, err, msg);
}

int aging_file(const struct cli *cli, struct message *msg)
{
	struct chip_reader *chips = NULL;
	struct aging_setup setup = {};
	int err = input_check_outputs(cli, msg) ?: aging_setup_open(&setup, cli, msg);

	if (!err)
		err = log_open(&chips, cli, setup.layout, setup.layout ? N_RESULTS : 0, msg);
	if (!err)
		err = take_chips(&setup, chips, msg);
	chip_reader_close(chips);
	aging_setup_close(&setup);
	return err;
}
