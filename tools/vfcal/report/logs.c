// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/logs.h"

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
	struct chip_reader_options options;
	void *pending_logs; /* a tree, by name */
	size_t n_chips, n_done;
	void (*take)(void *context, const struct chip_log *log);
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

/* A board that is exported twice repeats its past, which would narrow the interval. */
static void drop_repeats(struct chip_log *log)
{
	size_t bytes = layout_size(&log->layout) * sizeof(double), n = 0, first = 0;

	for (size_t i = 0; i < log->n; i++) {
		struct reading *row = log->rows[i];
		bool repeats = false;

		if (n && log->rows[n - 1]->time_s != row->time_s)
			first = n;
		for (size_t k = first; k < n && !repeats; k++)
			repeats = !memcmp(log->rows[k]->values, row->values, bytes);
		if (repeats)
			free(row);
		else
			log->rows[n++] = row;
	}
	log->n = n;
}

static void hand_over(struct log_reader *reader, struct pending_log *pending)
{
	readings_order_by_time(pending->log.rows, pending->log.n);
	if (pending->n_files_read > 1)
		drop_repeats(&pending->log);
	reader->take(reader->context, &pending->log);
	drop_rows(&pending->log);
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
	size_t bytes = sizeof(struct reading) + layout_size(&info->layout) * sizeof(double);
	struct pending_log *pending = find(reader, chip->name);
	struct chip_log *log = &pending->log;

	if (log->n && check_match(log, info, msg))
		return -EINVAL;
	*log = (struct chip_log){ pending->name,     info->file, info->layout,
				  info->time_unit_s, log->n,	 log->rows };
	for (size_t i = 0; i < chip->n; i++) {
		struct reading *row = memcpy(xcalloc(1, bytes), chip->rows[i], bytes);

		row->chip = pending->name;
		row->line = log->n;
		log->rows = xgrow(log->rows, log->n, sizeof(struct reading *));
		log->rows[log->n++] = row;
	}
	if (++pending->n_files_read < pending->n_files)
		return 0;
	hand_over(reader, pending);
	if (++reader->n_done % PROGRESS_CHIPS == 0)
		progress_show("chips", reader->n_done,
			      reader->n_chips > info->n_chips ? reader->n_chips : info->n_chips);
	return 0;
}

static int check_columns(const struct chip_reader_info *info, bool has_profile, struct message *msg)
{
	if (!has_profile && (info->has_column[VALUE_DELAY] || !info->layout.n_paths))
		return message_fail(
			msg, CLI_USAGE,
			"%s: missing --profile; only a log of rings and no delay_ps needs none",
			info->file);
	if (has_profile && !info->has_column[VALUE_DELAY])
		return message_fail(msg, -EINVAL,
				    "%s: no column delay_ps; name it in the header, or with --map",
				    info->file);
	return 0;
}

static int each_chip(struct log_reader *reader, const char *path,
		     int (*visit)(struct log_reader *reader, const struct chip_reader_info *info,
				  const struct chip_rows *chip, struct message *msg),
		     struct message *msg)
{
	struct chip_reader_info info;
	struct chip_rows chip;
	struct chip_reader *chips = NULL;
	int err = chip_reader_open(&chips, path, (const char *const[]){ "chip", NULL },
				   &reader->options, msg);

	if (!err) {
		info = *chip_reader_info(chips);
		/* The file's own copy of its name ends with it. */
		info.file = lines_name_of(path);
		err = check_columns(&info, reader->options.layout, msg);
	}
	if (!err && visit == gather && *info.unknown_ring.text)
		input_warn("%s: the lot had no %s; is this the right profile?", info.file,
			   info.unknown_ring.text);
	while (!err && (err = chip_reader_next(chips, &chip, msg)) > 0) {
		err = visit(reader, &info, &chip, msg);
		/* The file lets go of a row once it has been asked for. */
		while (chip_reader_next_row(chips))
			continue;
	}
	chip_reader_close(chips);
	return err;
}

static int count_file(struct log_reader *reader, const char *path, struct message *msg)
{
	struct stat file;

	if (!strcmp(path, "-") || (!stat(path, &file) && S_ISFIFO(file.st_mode)))
		return message_fail(msg, CLI_USAGE,
				    "%s: a pipe must be the only LOG; save it as a file first",
				    path);
	return each_chip(reader, path, count, msg);
}

int logs_read(const struct cli *cli, const struct layout *layout,
	      void (*take)(void *context, const struct chip_log *log), void *context,
	      struct message *msg)
{
	struct log_reader reader = { { .layout = layout, .is_log = true },
				     .take = take,
				     .context = context };
	struct cli_words paths = cli->operands;
	int err = input_reader_options(cli, &reader.options, msg);

	for (size_t i = 0; !err && paths.n > 1 && i < paths.n; i++)
		err = count_file(&reader, paths.words[i], msg);
	for (size_t i = 0; !err && i < paths.n; i++)
		err = each_chip(&reader, paths.words[i], gather, msg);
	progress_end();
	tdestroy(reader.pending_logs, free_pending);
	return err;
}
