// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/load.h"

#include <stdlib.h>
#include <string.h>

#include "vfcal-design/liberty/read-corner.h"
#include "vfcal-design/util/source.h"

static int compare_cells(const void *a, const void *b)
{
	const struct cell *x = a, *y = b;

	return strcmp(x->name, y->name) ?: strcmp(x->file, y->file) ?: (int)(x->line - y->line);
}

static int compare_corners(const void *a, const void *b)
{
	const struct corner *x = a, *y = b;
	int warmer = (x->temperature_c > y->temperature_c) - (x->temperature_c < y->temperature_c);
	int higher = (x->voltage_v > y->voltage_v) - (x->voltage_v < y->voltage_v);

	return strcmp(x->process, y->process) ?: warmer ?: higher;
}

static void *joined(struct pool *pool, const void *a, size_t n_a, const void *b, size_t n_b,
		    size_t size)
{
	char *both = pool_alloc(pool, n_a + n_b, size);

	memcpy(both, a, n_a * size);
	memcpy(both + n_a * size, b, n_b * size);
	return both;
}

static void merge(struct pool *pool, struct corner *into, const struct corner *more)
{
	into->cells = joined(pool, into->cells, into->n_cells, more->cells, more->n_cells,
			     sizeof(*into->cells));
	into->n_cells += more->n_cells;
	into->files = joined(pool, into->files, into->n_files, more->files, more->n_files,
			     sizeof(*into->files));
	into->n_files += more->n_files;
}

static bool has_cell(const struct corner *corner, const char *name)
{
	for (size_t i = 0; i < corner->n_cells; i++)
		if (!strcmp(corner->cells[i].name, name))
			return true;
	return false;
}

static bool is_like(const struct corner *a, const struct corner *b)
{
	return a->voltage_v == b->voltage_v && a->temperature_c == b->temperature_c;
}

/*
 * Makers of macros and pads name their corners in their own way, and pads have another voltage.
 * This finds the corner that such a file can only belong to: the one that there is, or the one
 * at its voltage and temperature.
 */
static struct corner *only_home(struct library *library, const struct corner *more)
{
	struct corner *home = NULL;

	for (size_t i = 0; i < library->n_corners; i++) {
		struct corner *corner = &library->corners[i];

		if (corner == more || (library->n_corners > 2 && !is_like(corner, more)))
			continue;
		if (home)
			return NULL;
		home = corner;
	}
	for (size_t i = 0; home && i < more->n_cells; i++)
		if (has_cell(home, more->cells[i].name))
			return NULL;
	return home && home->n_cells >= more->n_cells ? home : NULL;
}

static void merge_supplements(struct library *library)
{
	for (size_t i = library->n_corners; i--;) {
		struct corner *more = &library->corners[i], *home = only_home(library, more);

		if (!home)
			continue;
		merge(&library->pool, home, more);
		memmove(more, more + 1, (--library->n_corners - i) * sizeof(*more));
	}
	for (size_t i = 0; i < library->n_corners; i++)
		library->corners[i].given = i;
}

static int add_file(struct library *library, const char *path, struct message *msg)
{
	struct corner corner = { .n_files = 1 };
	char *text;
	int err = source_read(path, &text, msg);

	if (err)
		return err;
	err = liberty_read_corner(&corner, &library->pool, path, text, msg);
	free(text);
	if (err)
		return err;
	corner.files = pool_copy(&library->pool, &corner.file, 1, sizeof(corner.file));
	for (size_t i = 0; i < library->n_corners; i++) {
		if (!compare_corners(&library->corners[i], &corner)) {
			merge(&library->pool, &library->corners[i], &corner);
			return 0;
		}
	}
	library->corners[library->n_corners++] = corner;
	return 0;
}

