// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/logs.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/util.h"
#include "cli/progress.h"
#include "vfcal/input.h"

#define PROGRESS_CHIPS 100

struct holder {
	char *name;
	size_t n_files, n_files_read;
	struct chip_log log;
};

struct reader {
	struct chips_options options;
	void *holders; /* a tree, by name */
	size_t n_chips, n_done;
	void (*take)(void *context, const struct chip_log *log);
	void *context;
};

static int compare_names(const void *a, const void *b)
{
	return strcmp(((const struct holder *)a)->name, ((const struct holder *)b)->name);
}

static void drop_rows(struct chip_log *log)
{
	for (size_t i = 0; i < log->n; i++)
		free(log->rows[i]);
	free(log->rows);
	log->rows = NULL;
	log->n = 0;
}

static void free_holder(void *node)
{
	struct holder *holder = node;

	drop_rows(&holder->log);
	free(holder->name);
	free(holder);
}

static struct holder *find(struct reader *reader, const char *name)
{
	struct holder **found = tfind(&(struct holder){ (char *)name }, &reader->holders,
				      compare_names);
	struct holder *holder;

	if (found)
		return *found;
	holder = xcalloc(1, sizeof(*holder));
	holder->name = xstrdup(name);
	if (!tsearch(holder, &reader->holders, compare_names))
		abort();
	reader->n_chips++;
	return holder;
}

static int count(struct reader *reader, const struct chips_facts *facts,
		 const struct chip_rows *chip, struct diag *diag)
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

static void hand_over(struct reader *reader, struct holder *holder)
{
	readings_order_by_time(holder->log.rows, holder->log.n);
	if (holder->n_files_read > 1)
		drop_repeats(&holder->log);
	reader->take(reader->context, &holder->log);
	drop_rows(&holder->log);
}

static int check_match(const struct chip_log *log, const struct chips_facts *facts,
		       struct diag *diag)
{
	if (!log->unit_s != !facts->time_unit_s)
		return diag_fail(diag, -EINVAL,
				 "%s: chip %s is in %s too, and only one of them has dates",
				 facts->file, log->name, log->file);
	if (layout_size(&log->layout) != layout_size(&facts->layout))
		return diag_fail(diag, -EINVAL, "%s: chip %s is in %s too, with other rings",
				 facts->file, log->name, log->file);
	return 0;
}

static int gather(struct reader *reader, const struct chips_facts *facts,
		  const struct chip_rows *chip, struct diag *diag)
{
	size_t bytes = sizeof(struct reading) + layout_size(&facts->layout) * sizeof(double);
	struct holder *holder = find(reader, chip->name);
	struct chip_log *log = &holder->log;

	if (log->n && check_match(log, facts, diag))
		return -EINVAL;
	*log = (struct chip_log){ holder->name,	      facts->file, facts->layout,
				  facts->time_unit_s, log->n,	   log->rows };
	for (size_t i = 0; i < chip->n; i++) {
		struct reading *row = memcpy(xcalloc(1, bytes), chip->rows[i], bytes);

		row->chip = holder->name;
		row->line = log->n;
		log->rows = xgrow(log->rows, log->n, sizeof(struct reading *));
		log->rows[log->n++] = row;
	}
	if (++holder->n_files_read < holder->n_files)
		return 0;
	hand_over(reader, holder);
	if (++reader->n_done % PROGRESS_CHIPS == 0)
		progress_show("chips", reader->n_done,
			      reader->n_chips > facts->n_chips ? reader->n_chips : facts->n_chips);
	return 0;
}

static int check_columns(const struct chips_facts *facts, bool has_profile, struct diag *diag)
{
	if (!has_profile && (facts->has_column[VALUE_DELAY] || !facts->layout.n_paths))
		return diag_fail(
			diag, CLI_USAGE,
			"%s: missing --profile; only a log of rings and no delay_ps needs none",
			facts->file);
	if (has_profile && !facts->has_column[VALUE_DELAY])
		return diag_fail(diag, -EINVAL,
				 "%s: no column delay_ps; name it in the header, or with --map",
				 facts->file);
	return 0;
}

static int each_chip(struct reader *reader, const char *path,
		     int (*visit)(struct reader *reader, const struct chips_facts *facts,
				  const struct chip_rows *chip, struct diag *diag),
		     struct diag *diag)
{
	struct chips_facts facts;
	struct chip_rows chip;
	struct chips *chips = NULL;
	int err = chips_open(&chips, path, (const char *const[]){ "chip", NULL }, &reader->options,
			     diag);

	if (!err) {
		facts = *chips_facts(chips);
		/* The file's own copy of its name ends with it. */
		facts.file = strcmp(path, "-") ? path : "standard input";
		err = check_columns(&facts, reader->options.layout, diag);
	}
	if (!err && visit == gather && *facts.stranger.text)
		field_warn("%s: the lot had no %s; is this the right profile?", facts.file,
			   facts.stranger.text);
	while (!err && (err = chips_next(chips, &chip, diag)) > 0) {
		err = visit(reader, &facts, &chip, diag);
		/* The file lets go of a row once it has been asked for. */
		while (chips_next_row(chips))
			continue;
	}
	chips_close(chips);
	return err;
}

static int count_file(struct reader *reader, const char *path, struct diag *diag)
{
	struct stat file;

	if (!strcmp(path, "-") || (!stat(path, &file) && S_ISFIFO(file.st_mode)))
		return diag_fail(diag, CLI_USAGE,
				 "%s: a pipe must be the only LOG; save it as a file first", path);
	return each_chip(reader, path, count, diag);
}

int logs_read(const struct cli *cli, const struct layout *layout,
	      void (*take)(void *context, const struct chip_log *log), void *context,
	      struct diag *diag)
{
	struct reader reader = { { .layout = layout, .is_log = true },
				 .take = take,
				 .context = context };
	struct cli_words paths = cli->operands;
	int err = field_chips_options(cli, &reader.options, diag);

	for (size_t i = 0; !err && paths.n > 1 && i < paths.n; i++)
		err = count_file(&reader, paths.words[i], diag);
	for (size_t i = 0; !err && i < paths.n; i++)
		err = each_chip(&reader, paths.words[i], gather, diag);
	progress_end();
	tdestroy(reader.holders, free_holder);
	return err;
}
