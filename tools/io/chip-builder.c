// SPDX-License-Identifier: GPL-2.0-only
#include "io/chip-builder.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

/* Measured conditions that are this close are one set point. */
#define NEAR_V 0.002
#define NEAR_C 1.0
/* Set points are whole multiples of 5 mV and of 1 C. */
#define SET_POINTS_PER_V 200
#define MAX_ROWS_COMPARED 2000

struct row_origin {
	struct test_conditions at;
	size_t run, touchdown; /* the first, and the latest that added to the row */
};

struct part_verdict {
	struct test_conditions at;
	double test;
	size_t line;
	bool failed;
};

struct chip_builder {
	const struct chip_recipe *recipe;
	struct built_chip *chip;
	size_t room, n_before; /* in rows; and the last chip's number of them */
	struct row_origin *origins;
	size_t origins_room;
	/* A hash table of the rows by their conditions. A slot has a row's number plus one. */
	uint32_t *slots;
	size_t n_slots, slots_room;
	struct part_verdict *verdicts;
	size_t n_verdicts;

	/* As the cells so far have set them. */
	struct row_origin now;
	size_t line;
	double date_s, extras[READER_MAX_EXTRA];
	bool tuned;
	bool in_search; /* its voltage has come, and its frequency is next */
	struct reading *open; /* the row after the chip's last, while cells go into it */
};

struct chip_builder *chip_builder_new(const struct chip_recipe *recipe)
{
	struct chip_builder *builder = xcalloc(1, sizeof(*builder));

	builder->recipe = recipe;
	return builder;
}

void chip_builder_free(struct chip_builder *builder)
{
	if (!builder)
		return;
	free(builder->origins);
	free(builder->slots);
	free(builder->verdicts);
	free(builder);
}

void built_chip_free(struct built_chip *chip)
{
	free(chip->name);
	free(chip->data);
	free(chip->runs);
}

static void note_retest(struct built_chip *chip, size_t first_line, size_t second_line)
{
	if (chip->retested)
		return;
	chip->retested = true;
	chip->first_line = first_line;
	chip->second_line = second_line;
}

static bool has_fmax(const struct reading *row)
{
	return !isnan(row->values[VALUE_FMAX]) || row->fmax_above_mhz || row->fmax_below_mhz ||
	       row->searched;
}

static bool overlap(const struct chip_recipe *recipe, const struct reading *a,
		    const struct reading *b)
{
	for (size_t i = VALUE_DELAY; i < recipe->n_values; i++)
		if (!isnan(a->values[i]) && !isnan(b->values[i]) &&
		    (i < recipe->n_readings || i >= recipe->first_other))
			return true;
	return has_fmax(a) && has_fmax(b);
}

/* For two results of the same test: the lower is the worse. */
static double fmax_merit(const struct reading *row)
{
	if (row->fmax_below_mhz && (row->searched || row->shmoo || isinf(row->fmax_below_mhz)))
		return -INFINITY;
	if (row->searched)
		return -row->voltage_v;
	if (row->fmax_below_mhz)
		return nextafter(row->fmax_below_mhz, 0);
	return row->fmax_above_mhz ?: row->values[VALUE_FMAX];
}

static void merge_fmax(struct reading *into, const struct reading *from, enum retest_rule rule)
{
	if (!has_fmax(from) || (has_fmax(into) && rule != RETEST_LAST &&
				(rule != RETEST_WORST || fmax_merit(from) >= fmax_merit(into))))
		return;
	into->values[VALUE_FMAX] = from->values[VALUE_FMAX];
	into->fmax_above_mhz = from->fmax_above_mhz;
	into->fmax_below_mhz = from->fmax_below_mhz;
	into->searched = from->searched;
	into->shmoo = from->shmoo;
	into->tuned = from->tuned;
	into->voltage_v = from->voltage_v;
	into->temperature_c = from->temperature_c;
}

