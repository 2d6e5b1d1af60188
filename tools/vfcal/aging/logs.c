// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/aging/logs.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/util.h"
#include "cli/progress.h"
#include "io/lines.h"
#include "vfcal/input.h"

#define PROGRESS_CHIPS 100

struct pending_log {
	char *name;
	size_t n_files, n_files_read;
	struct chip_log log;
};

struct log_reader {
	const struct cli *cli;
	const struct layout *layout;
	bool quiet;
	void *pending_logs; /* a tree, by name */
	size_t n_chips, n_done;
	chip_log_fn *take;
	void *context;
};

static int compare_names(const void *a, const void *b)
{
	return strcmp(((const struct pending_log *)a)->name, ((const struct pending_log *)b)->name);
}

static void drop_rows(struct chip_log *log)
{
	for (size_t i = 0; i < log->n; i++)
		free(log->rows[i]);
	free(log->rows);
	log->rows = NULL;
	log->n = 0;
}

static void free_pending(void *node)
{
	struct pending_log *pending = node;

	drop_rows(&pending->log);
	free(pending->name);
	free(pending);
}

static struct pending_log *find(struct log_reader *reader, const char *name)
{
	struct pending_log **found = tfind(&(struct pending_log){ (char *)name },
					   &reader->pending_logs, compare_names);
	struct pending_log *pending;

	if (found)
		return *found;
	pending = xcalloc(1, sizeof(*pending));
	pending->name = xstrdup(name);
	if (!tsearch(pending, &reader->pending_logs, compare_names))
		abort();
	reader->n_chips++;
	return pending;
}

static int count(struct log_reader *reader, const struct chip_reader_info *info,
		 const struct chip_rows *chip, struct message *msg)
{
	find(reader, chip->name)->n_files++;
	return 0;
}

static int compare_rows(const void *x, const void *y, void *rows)
{
	size_t a = *(const size_t *)x, b = *(const size_t *)y;
	struct reading **row = rows;

	if (row[a]->time_s != row[b]->time_s)
		return row[a]->time_s > row[b]->time_s ? 1 : -1;
	return (a > b) - (a < b);
}

/* A board that is exported twice repeats its past, which would narrow the interval. */
static void drop_repeats(struct chip_log *log)
{
	size_t bytes = layout_size(&log->layout) * sizeof(double), n = 0, first = 0;
	size_t *order = xcalloc(log->n, sizeof(size_t));
	struct reading **rows = log->rows;

	for (size_t i = 0; i < log->n; i++)
		order[i] = i;
	qsort_r(order, log->n, sizeof(size_t), compare_rows, rows);
	for (size_t i = 0; i < log->n; i++) {
		struct reading **row = &rows[order[i]];

		if (rows[order[first]]->time_s != (*row)->time_s)
			first = i;
		for (size_t k = first; k < i && *row; k++) {
			if (rows[order[k]] &&
			    !memcmp(rows[order[k]]->values, (*row)->values, bytes)) {
				free(*row);
				*row = NULL;
			}
		}
	}
	for (size_t i = 0; i < log->n; i++)
		if (rows[i])
			rows[n++] = rows[i];
	log->n = n;
	free(order);
}

static int hand_over(struct log_reader *reader, struct pending_log *pending, struct message *msg)
{
	int err;

	if (pending->n_files_read > 1)
		drop_repeats(&pending->log);
	err = reader->take(reader->context, &pending->log, msg);
	drop_rows(&pending->log);
	return err;
}

struct chip_log log_of_chip(const struct chip_reader_info *info, const struct chip_rows *chip)
{
	struct chip_log log = { chip->name,	   info->file,	 info->layout,
				info->time_unit_s, .n = chip->n, .rows = chip->rows };

	for (size_t i = LOG_EXTRAS; i--;)
		if (info->has_extra[i])
			log.powered = layout_size(&info->layout) + i;
	return log;
}

static int check_match(const struct chip_log *log, const struct chip_reader_info *info,
		       struct message *msg)
{
	if (!log->unit_s != !info->time_unit_s)
		return message_fail(msg, -EINVAL,
				    "%s: chip %s is in %s too, and only one of them has dates",
				    info->file, log->name, log->file);
	if (layout_size(&log->layout) != layout_size(&info->layout))
		return message_fail(msg, -EINVAL, "%s: chip %s is in %s too, with other rings",
				    info->file, log->name, log->file);
	return 0;
}

