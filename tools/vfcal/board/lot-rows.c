// SPDX-License-Identifier: GPL-2.0-only
/* vfcal calibrate --lot: a board's sweep, added to a lot. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/memfile.h"
#include "base/util.h"
#include "io/readings-file.h"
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

static int check_domain(const struct cli *cli, const struct snapshot *now, struct diag *diag)
{
	const struct sample *point = now->sweep.points;

	if (isnan(point->voltage_v))
		return diag_fail(diag, -EINVAL, "a lot needs the voltage of %s; see 'vfcal doctor'",
				 now->domain.name);
	if (isnan(lot_c(cli, now)))
		return diag_fail(diag, -EINVAL, "%s has no thermometer; give --temperature",
				 now->domain.name);
	if (fabs(lot_c(cli, now) - point->temperature_c) > MAX_OFF_C)
		return diag_fail(diag, -ERANGE, "the chip reads %.0f C, not %g C; let it settle",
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
		report_text(rows->report, now->domain.chip_id);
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
static int check_repeats(const struct cli *cli, const struct link *link, const char *path,
			 struct diag *diag)
{
	static const char *const required[] = { "chip", "voltage_v", "temperature_c", NULL };
	struct readings lot;
	int err = readings_load(&lot, path, required, diag);

	if (err)
		return err;
	for (size_t i = 0; !err && i < lot.n * link_count(link); i++) {
		const struct snapshot *now = link_snapshot(link, i % link_count(link));
		const struct reading *row = lot.rows[i / link_count(link)];

		if (repeats(row, now, lot_c(cli, now)))
			err = diag_fail(
				diag, -EEXIST,
				"%s:%zu: this chip is here at %g C already; remove its rows first",
				path, row->line, row->temperature_c);
	}
	readings_free(&lot);
	return err;
}

/* @rows begins with its header. */
static int append(const struct cli *cli, const struct link *link, const char *old, const char *rows,
		  struct diag *diag)
{
	const char *path = cli_text(cli, "lot", NULL);
	const char *header = old + (strncmp(old, BOM, strlen(BOM)) ? 0 : strlen(BOM));
	size_t width = strcspn(rows, "\n");
	char *both;
	int err;

	if (strcspn(header, "\r\n") != width || strncmp(header, rows, width) != 0)
		return diag_fail(diag, -EINVAL,
				 "%s:1: not the columns that this board writes; give a new file",
				 path);
	err = header[width + strspn(header + width, "\r\n")] ?
		      check_repeats(cli, link, path, diag) :
		      0;
	if (err)
		return err;
	both = xasprintf("%s%s", old, rows + width + (old[strlen(old) - 1] == '\n'));
	err = file_replace(path, both, diag);
	free(both);
	return err;
}

static int store_rows(const struct cli *cli, const struct link *link, const char *rows,
		      struct diag *diag)
{
	const char *path = cli_text(cli, "lot", NULL);
	size_t length = 0;
	char *old = NULL;
	int err;

	if (!strcmp(path, "-")) {
		fputs(rows, stdout);
		return 0;
	}
	err = file_read(path, MAX_LOT_BYTES, &old, &length, diag);
	if (err == -ENOENT || (!err && !length))
		err = file_replace(path, rows, diag);
	else if (!err && strlen(old) != length)
		err = diag_fail(diag, -EINVAL, "%s:1: not plain text; save it as UTF-8", path);
	else if (!err)
		err = append(cli, link, old, rows, diag);
	free(old);
	return err;
}

int lot_rows_add(const struct cli *cli, const struct link *link, struct diag *diag)
{
	struct rows rows;
	struct draft draft;
	char *text;
	int err = 0;

	for (size_t i = 0; !err && i < link_count(link); i++)
		err = check_domain(cli, link_snapshot(link, i), diag);
	if (err)
		return err;
	rows_open(&rows, draft_open(&draft), FORMAT_CSV, link, ROWS_OF_LOT);
	for (size_t i = 0; i < link_count(link); i++)
		put_domain(&rows, link_snapshot(link, i), lot_c(cli, link_snapshot(link, i)));
	report_close(rows.report);
	text = draft_close(&draft);
	err = store_rows(cli, link, text, diag);
	free(text);
	return err;
}