/* Two results in one touchdown are no retest. They may be of two cores, so the worse stands. */
static void merge(struct chip_builder *builder, size_t into_row, size_t from_row, bool is_again)
{
	struct row_origin *a = &builder->origins[into_row], *b = &builder->origins[from_row];
	struct reading *into = built_chip_row(builder->chip, into_row);
	const struct reading *from = built_chip_row(builder->chip, from_row);
	enum retest_rule rule = a->touchdown == b->touchdown ? RETEST_WORST :
							       builder->recipe->retest;

	if (is_again && a->touchdown != b->touchdown)
		note_retest(builder->chip, into->line, from->line);
	builder->chip->repeated |= is_again && a->touchdown == b->touchdown;
	if (b->touchdown < a->touchdown && rule != RETEST_WORST)
		rule = rule == RETEST_LAST ? RETEST_FIRST : RETEST_LAST;
	else
		a->touchdown = b->touchdown;
	merge_fmax(into, from, rule);
	for (size_t i = VALUE_DELAY; i < builder->recipe->n_values; i++) {
		double old = into->values[i], value = from->values[i];
		bool is_worse = i < VALUE_FIRST_RING ? value > old : value < old;

		if (!isnan(value) &&
		    (isnan(old) || rule == RETEST_LAST || (rule == RETEST_WORST && is_worse)))
			into->values[i] = value;
	}
}

static uint64_t mix(uint64_t hash, double value)
{
	uint64_t bits = 0;

	/* All NANs are one, and so are both zeros. */
	if (value < 0 || value > 0)
		memcpy(&bits, &value, sizeof(bits));
	hash = (hash ^ bits) * 0x9e3779b97f4a7c15;
	return hash ^ hash >> 32;
}

static uint32_t *find_slot(const struct chip_builder *builder, const struct test_conditions *at)
{
	uint64_t hash = mix(mix(mix(mix(0, at->voltage_v), at->temperature_c), at->frequency_mhz),
			    at->time_s);

	for (;; hash++) {
		uint32_t *slot = &builder->slots[hash & (builder->n_slots - 1)];

		if (!*slot || conditions_are_same(&builder->origins[*slot - 1].at, at))
			return slot;
	}
}

static void close_row(struct chip_builder *builder)
{
	const struct chip_recipe *recipe = builder->recipe;
	struct built_chip *chip = builder->chip;
	const struct reading *row = builder->open;
	uint32_t *slot;
	bool is_again;

	builder->open = NULL;
	if (!row || (recipe->needs_conditions && isnan(row->voltage_v + row->temperature_c)))
		return;
	if (!builder->n_slots) {
		chip->n++;
		return;
	}
	slot = find_slot(builder, &builder->origins[chip->n].at);
	is_again = *slot && overlap(recipe, built_chip_row(chip, *slot - 1), row);
	if (!*slot || (is_again && recipe->is_log))
		*slot = ++chip->n;
	else
		merge(builder, *slot - 1, chip->n, is_again);
}

static void make_room(struct chip_builder *builder)
{
	struct built_chip *chip = builder->chip;

	builder->room = 2 * builder->room ?: builder->n_before + 1;
	chip->data = xreallocarray(chip->data, builder->room, chip->row_bytes);
	if (builder->room <= builder->origins_room)
		return;
	builder->origins_room = builder->room;
	builder->origins = xreallocarray(builder->origins, builder->room,
					 sizeof(*builder->origins));
}

static struct reading *open_row(struct chip_builder *builder)
{
	const struct chip_recipe *recipe = builder->recipe;
	struct built_chip *chip = builder->chip;
	struct row_origin *origin;
	struct reading *row;

	if (builder->open)
		return builder->open;
	if (chip->n == builder->room)
		make_room(builder);
	origin = &builder->origins[chip->n];
	*origin = builder->now;
	if (recipe->by_date && !isnan(builder->date_s))
		origin->at.time_s = builder->date_s;
	row = built_chip_row(chip, chip->n);
	*row = (struct reading){ .chip = chip->name,
				 .line = builder->line,
				 .voltage_v = origin->at.voltage_v,
				 .temperature_c = origin->at.temperature_c,
				 .time_s = origin->at.time_s,
				 .tuned = builder->tuned };
	for (size_t i = 0; i < recipe->n_values; i++)
		row->values[i] = NAN;
	for (size_t i = 0; i < recipe->n_extras; i++)
		row->values[recipe->n_readings + i] = builder->extras[i];
	builder->open = row;
	return row;
}

