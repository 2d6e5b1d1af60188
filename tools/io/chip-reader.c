// SPDX-License-Identifier: GPL-2.0-only
#include "io/chip-reader.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/time-column.h"

struct chip_entry {
	char *name;
	size_t n_rows, n_read;
	struct reading **rows;
	bool handed_out;
};

struct held_row {
	struct held_row *next;
	struct chip_entry *chip;
	struct reading *row;
};

struct chip_reader {
	struct chip_reader_info info;
	struct csv_reader *csv;
	struct reading_columns columns;
	struct time_column time;
	size_t row_bytes, n_handed_out, n_held;
	struct chip_entry **list, *latest;
	void *by_name;
	/* The rows from @oldest up to @unseen are done with. */
	struct held_row *oldest, *unseen, **end;
};

static int compare_names(const void *a, const void *b)
{
	return strcmp(((const struct chip_entry *)a)->name, ((const struct chip_entry *)b)->name);
}

static struct chip_entry *find_chip(struct chip_reader *reader, const char *name)
{
	struct chip_entry key = { .name = (char *)name }, **found;

	if (reader->latest && !strcmp(reader->latest->name, name))
		return reader->latest;
	found = tfind(&key, &reader->by_name, compare_names);
	reader->latest = found ? *found : NULL;
	return reader->latest;
}

static struct chip_entry *add_chip(struct chip_reader *reader, const char *name)
{
	struct chip_entry *chip = xcalloc(1, sizeof(*chip) + strlen(name) + 1);

	chip->name = memcpy(chip + 1, name, strlen(name) + 1);
	reader->list = xgrow(reader->list, reader->info.n_chips, sizeof(struct chip_entry *));
	reader->list[reader->info.n_chips++] = chip;
	tsearch(chip, &reader->by_name, compare_names);
	return chip;
}

static int parse_row(struct chip_reader *reader, struct reading *row, struct message *msg)
{
	int err = reading_parse(row, reader->csv, &reader->columns, msg);

	if (!err && reader->columns.is_log)
		err = time_column_read(&reader->time, reader->csv, &row->time_s, msg);
	return err;
}

static int count_rows(struct chip_reader *reader, struct message *msg)
{
	struct reading *row = xcalloc(1, reader->row_bytes);
	int err;

	while ((err = csv_next(reader->csv, msg)) > 0) {
		const char *name = csv_text(reader->csv, reader->columns.chip);

		err = parse_row(reader, row, msg);
		if (err)
			break;
		(find_chip(reader, name) ?: add_chip(reader, name))->n_rows++;
		reader->info.n_rows++;
	}
	free(row);
	if (!err && !reader->info.n_rows)
		return csv_fail(reader->csv, -1, msg, "no rows below the header");
	return err ?: time_column_check(&reader->time, msg);
}

static void find_unknown_ring(struct chip_reader *reader)
{
	for (size_t i = csv_width(reader->csv); i--;) {
		const char *name = csv_column_name(reader->csv, i);
		struct layout wider = reader->info.layout;

		if (layout_add(&wider, name) || layout_size(&wider) > reader->columns.n_values)
			snprintf(reader->info.unknown_ring.text, sizeof(struct value_name), "%s",
				 name);
	}
}

static int find_columns(struct chip_reader *reader, const struct chip_reader_options *options,
			struct message *msg)
{
	struct chip_reader_info *info = &reader->info;
	int err = 0;

	if (options->layout)
		info->layout = *options->layout;
	else
		err = reading_layout(&info->layout, reader->csv, msg);
	if (!err && options->is_log)
		err = time_column_find(&reader->time, reader->csv, msg);
	reading_columns_find(&reader->columns, reader->csv, &info->layout);
	reader->columns.is_log = options->is_log;
	reader->columns.age = -1;
	reader->time.order = options->date_order;
	for (size_t i = 0; i < reader->columns.n_values; i++)
		info->has_column[i] = reader->columns.values[i] >= 0;
	find_unknown_ring(reader);
	info->file = csv_file_name(reader->csv);
	info->time_unit_s = reader->time.unit_s;
	reader->row_bytes = sizeof(struct reading) +
			    (reader->columns.n_values + options->n_results) * sizeof(double);
	return err;
}

