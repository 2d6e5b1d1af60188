// SPDX-License-Identifier: GPL-2.0-only
/* Run 'vfcal aging' on a log of rings with no profile. Each chip is fitted to its own readings. */
#include <stdlib.h>

#include "base/util.h"
#include "vfcal/board/aging.h"
#include "vfcal/commands.h"
#include "vfcal/input.h"

static void take_chip(struct aging_view *view, const struct chip_rows *chip,
		      const struct layout *layout)
{
	struct board_aging aging = { .chip = chip->name, .n = chip->n };

	readings_order_by_time(chip->rows, chip->n);
	aging.records = records_from_log(chip->rows, chip->n, layout);
	board_aging_of_rings(&aging, layout);
	aging_view_add(view, &aging);
	board_aging_free(&aging);
}

static int take_chips(const struct cli *cli, struct chip_reader *chips, struct message *msg)
{
	const struct chip_reader_info *info = chip_reader_info(chips);
	struct aging_view view;
	struct chip_rows chip;
	int err;

	/* Delays are corrected far better by their lot, so to leave it out is a slip. */
	if (info->has_column[VALUE_DELAY] || !info->layout.n_paths)
		return message_fail(
			msg, CLI_USAGE,
			"missing --profile; only a log with ro_path0_mhz and no delay_ps needs none");
	aging_view_open(&view, cli);
	view.time_unit_s = info->time_unit_s;
	while ((err = chip_reader_next(chips, &chip, msg)) > 0) {
		take_chip(&view, &chip, &info->layout);
		/* That lets the reader drop them. */
		while (chip_reader_next_row(chips))
			;
	}
	return aging_view_close(&view, err, msg);
}

int ring_log_aging(const struct cli *cli, struct message *msg)
{
	static const char *const required[] = { "chip", NULL };
	struct chip_reader_options options = { .is_log = true };
	struct chip_reader *chips;
	int err = input_check_outputs(cli, msg) ?: input_reader_options(cli, &options, msg);

	if (cli_given(cli, "method") || cli_given(cli, "sensor-wear"))
		return message_fail(msg, CLI_USAGE, "missing --profile");
	if (!err)
		err = chip_reader_open(&chips, cli->operands.words[0], required, &options, msg);
	if (err)
		return err;
	err = take_chips(cli, chips, msg);
	chip_reader_close(chips);
	return err;
}