static bool is_near(const struct test_conditions *a, const struct test_conditions *b)
{
	return !(fabs(a->voltage_v - b->voltage_v) > NEAR_V) &&
	       !(fabs(a->temperature_c - b->temperature_c) > NEAR_C) &&
	       condition_is_same(a->frequency_mhz, b->frequency_mhz) &&
	       condition_is_same(a->time_s, b->time_s);
}

/* A verdict at unknown conditions may have been at any. It does not overrule one at known ones. */
static bool is_retest_of(const struct part_verdict *later, const struct part_verdict *earlier)
{
	struct test_conditions at = earlier->at;

	conditions_fill(&at, &later->at);
	return later->test == earlier->test && is_near(&at, &later->at) &&
	       (!isnan(later->at.temperature_c) || isnan(at.temperature_c));
}

/* A chip that fails hot is not saved by passing cold: each insertion has its own verdict. */
static void take_verdict(struct chip_builder *builder, double test, bool failed)
{
	struct part_verdict verdict = { builder->now.at, test, builder->line, failed };
	enum retest_rule rule = builder->recipe->retest;
	size_t n = builder->n_verdicts;

	if (builder->recipe->is_log ||
	    (!failed && n >= MAX_ROWS_COMPARED && rule != RETEST_FIRST)) {
		builder->chip->failed |= failed;
		return;
	}
	for (size_t i = n; i--;) {
		struct part_verdict *old = &builder->verdicts[i];

		if (!is_retest_of(&verdict, old))
			continue;
		if (test == WHOLE_PART)
			note_retest(builder->chip, old->line, builder->line);
		old->at = verdict.at;
		if (rule != RETEST_FIRST)
			old->failed = failed || (rule != RETEST_LAST && old->failed);
		return;
	}
	builder->verdicts = xgrow(builder->verdicts, n, sizeof(verdict));
	builder->verdicts[builder->n_verdicts++] = verdict;
}

static void take_fmax(struct chip_builder *builder, unsigned int tag, double value)
{
	struct reading *row;

	if (!builder->in_search && has_fmax(open_row(builder)))
		close_row(builder);
	builder->in_search = tag == CELL_VMIN;
	row = open_row(builder);
	if (tag == CELL_VMIN) {
		row->voltage_v = value;
		row->searched = true;
	} else if (tag == CELL_FMAX) {
		row->values[VALUE_FMAX] = value;
	} else {
		*(tag == CELL_FMAX_ABOVE ? &row->fmax_above_mhz : &row->fmax_below_mhz) = value;
		row->shmoo = !row->searched && !isnan(builder->now.at.frequency_mhz);
	}
}

static void take_value(struct chip_builder *builder, int slot, double value)
{
	size_t extra = (size_t)slot - builder->recipe->n_readings;

	if (slot == SLOT_DROPPED)
		return;
	if (slot != SLOT_NONE && extra < builder->recipe->n_extras) {
		builder->extras[extra] = value;
		return;
	}
	open_row(builder);
	if (slot == SLOT_NONE)
		return;
	if (!isnan(builder->open->values[slot]))
		close_row(builder);
	open_row(builder)->values[slot] = value;
}

static void begin_touchdown(struct chip_builder *builder, size_t line)
{
	builder->line = line;
	builder->now.touchdown++;
	builder->now.at = NO_CONDITIONS;
	builder->date_s = NAN;
	builder->tuned = false;
	for (size_t i = 0; i < builder->recipe->n_extras; i++)
		builder->extras[i] = NAN;
}

