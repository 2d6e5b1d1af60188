// SPDX-License-Identifier: GPL-2.0-only
#include "io/chip-reader.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/time-column.h"

struct chip {
	char *name;
	size_t n_rows, n_read;
	struct reading **rows;
	bool handed_out;
};

struct held_row {
	struct held_row *next;
	struct chip *chip;
	struct reading *row;
};

struct chips {
	struct chips_facts facts;
	struct sheet *sheet;
	struct reading_columns columns;
	struct time_column time;
	size_t row_bytes, n_handed_out, n_held;
	struct chip **list, *latest;
	void *by_name;
	/* The rows from @oldest up to @unseen are done with. */
	struct held_row *oldest, *unseen, **end;
};

static int compare_names(const void *a, const void *b)
{
	return strcmp(((const struct chip *)a)->name, ((const struct chip *)b)->name);
}

static struct chip *find_chip(struct chips *chips, const char *name)
{
	struct chip key = { .name = (char *)name }, **found;

	if (chips->latest && !strcmp(chips->latest->name, name))
		return chips->latest;
	found = tfind(&key, &chips->by_name, compare_names);
	chips->latest = found ? *found : NULL;
	return chips->latest;
}

static struct chip *add_chip(struct chips *chips, const char *name)
{
	struct chip *chip = xcalloc(1, sizeof(*chip) + strlen(name) + 1);

	chip->name = memcpy(chip + 1, name, strlen(name) + 1);
	chips->list = xgrow(chips->list, chips->facts.n_chips, sizeof(struct chip *));
	chips->list[chips->facts.n_chips++] = chip;
	tsearch(chip, &chips->by_name, compare_names);
	return chip;
}

static int parse_row(struct chips *chips, struct reading *row, struct diag *diag)
{
	int err = reading_parse(row, chips->sheet, &chips->columns, diag);

	if (!err && chips->columns.is_log)
		err = time_column_read(&chips->time, chips->sheet, &row->time_s, diag);
	return err;
}

static int count_rows(struct chips *chips, struct diag *diag)
{
	struct reading *row = xcalloc(1, chips->row_bytes);
	int err;

	while ((err = sheet_next(chips->sheet, diag)) > 0) {
		const char *name = sheet_text(chips->sheet, chips->columns.chip);

		err = parse_row(chips, row, diag);
		if (err)
			break;
		(find_chip(chips, name) ?: add_chip(chips, name))->n_rows++;
		chips->facts.n_rows++;
	}
	free(row);
	if (!err && !chips->facts.n_rows)
		return sheet_fail(chips->sheet, -1, diag, "no rows below the header");
	return err ?: time_column_check(&chips->time, diag);
}

static void find_stranger(struct chips *chips)
{
	for (size_t i = sheet_width(chips->sheet); i--;) {
		const char *name = sheet_column_name(chips->sheet, i);
		struct layout wider = chips->facts.layout;

		if (layout_add(&wider, name) || layout_size(&wider) > chips->columns.n_values)
			snprintf(chips->facts.stranger.text, sizeof(struct value_name), "%s", name);
	}
}

static int find_columns(struct chips *chips, const struct chips_options *options, struct diag *diag)
{
	struct chips_facts *facts = &chips->facts;
	int err = 0;

	if (options->layout)
		facts->layout = *options->layout;
	else
		err = reading_layout(&facts->layout, chips->sheet, diag);
	if (!err && options->is_log)
		err = time_column_find(&chips->time, chips->sheet, diag);
	reading_columns_find(&chips->columns, chips->sheet, &facts->layout);
	chips->columns.is_log = options->is_log;
	chips->columns.age = -1;
	chips->time.order = options->date_order;
	for (size_t i = 0; i < chips->columns.n_values; i++)
		facts->has_column[i] = chips->columns.values[i] >= 0;
	find_stranger(chips);
	facts->file = sheet_name(chips->sheet);
	facts->time_unit_s = chips->time.unit_s;
	chips->row_bytes = sizeof(struct reading) +
			   (chips->columns.n_values + options->n_results) * sizeof(double);
	return err;
}

int chips_open(struct chips **chips, const char *path, const char *const *required,
	       const struct chips_options *options, struct diag *diag)
{
	struct sheet_options sheet_options = options->sheet;
	struct chips *made = xcalloc(1, sizeof(*made));
	int err;

	made->end = &made->oldest;
	sheet_options.twice = true;
	err = sheet_open_with(&made->sheet, path, required, &sheet_options, diag);
	if (!err)
		err = find_columns(made, options, diag);
	if (!err)
		err = count_rows(made, diag);
	if (!err)
		err = sheet_rewind(made->sheet, diag);
	if (err)
		chips_close(made);
	*chips = err ? NULL : made;
	return err;
}

static void drop_rows(struct chips *chips, const struct held_row *until)
{
	while (chips->oldest != until) {
		struct held_row *held = chips->oldest;

		chips->oldest = held->next;
		chips->n_held--;
		free(held);
	}
	if (!chips->oldest)
		chips->end = &chips->oldest;
}

static void free_chip(void *chip)
{
	free(((struct chip *)chip)->rows);
	free(chip);
}

void chips_close(struct chips *chips)
{
	if (!chips)
		return;
	drop_rows(chips, NULL);
	tdestroy(chips->by_name, free_chip);
	free(chips->list);
	sheet_close(chips->sheet);
	free(chips);
}

const struct chips_facts *chips_facts(const struct chips *chips)
{
	return &chips->facts;
}

static int hold_row(struct chips *chips, struct diag *diag)
{
	int got = sheet_next(chips->sheet, diag);
	struct held_row *held;
	struct chip *chip;

	if (got < 0)
		return got;
	chip = got ? find_chip(chips, sheet_text(chips->sheet, chips->columns.chip)) : NULL;
	if (!chip || chip->n_read == chip->n_rows)
		return sheet_fail(chips->sheet, -1, diag, "the file changed while it was read");
	if (chips->n_held == READINGS_MAX_ROWS)
		return sheet_fail(chips->sheet, -1, diag,
				  "more than %d rows of unfinished chips; sort the file by chip",
				  READINGS_MAX_ROWS);

	held = xcalloc(1, sizeof(*held) + chips->row_bytes);
	*held = (struct held_row){ .chip = chip, .row = (struct reading *)(held + 1) };
	held->row->chip = chip->name;
	*chips->end = held;
	chips->end = &held->next;
	chips->n_held++;
	if (!chips->unseen)
		chips->unseen = held;
	if (!chip->rows)
		chip->rows = xcalloc(chip->n_rows, sizeof(struct reading *));
	chip->rows[chip->n_read++] = held->row;
	return parse_row(chips, held->row, diag);
}

int chips_next(struct chips *chips, struct chip_rows *chip, struct diag *diag)
{
	struct chip *next;

	while (chips_next_row(chips))
		;
	drop_rows(chips, chips->unseen);
	if (chips->n_handed_out) {
		struct chip *last = chips->list[chips->n_handed_out - 1];

		free(last->rows);
		last->rows = NULL;
	}
	if (chips->n_handed_out == chips->facts.n_chips)
		return 0;

	next = chips->list[chips->n_handed_out++];
	while (next->n_read < next->n_rows) {
		int err = hold_row(chips, diag);

		if (err)
			return err;
	}
	next->handed_out = true;
	*chip = (struct chip_rows){ next->name, next->n_rows, next->rows };
	return 1;
}

const struct reading *chips_next_row(struct chips *chips)
{
	const struct held_row *held = chips->unseen;

	if (!held || !held->chip->handed_out)
		return NULL;
	chips->unseen = held->next;
	return held->row;
}