static int gather(struct log_reader *reader, const struct chip_reader_info *info,
		  const struct chip_rows *chip, struct message *msg)
{
	size_t bytes = sizeof(struct reading) +
		       (layout_size(&info->layout) + LOG_EXTRAS) * sizeof(double);
	struct pending_log *pending = find(reader, chip->name);
	struct chip_log *log = &pending->log;

	if (log->n && check_match(log, info, msg))
		return -EINVAL;
	*log = log_of_chip(info, &(struct chip_rows){ pending->name, log->n, log->rows });
	for (size_t i = 0; i < chip->n; i++) {
		struct reading *row = memcpy(xcalloc(1, bytes), chip->rows[i], bytes);

		row->chip = pending->name;
		log->rows = xgrow(log->rows, log->n, sizeof(struct reading *));
		log->rows[log->n++] = row;
	}
	if (++pending->n_files_read < pending->n_files)
		return 0;
	if (++reader->n_done % PROGRESS_CHIPS == 0 && !reader->quiet)
		progress_show("chips", reader->n_done,
			      reader->n_chips > info->n_chips ? reader->n_chips : info->n_chips);
	return hand_over(reader, pending, msg);
}

static int check_columns(const struct chip_reader_info *info, bool has_profile, struct message *msg)
{
	/* Delays are corrected far better by their lot, so to leave it out is a slip. */
	if (!has_profile && (info->has_column[VALUE_DELAY] || !info->layout.n_paths))
		return message_fail(
			msg, CLI_USAGE,
			"%s: missing --profile; only a log with ro_path0_mhz and no delay_ps needs none",
			info->file);
	return 0;
}

/* With no @path, the operands are one log. */
static int open_file(struct chip_reader **chips, const struct log_reader *reader, const char *path,
		     size_t n_results, bool quiet, struct message *msg)
{
	static const char *const extra[LOG_EXTRAS + 1] = { "powered_s", "uptime_s" };
	const char *const required[] = { reader->layout ? "delay_ps" : NULL, NULL };
	struct chip_reader_options options = { .layout = reader->layout,
					       .n_results = LOG_EXTRAS + n_results,
					       .extra = extra,
					       .is_log = true };
	int err = input_reader_options(reader->cli, &options, msg);
	const struct chip_reader_info *info;

	*chips = NULL;
	if (!path)
		input_more_files(reader->cli, &options);
	if (quiet)
		options.warn = NULL;
	if (!err)
		err = chip_reader_open(chips, path ?: reader->cli->operands.words[0], required,
				       &options, msg);
	if (err)
		return err;
	info = chip_reader_info(*chips);
	if (!quiet && *info->unknown_ring.text)
		input_warn("%s: the lot had no %s; is this the right profile?", info->file,
			   info->unknown_ring.text);
	return check_columns(info, reader->layout, msg);
}

int log_open(struct chip_reader **chips, const struct cli *cli, const struct layout *layout,
	     size_t n_results, struct message *msg)
{
	return open_file(chips, &(struct log_reader){ cli, layout }, NULL, n_results, false, msg);
}

static int each_chip(struct log_reader *reader, const char *path,
		     int (*visit)(struct log_reader *reader, const struct chip_reader_info *info,
				  const struct chip_rows *chip, struct message *msg),
		     struct message *msg)
{
	struct chip_reader_info info;
	struct chip_rows chip;
	struct chip_reader *chips;
	int err = open_file(&chips, reader, path, 0, reader->quiet || visit != gather, msg);

	if (!err) {
		info = *chip_reader_info(chips);
		/* The file's own copy of its name ends with it. */
		info.file = lines_name_of(path);
	}
	while (!err && (err = chip_reader_next(chips, &chip, msg)) > 0) {
		err = visit(reader, &info, &chip, msg);
		/* The file lets go of a row once it has been asked for. */
		while (chip_reader_next_row(chips))
			continue;
	}
	chip_reader_close(chips);
	return err;
}

static bool is_pipe(const char *path)
{
	struct stat file;

	return !strcmp(path, "-") || (!stat(path, &file) && S_ISFIFO(file.st_mode));
}

static int read_all(struct log_reader *reader, struct message *msg)
{
	struct cli_words paths = reader->cli->operands;
	int err = 0;

	for (size_t i = 0; (paths.n > 1 || reader->quiet) && i < paths.n; i++)
		if (is_pipe(paths.words[i]))
			return message_fail(
				msg, CLI_USAGE,
				"%s: a pipe must be the only LOG, and can hold no control part; save it as a file first",
				paths.words[i]);
	for (size_t i = 0; !err && paths.n > 1 && i < paths.n; i++)
		err = each_chip(reader, paths.words[i], count, msg);
	for (size_t i = 0; !err && i < paths.n; i++)
		err = each_chip(reader, paths.words[i], gather, msg);
	progress_end();
	tdestroy(reader->pending_logs, free_pending);
	return err;
}

int logs_read(const struct cli *cli, const struct layout *layout, chip_log_fn *take, void *context,
	      struct message *msg)
{
	return read_all(&(struct log_reader){ cli, layout, .take = take, .context = context }, msg);
}

int logs_preview(const struct cli *cli, const struct layout *layout, chip_log_fn *take,
		 void *context, struct message *msg)
{
	return read_all(&(struct log_reader){ cli, layout, true, .take = take, .context = context },
			msg);
}
