// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal calibrate --lot' appends a board's sweep to a lot file. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/memfile.h"
#include "base/util.h"
#include "io/chip-reader.h"
#include "vfcal/board/rows.h"

#define MAX_LOT_BYTES (256 << 20)
/* The thermometer's error, and some heat of the chip's own. */
#define MAX_OFF_C 10
#define SAME_V 1e-4
#define BOM "\xef\xbb\xbf"

static double lot_c(const struct cli *cli, const struct snapshot *now)
{
	return cli_number(cli, "temperature", round(now->sweep.points->temperature_c));
}

static int check_domain(const struct cli *cli, const struct snapshot *now, struct message *msg)
{
	const struct sample *point = now->sweep.points;

	if (isnan(point->voltage_v))
		return message_fail(msg, -EINVAL,
				    "a lot needs the voltage of %s; see 'vfcal doctor'",
				    now->domain.name);
	if (isnan(lot_c(cli, now)))
		return message_fail(msg, -EINVAL, "%s has no thermometer; give --temperature",
				    now->domain.name);
	if (fabs(lot_c(cli, now) - point->temperature_c) > MAX_OFF_C)
		return message_fail(msg, -ERANGE, "the chip reads %.0f C, not %g C; let it settle",
				    point->temperature_c, lot_c(cli, now));
	return 0;
}

static void put_domain(struct rows *rows, const struct snapshot *now, double temperature_c)
{
	/* A point below stock is one chip's own, and would break the lot's grid. */
	double next_v = now->steerable ?
				(now->domain.limits.stock_uv[0] - SWEEP_WELL_BELOW_UV / 2.0) / 1e6 :
				0;

	for (const struct sample *point = now->sweep.points;
	     point < now->sweep.points + now->sweep.n; point++) {
		if (point->voltage_v < next_v)
			continue;
		table_put_text(rows->writer, now->domain.chip_id);
		rows_put(rows, &now->domain.layout, point->voltage_v, temperature_c, point->values);
		next_v = point->voltage_v + SAME_V;
	}
}

static bool repeats(const struct reading *row, const struct snapshot *now, double temperature_c)
{
	bool same = false;

	for (size_t i = 0; i < now->sweep.n; i++)
		same |= fabs(row->voltage_v - now->sweep.points[i].voltage_v) < SAME_V;
	return same && fabs(row->temperature_c - temperature_c) < 0.01 &&
	       !strcmp(row->chip, now->domain.chip_id);
}

/* 'vfcal fit' would refuse a point that stands twice. */
static int check_repeats(const struct cli *cli, const struct session *session, const char *path,
			 struct message *msg)
{
	struct readings lot;
	int err = chip_reader_load(&lot, path, NULL, msg);

	if (err)
		return err;
	for (size_t i = 0; !err && i < lot.n * session_count(session); i++) {
		const struct snapshot *now = session_snapshot(session, i % session_count(session));
		const struct reading *row = lot.rows[i / session_count(session)];

		if (repeats(row, now, lot_c(cli, now)))
			err = message_fail(
				msg, -EEXIST,
				"%s:%zu: this chip is here at %g C already; remove its rows first",
				path, row->line, row->temperature_c);
	}
	readings_free(&lot);
	return err;
}

/* @rows begins with its header. */
static int append(const struct cli *cli, const struct session *session, const char *old,
		  const char *rows, struct message *msg)
{
	const char *path = cli_text(cli, "lot", NULL);
	const char *header = old + (strncmp(old, BOM, strlen(BOM)) ? 0 : strlen(BOM));
	size_t width = strcspn(rows, "\n");
	char *both;
	int err;

	if (strcspn(header, "\r\n") != width || strncmp(header, rows, width) != 0)
		return message_fail(msg, -EINVAL,
				    "%s:1: not the columns that this board writes; give a new file",
				    path);
	err = header[width + strspn(header + width, "\r\n")] ?
		      check_repeats(cli, session, path, msg) :
		      0;
	if (err)
		return err;
	both = xasprintf("%s%s", old, rows + width + (old[strlen(old) - 1] == '\n'));
	err = file_replace(path, both, msg);
	free(both);
	return err;
}

static int store_rows(const struct cli *cli, const struct session *session, const char *rows,
		      struct message *msg)
{
	const char *path = cli_text(cli, "lot", NULL);
	size_t length = 0;
	char *old = NULL;
	int err;

	if (!strcmp(path, "-")) {
		fputs(rows, stdout);
		return 0;
	}
	err = file_read(path, MAX_LOT_BYTES, &old, &length, msg);
	if (err == -ENOENT || (!err && !length))
		err = file_replace(path, rows, msg);
	else if (!err && strlen(old) != length)
		err = message_fail(msg, -EINVAL, "%s:1: not plain text; save it as UTF-8", path);
	else if (!err)
		err = append(cli, session, old, rows, msg);
	free(old);
	return err;
}

int lot_rows_add(const struct cli *cli, const struct session *session, struct message *msg)
{
	struct rows rows;
	struct memfile memfile;
	char *text;
	int err = 0;

	for (size_t i = 0; !err && i < session_count(session); i++)
		err = check_domain(cli, session_snapshot(session, i), msg);
	if (err)
		return err;
	rows_open(&rows, memfile_open(&memfile), FORMAT_CSV, session, ROWS_OF_LOT);
	for (size_t i = 0; i < session_count(session); i++)
		put_domain(&rows, session_snapshot(session, i),
			   lot_c(cli, session_snapshot(session, i)));
	table_close(rows.writer);
	text = memfile_close(&memfile);
	err = store_rows(cli, session, text, msg);
	free(text);
	return err;
}
