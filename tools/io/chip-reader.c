// SPDX-License-Identifier: GPL-2.0-only
#include "io/chip-reader.h"

#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "base/util.h"
#include "io/chip-builder.h"
#include "io/datalog-csv.h"
#include "io/datalog-stdf.h"
#include "io/tally.h"

#define SECONDS_PER_HOUR 3600

/* A chip is held until all of its rows have been shown. */
struct held_chip {
	struct built_chip built;
	size_t n_shown;
	struct held_chip *previous, *next;
};

struct chip_reader {
	struct chip_reader_info info;
	struct datalog log;
	char *file;
	int *slots;
	struct chip_recipe recipe;
	struct chip_builder *builder;
	struct stored_part part;
	struct reading **rows;
	size_t next_run, shown_run, released_run, n_held_rows;
	struct held_chip *latest; /* the end of a list of all that are held */
	struct held_chip **by_run; /* NULL unless the rows of chips are mixed */
	bool has_told;
};

static int read_file(struct datalog *log, const char *path, struct message *msg)
{
	struct tester_file *file;
	int err = tester_file_open(&file, path, msg);

	if (!err)
		err = file->is_stdf ? datalog_read_stdf(log, file, msg) :
				      datalog_read_csv(log, file, msg);
	tester_file_close(file);
	return err;
}

static int find_column(const struct datalog *log, const char *name)
{
	for (size_t i = 0; i < log->n_columns; i++)
		if (log->columns[i].is_present && !strcmp(log->columns[i].name, name))
			return (int)i;
	return -1;
}

static int check_columns(const struct chip_reader *reader, const char *const *required,
			 struct message *msg)
{
	const struct datalog *log = &reader->log;
	const struct test_rule *unused = test_map_unused(&log->map);
	struct heading heading;

	if (unused)
		return message_fail(msg, -EINVAL, "%s: no column or test '%s', which --map names",
				    reader->file, unused->test);
	for (; *required; required++) {
		heading_parse(&heading, *required);
		if (heading_is_reading(&heading) && find_column(log, *required) < 0)
			return message_fail(
				msg, -EINVAL,
				"%s: no column %s; name it in the header, or with --map",
				reader->file, *required);
	}
	for (size_t i = layout_tv(&log->layout, 0, 0);
	     !log->options.layout && !log->options.as_found && i < layout_size(&log->layout); i++)
		if (find_column(log, layout_name(&log->layout, i).text) < 0)
			return message_fail(msg, -EINVAL,
					    "%s: no column %s; a sensor needs its rings a, b and c",
					    reader->file, layout_name(&log->layout, i).text);
	return 0;
}

static int check_results(const struct chip_reader *reader, struct message *msg)
{
	const struct datalog *log = &reader->log;
	const struct datalog_test *lacking = NULL;

	if (!part_store_info(log->parts)->n_chips)
		return message_fail(msg, -EINVAL, "%s: no whole parts", reader->file);
	for (size_t i = log->n_tests; i--;) {
		if (log->tests[i]->is_used && log->tests[i]->role != TEST_CONDITION)
			return 0;
		lacking = log->tests[i]->lacks ? log->tests[i] : lacking;
	}
	if (!lacking || log->options.as_found)
		return 0;
	return message_fail(
		msg, -EINVAL,
		"%s: test '%.80s' has no %s; state it with --tests, --test-voltage or --test-temperature",
		reader->file, lacking->name, lacking->lacks);
}

/* STDF has the date of each file. It is the time of a log that has no time of burn-in. */
static int find_times(struct chip_reader *reader, struct message *msg)
{
	const struct datalog *log = &reader->log;

	reader->recipe.by_date = log->options.is_log && log->has_start_times && !log->has_elapsed;
	reader->info.time_unit_s = log->has_elapsed ? log->time_unit_s ?: SECONDS_PER_HOUR : 0;
	if (log->has_dates && log->has_elapsed)
		return message_fail(msg, -EINVAL,
				    "%s: some times are dates, and others are elapsed times",
				    reader->file);
	if (log->options.is_log && log->has_untimed && !reader->recipe.by_date)
		return message_fail(
			msg, -EINVAL,
			"%s: some readings have no time; give them a column time, or hours in their names, as in RO0_1V_25C_168H",
			reader->file);
	return 0;
}

static int find_slot(struct chip_reader *reader, const struct datalog_column *column)
{
	struct chip_reader_info *info = &reader->info;
	struct chip_recipe *recipe = &reader->recipe;

	if (column->kind == COLUMN_OF_EXTRA) {
		info->has_extra[recipe->n_extras] = column->is_present;
		return (int)(recipe->n_readings + recipe->n_extras++);
	}
	if (column->kind == COLUMN_OF_OTHER) {
		if (!datalog_wants_others(&reader->log))
			return SLOT_DROPPED;
		info->others[info->n_others++] = column->name;
		return (int)recipe->n_values++;
	}
	for (size_t i = 0; i < recipe->n_readings; i++) {
		if (!strcmp(layout_name(&info->layout, i).text, column->name)) {
			info->has_column[i] = column->is_present;
			return (int)i;
		}
	}
	if (!*info->unknown_ring.text)
		snprintf(info->unknown_ring.text, sizeof(info->unknown_ring.text), "%s",
			 column->name);
	return SLOT_NONE;
}