int chip_reader_open(struct chip_reader **reader, const char *path, const char *const *required,
		     const struct chip_reader_options *options, struct message *msg)
{
	struct csv_options csv_options = options->csv;
	struct chip_reader *made = xcalloc(1, sizeof(*made));
	int err;

	made->end = &made->oldest;
	csv_options.twice = true;
	err = csv_open_with(&made->csv, path, required, &csv_options, msg);
	if (!err)
		err = find_columns(made, options, msg);
	if (!err)
		err = count_rows(made, msg);
	if (!err)
		err = csv_rewind(made->csv, msg);
	if (err)
		chip_reader_close(made);
	*reader = err ? NULL : made;
	return err;
}

static void drop_rows(struct chip_reader *reader, const struct held_row *until)
{
	while (reader->oldest != until) {
		struct held_row *held = reader->oldest;

		reader->oldest = held->next;
		reader->n_held--;
		free(held);
	}
	if (!reader->oldest)
		reader->end = &reader->oldest;
}

static void free_chip(void *chip)
{
	free(((struct chip_entry *)chip)->rows);
	free(chip);
}

void chip_reader_close(struct chip_reader *reader)
{
	if (!reader)
		return;
	drop_rows(reader, NULL);
	tdestroy(reader->by_name, free_chip);
	free(reader->list);
	csv_close(reader->csv);
	free(reader);
}

const struct chip_reader_info *chip_reader_info(const struct chip_reader *reader)
{
	return &reader->info;
}

static int hold_row(struct chip_reader *reader, struct message *msg)
{
	int got = csv_next(reader->csv, msg);
	struct held_row *held;
	struct chip_entry *chip;

	if (got < 0)
		return got;
	chip = got ? find_chip(reader, csv_text(reader->csv, reader->columns.chip)) : NULL;
	if (!chip || chip->n_read == chip->n_rows)
		return csv_fail(reader->csv, -1, msg, "the file changed while it was read");
	if (reader->n_held == READINGS_MAX_ROWS)
		return csv_fail(reader->csv, -1, msg,
				"more than %d rows of unfinished chips; sort the file by chip",
				READINGS_MAX_ROWS);

	held = xcalloc(1, sizeof(*held) + reader->row_bytes);
	*held = (struct held_row){ .chip = chip, .row = (struct reading *)(held + 1) };
	held->row->chip = chip->name;
	*reader->end = held;
	reader->end = &held->next;
	reader->n_held++;
	if (!reader->unseen)
		reader->unseen = held;
	if (!chip->rows)
		chip->rows = xcalloc(chip->n_rows, sizeof(struct reading *));
	chip->rows[chip->n_read++] = held->row;
	return parse_row(reader, held->row, msg);
}

int chip_reader_next(struct chip_reader *reader, struct chip_rows *chip, struct message *msg)
{
	struct chip_entry *next;

	while (chip_reader_next_row(reader))
		;
	drop_rows(reader, reader->unseen);
	if (reader->n_handed_out) {
		struct chip_entry *last = reader->list[reader->n_handed_out - 1];

		free(last->rows);
		last->rows = NULL;
	}
	if (reader->n_handed_out == reader->info.n_chips)
		return 0;

	next = reader->list[reader->n_handed_out++];
	while (next->n_read < next->n_rows) {
		int err = hold_row(reader, msg);

		if (err)
			return err;
	}
	next->handed_out = true;
	*chip = (struct chip_rows){ next->name, next->n_rows, next->rows };
	return 1;
}

const struct reading *chip_reader_next_row(struct chip_reader *reader)
{
	const struct held_row *held = reader->unseen;

	if (!held || !held->chip->handed_out)
		return NULL;
	reader->unseen = held->next;
	return held->row;
}
