// SPDX-License-Identifier: GPL-2.0-only
/* In the spool, a run is the size of its label, the label's fields as strings, and then its cells.
 */
#include "io/part-store.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/spool.h"

#define MAX_RUNS 1000000000
#define FIRST_SLOTS 1024

struct part_run {
	uint64_t offset : 63, is_first : 1;
	uint32_t next; /* of the same chip, or 0 */
} __attribute__((packed));

/* A hash table of runs by one field of their labels. It holds no text, to stay small. */
struct run_index {
	enum part_field field;
	size_t n, n_slots;
	struct run_slot {
		uint32_t hash, run_after; /* the run's number plus one; 0 if the slot is free */
	} * slots;
};

struct label_text {
	uint32_t size;
	size_t room;
	char *text;
	struct part_label label;
};

struct part_store {
	struct part_store_info info;
	struct spool spool;
	struct part_run *runs;
	struct run_index by_key, by_id; /* the first has each chip's latest run */
	struct label_text latest, loaded;
	struct touchdown gathered;
};

struct part_store *part_store_new(void)
{
	struct part_store *store = xcalloc(1, sizeof(*store));

	store->info.ids_name_chips = true;
	store->by_key.field = PART_KEY;
	store->by_id.field = PART_ID;
	return store;
}

void part_store_free(struct part_store *store)
{
	if (!store)
		return;
	spool_free(&store->spool);
	touchdown_free(&store->gathered);
	free(store->runs);
	free(store->by_key.slots);
	free(store->by_id.slots);
	free(store->latest.text);
	free(store->loaded.text);
	free(store);
}

const struct part_store_info *part_store_info(const struct part_store *store)
{
	return &store->info;
}

static void make_room(struct label_text *label)
{
	if (label->size <= label->room)
		return;
	label->room = 2 * (size_t)label->size;
	label->text = xreallocarray(label->text, label->room, 1);
}

static void find_fields(struct label_text *label)
{
	const char *text = label->text;

	for (size_t i = 0; i < N_PART_FIELDS; i++, text += strlen(text) + 1)
		label->label.fields[i] = text;
}

static void pack_label(struct label_text *packed, const struct part_label *label)
{
	char *end;

	packed->size = 0;
	for (size_t i = 0; i < N_PART_FIELDS; i++)
		packed->size += strlen(label->fields[i]) + 1;
	make_room(packed);
	end = packed->text;
	for (size_t i = 0; i < N_PART_FIELDS; i++)
		end = stpcpy(end, label->fields[i]) + 1;
	find_fields(packed);
}

static int load_label(struct part_store *store, size_t run, struct message *msg)
{
	struct label_text *label = &store->loaded;
	uint64_t offset = store->runs[run].offset;
	int err = spool_read(&store->spool, offset, &label->size, sizeof(label->size), msg);

	if (err)
		return err;
	make_room(label);
	err = spool_read(&store->spool, offset + sizeof(label->size), label->text, label->size,
			 msg);
	if (!err)
		find_fields(label);
	return err;
}

/* FNV-1a, with the high bits folded into the low ones that choose the slot. */
static uint32_t hash_of(const char *text)
{
	uint64_t hash = 0xcbf29ce484222325;

	for (; *text; text++)
		hash = (hash ^ (unsigned char)*text) * 0x100000001b3;
	return (uint32_t)(hash ^ hash >> 32);
}

static void grow_index(struct run_index *index)
{
	size_t n_slots = 2 * index->n_slots ?: FIRST_SLOTS;
	struct run_slot *slots = xcalloc(n_slots, sizeof(*slots));

	for (size_t i = 0; i < index->n_slots; i++) {
		size_t at = index->slots[i].hash & (n_slots - 1);

		if (!index->slots[i].run_after)
			continue;
		while (slots[at].run_after)
			at = (at + 1) & (n_slots - 1);
		slots[at] = index->slots[i];
	}
	free(index->slots);
	index->slots = slots;
	index->n_slots = n_slots;
}

/* Find the slot of @text, and load its run's label; or else find the free slot where it belongs. */
static int look_up(struct part_store *store, struct run_index *index, const char *text,
		   struct run_slot **slot, struct message *msg)
{
	uint32_t hash = hash_of(text);