static void prepare(struct chip_reader *reader)
{
	const struct datalog *log = &reader->log;
	const struct chip_reader_options *options = &log->options;
	const struct part_store_info *parts = part_store_info(log->parts);
	struct chip_reader_info *info = &reader->info;
	struct chip_recipe *recipe = &reader->recipe;

	info->layout = options->layout ? *options->layout : log->layout;
	info->n_chips = parts->n_chips;
	info->others = xcalloc(log->n_columns, sizeof(char *));
	reader->slots = xcalloc(log->n_columns, sizeof(int));
	recipe->slots = reader->slots;
	recipe->n_readings = layout_size(&info->layout);
	recipe->first_other = recipe->n_readings + options->n_results;
	recipe->n_values = recipe->first_other;
	recipe->retest = options->retest;
	recipe->is_log = options->is_log;
	recipe->is_tidy = log->is_tidy;
	recipe->needs_conditions = !options->is_log && !options->as_found;
	for (size_t i = 0; i < log->n_columns; i++)
		reader->slots[i] = find_slot(reader, &log->columns[i]);
	reader->builder = chip_builder_new(recipe);
	if (log->is_tidy && !options->as_found && parts->n_runs > parts->n_chips)
		reader->by_run = xcalloc(parts->n_runs, sizeof(struct held_chip *));
}

/* Build the chip whose first run is *@run, and move that on to the next chip's. */
static int build(struct chip_reader *reader, size_t *run, struct built_chip *chip,
		 struct message *msg)
{
	struct part_store *parts = reader->log.parts;
	enum part_field name = part_store_info(parts)->ids_name_chips ? PART_ID : PART_KEY;
	int err = part_store_read(parts, *run, &reader->part, msg);

	if (err)
		return err;
	chip_build(reader->builder, &reader->part, reader->part.label.fields[name], chip);
	*run = part_store_next_chip(parts, *run + 1);
	return 0;
}

static int refuse_retests(struct chip_reader *reader, struct message *msg)
{
	const char *place = reader->log.counts.n_part_records ? "part record" : "line";
	int err = 0;

	for (size_t run = 0; !err && run < part_store_info(reader->log.parts)->n_runs;) {
		struct built_chip chip = {};

		err = build(reader, &run, &chip, msg);
		if (chip.retested)
			err = message_fail(
				msg, -EINVAL,
				"%s: %s %zu retests chip %.80s of %s %zu; keep one, or choose with --retest",
				reader->file, place, chip.second_line, chip.name, place,
				chip.first_line);
		built_chip_free(&chip);
	}
	return err;
}

static int read_files(struct chip_reader *reader, const char *path, const char *const *required,
		      struct message *msg)
{
	const struct chip_reader_options *options = &reader->log.options;
	int err = read_file(&reader->log, path, msg);

	for (size_t i = 0; !err && i < options->n_more; i++)
		err = read_file(&reader->log, options->more[i], msg);
	if (err)
		return err;
	err = check_results(reader, msg) ?: check_columns(reader, required, msg);
	if (err)
		chip_reader_explain(reader, msg);
	return err ?: find_times(reader, msg);
}

int chip_reader_open(struct chip_reader **reader, const char *path, const char *const *required,
		     const struct chip_reader_options *options, struct message *msg)
{
	struct chip_reader *made = xcalloc(1, sizeof(*made));
	int err = datalog_init(&made->log, options, msg);

	made->file = options->n_more ?
			     xasprintf("%s and %zu more", lines_name_of(path), options->n_more) :
			     xstrdup(lines_name_of(path));
	made->info.file = made->file;
	if (!err)
		err = read_files(made, path, required, msg);
	if (!err)
		prepare(made);
	if (!err && options->retest == RETEST_REFUSE)
		err = refuse_retests(made, msg);
	if (err)
		chip_reader_close(made);
	*reader = err ? NULL : made;
	return err;
}

static void release(struct chip_reader *reader, struct held_chip *held)
{
	if (held->previous)
		held->previous->next = held->next;
	if (held == reader->latest)
		reader->latest = held->previous;
	else
		held->next->previous = held->previous;
	reader->n_held_rows -= held->built.n;
	built_chip_free(&held->built);
	free(held);
}

void chip_reader_close(struct chip_reader *reader)
{
	if (!reader)
		return;
	while (reader->latest)
		release(reader, reader->latest);
	chip_builder_free(reader->builder);
	datalog_free(&reader->log);
	free(reader->by_run);
	free(reader->rows);
	free(reader->slots);
	free(reader->info.others);
	free(reader->file);
	free(reader);
}

const struct chip_reader_info *chip_reader_info(const struct chip_reader *reader)
{
	return &reader->info;
}

const struct datalog *chip_reader_datalog(const struct chip_reader *reader)
{
	return &reader->log;
}

void chip_reader_explain(const struct chip_reader *reader, struct message *msg)
{
	struct message tally;

	tally_describe(&reader->log, &tally);
	if (*tally.text)
		message_set(msg, "%s [%s]", msg->text, tally.text);
}