static int sort_cells(struct corner *corner, struct message *msg)
{
	const struct cell *cells = corner->cells;

	qsort(corner->cells, corner->n_cells, sizeof(*cells), compare_cells);
	for (size_t i = 1; i < corner->n_cells; i++)
		if (!strcmp(cells[i].name, cells[i - 1].name))
			return source_fail(
				msg, cells[i].file, cells[i].line,
				"cell %s at %g V and %g C is also in %s:%u; give each corner once",
				cells[i].name, corner->voltage_v, corner->temperature_c,
				cells[i - 1].file, cells[i - 1].line);
	return 0;
}

/* Which transitions reach @pin from pin @from, as a set. */
static unsigned int transitions(const struct pin *pin, unsigned int from)
{
	unsigned int set = 0;

	for (size_t i = 0; i < pin->n_arcs; i++)
		for (unsigned int t = 0;
		     t < 4 && pin->arcs[i].from == from && pin->arcs[i].kind != ARC_HOLD; t++)
			set |= arc_joins(&pin->arcs[i], t / 2, t % 2)
			       << (4 * pin->arcs[i].kind + t);
	return set;
}

static const char *difference(const struct cell *a, const struct cell *b)
{
	if (a->n_pins != b->n_pins || a->n_inputs != b->n_inputs ||
	    !a->unsupported != !b->unsupported)
		return "pins";
	if (!logic_equal(a->next_state, b->next_state))
		return "functions";
	for (size_t i = 0; i < a->n_pins; i++) {
		if (strcmp(a->pins[i].name, b->pins[i].name) != 0)
			return "pins";
		if (!logic_equal(a->pins[i].function, b->pins[i].function))
			return "functions";
		for (size_t from = 0; from < a->n_inputs; from++)
			if (transitions(&a->pins[i], from) != transitions(&b->pins[i], from))
				return "timing arcs";
	}
	return NULL;
}

static int check_match(const struct corner *a, const struct corner *b, struct message *msg)
{
	for (size_t i = 0; i < a->n_cells || i < b->n_cells; i++) {
		const struct cell *x = &a->cells[i], *y = &b->cells[i];
		int order = i == a->n_cells ? 1 : i == b->n_cells ? -1 : strcmp(x->name, y->name);
		const struct cell *lone = order < 0 ? x : y;

		if (order)
			return source_fail(msg, lone->file, lone->line,
					   "the corners do not match: cell %s is missing from %s",
					   lone->name, (order < 0 ? b : a)->file);
		if (difference(x, y))
			return source_fail(
				msg, y->file, y->line,
				"the corners do not match: cell %s has other %s in %s:%u", y->name,
				difference(x, y), x->file, x->line);
	}
	return 0;
}

static void index_cells(struct library *library)
{
	for (size_t i = 0; i < library->corners->n_cells; i++) {
		const struct cell *cell = &library->corners->cells[i];

		name_map_add(&library->cell_names, cell->name, i);
		library->has_leakage |= cell->leakage_nw > 0;
		for (size_t pin = 0; pin < cell->n_pins; pin++)
			library->has_energy |= cell->pins[pin].n_energies > 0;
	}
}

int library_load(struct library *library, const char *const *paths, size_t n_paths,
		 struct message *msg)
{
	int err = 0;

	*library = (struct library){};
	if (!n_paths || n_paths > LIBRARY_MAX_FILES)
		return message_fail(msg, -EINVAL, "give from 1 to %d Liberty files",
				    LIBRARY_MAX_FILES);
	library->corners = pool_alloc(&library->pool, n_paths, sizeof(struct corner));
	for (size_t i = 0; i < n_paths && !err; i++)
		err = add_file(library, paths[i], msg);
	merge_supplements(library);
	qsort(library->corners, library->n_corners, sizeof(struct corner), compare_corners);
	for (size_t i = 0; i < library->n_corners && !err; i++)
		err = sort_cells(&library->corners[i], msg) ?:
			      check_match(library->corners, &library->corners[i], msg);
	if (err)
		library_free(library);
	else
		index_cells(library);
	return err;
}