	if (index->n >= index->n_slots - index->n_slots / 8)
		grow_index(index);
	for (size_t at = hash;; at++) {
		int err;

		*slot = &index->slots[at & (index->n_slots - 1)];
		if (!(*slot)->run_after) {
			(*slot)->hash = hash;
			return 0;
		}
		if ((*slot)->hash != hash)
			continue;
		err = load_label(store, (*slot)->run_after - 1, msg);
		if (err || !strcmp(store->loaded.label.fields[index->field], text))
			return err;
	}
}

/* The latest run is of a new chip. An id that is also its chip's key is indexed only as that. */
static int check_id(struct part_store *store, const struct part_label *label, struct message *msg)
{
	const char *id = label->fields[PART_ID];
	bool is_key = !strcmp(id, label->fields[PART_KEY]), is_taken = !*id;
	struct run_slot *slot;
	int err = 0;

	if (!is_key) {
		err = look_up(store, &store->by_key, id, &slot, msg);
		is_taken |= !err && slot->run_after;
	}
	err = err ?: look_up(store, &store->by_id, id, &slot, msg);
	if (err)
		return err;
	if (is_taken || slot->run_after) {
		store->info.ids_name_chips = false;
	} else if (!is_key) {
		slot->run_after = store->info.n_runs;
		store->by_id.n++;
	}
	return 0;
}

static int begin_run(struct part_store *store, const struct part_label *label, struct message *msg)
{
	struct part_store_info *info = &store->info;
	struct label_text *text = &store->latest;
	struct run_slot *slot;
	bool is_new;
	int err;

	if (info->n_runs == MAX_RUNS)
		return message_fail(msg, -E2BIG, "more than %d parts; split the files", MAX_RUNS);
	err = look_up(store, &store->by_key, label->fields[PART_KEY], &slot, msg);
	if (err)
		return err;
	is_new = !slot->run_after;
	if (!is_new) {
		store->runs[slot->run_after - 1].next = info->n_runs;
		info->ids_name_chips &= !strcmp(store->loaded.label.fields[PART_ID],
						label->fields[PART_ID]);
	}
	store->runs = xgrow(store->runs, info->n_runs, sizeof(*store->runs));
	store->runs[info->n_runs++] = (struct part_run){ store->spool.size, is_new };
	slot->run_after = info->n_runs;
	store->by_key.n += is_new;
	info->n_chips += is_new;
	for (size_t i = 0; i < N_PART_FIELDS; i++)
		info->has_field[i] |= *label->fields[i] != '\0';

	pack_label(text, label);
	err = spool_write(&store->spool, &text->size, sizeof(text->size), msg) ?:
		      spool_write(&store->spool, text->text, text->size, msg);
	return !err && is_new && info->ids_name_chips ? check_id(store, label, msg) : err;
}

int part_store_add(struct part_store *store, const struct part_label *label,
		   const struct touchdown *touchdown, struct message *msg)
{
	const struct part_label *latest = &store->latest.label;
	int err = 0;

	if (!store->info.n_runs || strcmp(latest->fields[PART_KEY], label->fields[PART_KEY]) != 0 ||
	    strcmp(latest->fields[PART_ID], label->fields[PART_ID]) != 0)
		err = begin_run(store, label, msg);
	return err   ?:
		       spool_write(&store->spool, touchdown->cells,
				   touchdown->n * sizeof(*touchdown->cells), msg);
}

size_t part_store_next_chip(const struct part_store *store, size_t run)
{
	while (run < store->info.n_runs && !store->runs[run].is_first)
		run++;
	return run;
}

static int gather_run(struct part_store *store, size_t run, struct message *msg)
{
	uint64_t end = run + 1 < store->info.n_runs ? store->runs[run + 1].offset :
						      store->spool.size;
	struct touchdown *all = &store->gathered;
	int err = load_label(store, run, msg);
	uint64_t start;
	size_t n;

	if (err)
		return err;
	start = (uint64_t)store->runs[run].offset + sizeof(store->loaded.size) + store->loaded.size;
	n = (end - start) / sizeof(*all->cells);
	touchdown_put(all, CELL_RUN, (double)run);
	while (all->room < all->n + n)
		touchdown_grow(all);
	all->n += n;
	return spool_read(&store->spool, start, all->cells + all->n - n, end - start, msg);
}

int part_store_read(struct part_store *store, size_t run, struct stored_part *part,
		    struct message *msg)
{
	int err;

	store->gathered.n = 0;
	do {
		err = gather_run(store, run, msg);
		run = store->runs[run].next;
	} while (!err && run);
	*part = (struct stored_part){ store->loaded.label, store->gathered.n,
				      store->gathered.cells };
	return err;
}