const struct reading *chip_reader_next_row(struct chip_reader *reader)
{
	struct held_chip *held = reader->latest;

	if (!reader->by_run)
		return held && held->n_shown < held->built.n ?
			       built_chip_row(&held->built, held->n_shown++) :
			       NULL;
	for (; reader->shown_run < reader->next_run; reader->shown_run++) {
		held = reader->by_run[reader->shown_run];
		if (held && held->n_shown < held->built.n &&
		    held->built.runs[held->n_shown] == reader->shown_run)
			return built_chip_row(&held->built, held->n_shown++);
	}
	return NULL;
}

/* Nothing is freed sooner, so that the caller may look at a chip and its rows until it moves on. */
static void release_shown(struct chip_reader *reader)
{
	while (chip_reader_next_row(reader))
		;
	if (reader->latest && (!reader->by_run || !reader->latest->built.n))
		release(reader, reader->latest);
	for (; reader->by_run && reader->released_run < reader->shown_run; reader->released_run++) {
		struct held_chip *held = reader->by_run[reader->released_run];

		if (held && held->built.runs[held->built.n - 1] == reader->released_run)
			release(reader, held);
	}
}

static int hold_next(struct chip_reader *reader, struct message *msg)
{
	struct datalog_counts *counts = &reader->log.counts;
	struct built_chip built;
	struct held_chip *held;
	int err = build(reader, &reader->next_run, &built, msg);

	if (err)
		return err;
	held = xcalloc(1, sizeof(*held));
	*held = (struct held_chip){ built, .previous = reader->latest };
	if (reader->latest)
		reader->latest->next = held;
	reader->latest = held;
	reader->rows = xreallocarray(reader->rows, built.n, sizeof(struct reading *));
	for (size_t i = 0; i < built.n; i++) {
		reader->rows[i] = built_chip_row(&built, i);
		if (reader->by_run)
			reader->by_run[built.runs[i]] = held;
	}
	counts->n_retested += built.retested;
	counts->n_repeated += built.repeated;
	counts->n_failed += built.failed;
	counts->n_empty += !built.n && !built.failed;
	reader->n_held_rows += built.n;
	if (reader->n_held_rows > READINGS_MAX_ROWS)
		return message_fail(
			msg, -E2BIG,
			"%s: more than %d rows of unfinished chips; sort the file by chip",
			reader->file, READINGS_MAX_ROWS);
	return 0;
}

static void tell(struct chip_reader *reader)
{
	struct message line;

	if (reader->has_told || !reader->log.options.warn)
		return;
	reader->has_told = true;
	tally_describe(&reader->log, &line);
	if (!*line.text)
		return;
	message_prefix(&line, reader->file);
	reader->log.options.warn(line.text);
}

int chip_reader_next(struct chip_reader *reader, struct chip_rows *chip, struct message *msg)
{
	const struct built_chip *built;

	do {
		int err;

		release_shown(reader);
		if (reader->next_run == part_store_info(reader->log.parts)->n_runs) {
			tell(reader);
			return 0;
		}
		err = hold_next(reader, msg);
		if (err)
			return err;
		built = &reader->latest->built;
	} while (!built->n && reader->recipe.is_log);
	*chip = (struct chip_rows){ built->name, built->n, reader->rows,
				    built->failed && !reader->log.options.keep_failed,
				    &reader->part.label };
	return 1;
}

static int add_rows(struct readings *readings, const struct chip_rows *chip, struct message *msg)
{
	size_t size = sizeof(struct reading) + layout_size(&readings->layout) * sizeof(double);

	if (readings->n + chip->n > READINGS_MAX_ROWS)
		return message_fail(msg, -E2BIG, "%s: more than %d rows; fit fewer chips",
				    readings->file, READINGS_MAX_ROWS);
	for (size_t i = 0; !chip->failed && i < chip->n; i++) {
		struct reading *row = readings_add(readings, chip->name);
		char *name = row->chip;

		memcpy(row, chip->rows[i], size);
		row->chip = name;
		row->age_years = isnan(row->time_s) ? 0 : row->time_s / SECONDS_PER_YEAR;
	}
	return 0;
}

int chip_reader_load(struct readings *readings, const char *path,
		     const struct chip_reader_options *options, struct message *msg)
{
	struct chip_reader *reader;
	struct chip_rows chip = {};
	int err = chip_reader_open(&reader, path, (const char *const[]){ NULL },
				   options ?: &(struct chip_reader_options){}, msg);

	*readings = (struct readings){};
	if (err)
		return err;
	readings->file = xstrdup(reader->file);
	readings->layout = reader->info.layout;
	while ((err = chip_reader_next(reader, &chip, msg)) > 0 &&
	       !(err = add_rows(readings, &chip, msg)))
		;
	if (!err && !readings->n)
		err = message_fail(
			msg, -EINVAL,
			"%s: no chip has both passed and been read; see 'vfcal convert --list', and --failed",
			readings->file);
	chip_reader_close(reader);
	if (err)
		readings_free(readings);
	return err;
}