static void take_cell(struct chip_builder *builder, unsigned int tag, double value)
{
	if (tag < CELL_EMPTY)
		close_row(builder);
	switch (tag) {
	case CELL_RUN:
		builder->now.run = (size_t)value;
		break;
	case CELL_LINE:
		begin_touchdown(builder, (size_t)value);
		break;
	case CELL_VOLTAGE:
		builder->now.at.voltage_v = value;
		break;
	case CELL_TEMPERATURE:
		builder->now.at.temperature_c = value;
		break;
	case CELL_FREQUENCY:
		builder->now.at.frequency_mhz = value;
		break;
	case CELL_TIME:
		builder->now.at.time_s = value;
		break;
	case CELL_DATE:
		builder->date_s = value;
		break;
	case CELL_TUNED:
		builder->tuned = true;
		break;
	case CELL_PASSED:
	case CELL_FAILED:
		take_verdict(builder, value, tag == CELL_FAILED);
		break;
	case CELL_EMPTY:
		open_row(builder);
		break;
	case CELL_VMIN:
	case CELL_FMAX_ABOVE:
	case CELL_FMAX_BELOW:
	case CELL_FMAX:
		take_fmax(builder, tag, value);
		break;
	default:
		take_value(builder, builder->recipe->slots[tag - CELL_FMAX], value);
	}
}

static bool has_measured_conditions(const struct chip_builder *builder)
{
	for (size_t i = 0; i < builder->chip->n; i++) {
		const struct test_conditions *at = &builder->origins[i].at;
		double steps = at->voltage_v * SET_POINTS_PER_V;

		if (fabs(steps - rint(steps)) > 1e-6 ||
		    fabs(at->temperature_c - rint(at->temperature_c)) > 0)
			return true;
	}
	return false;
}

/* A retest does not measure quite the same voltage and temperature again. */
static void merge_near_rows(struct chip_builder *builder)
{
	struct built_chip *chip = builder->chip;
	struct row_origin *origins = builder->origins;
	size_t n = 0;

	for (size_t i = 0; i < chip->n; i++) {
		size_t same = 0;

		while (same < n && !(is_near(&origins[same].at, &origins[i].at) &&
				     overlap(builder->recipe, built_chip_row(chip, same),
					     built_chip_row(chip, i))))
			same++;
		if (same < n) {
			merge(builder, same, i, true);
			continue;
		}
		memmove(built_chip_row(chip, n), built_chip_row(chip, i), chip->row_bytes);
		origins[n++] = origins[i];
	}
	chip->n = n;
}

/* There are fewer rows than cells. In a tidy log every row stands, so none is looked for. */
static void clear_slots(struct chip_builder *builder, size_t n_cells)
{
	builder->n_slots = 0;
	if (builder->recipe->is_log && builder->recipe->is_tidy)
		return;
	for (builder->n_slots = 1; builder->n_slots <= n_cells;)
		builder->n_slots *= 2;
	if (builder->n_slots > builder->slots_room) {
		builder->slots_room = builder->n_slots;
		builder->slots = xreallocarray(builder->slots, builder->n_slots, sizeof(uint32_t));
	}
	memset(builder->slots, 0, builder->n_slots * sizeof(uint32_t));
}

void chip_build(struct chip_builder *builder, const struct stored_part *part, const char *name,
		struct built_chip *chip)
{
	*chip = (struct built_chip){ xstrdup(name),
				     .row_bytes = sizeof(struct reading) +
						  builder->recipe->n_values * sizeof(double) };
	builder->chip = chip;
	builder->room = 0;
	builder->n_verdicts = 0;
	clear_slots(builder, part->n_cells);
	for (size_t i = 0; i < part->n_cells; i++)
		take_cell(builder, part->cells[i].tag, part->cells[i].value);
	close_row(builder);
	if (!builder->recipe->is_log && chip->n <= MAX_ROWS_COMPARED &&
	    has_measured_conditions(builder))
		merge_near_rows(builder);
	for (size_t i = 0; i < builder->n_verdicts; i++)
		chip->failed |= builder->verdicts[i].failed;
	chip->runs = xcalloc(chip->n, sizeof(*chip->runs));
	for (size_t i = 0; i < chip->n; i++)
		chip->runs[i] = builder->origins[i].run;
	builder->n_before = chip->n < MAX_ROWS_COMPARED ? chip->n : 0;
}
