// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/util/name-map.h"

#include <stdlib.h>
#include <string.h>

#include "base/fnv.h"
#include "base/util.h"

struct name_map_slot {
	const char *name;
	uint32_t hash, number;
};

static uint32_t hash_of(const char *name)
{
	uint64_t hash = fnv_text(name);

	return hash ^ hash >> 32;
}

static struct name_map_slot *slot_for(const struct name_map *names, const char *name, uint32_t hash)
{
	for (size_t i = hash;; i++) {
		struct name_map_slot *slot = &names->slots[i & (names->size - 1)];

		if (!slot->name || (slot->hash == hash && !strcmp(slot->name, name)))
			return slot;
	}
}

uint32_t name_map_find(const struct name_map *names, const char *name)
{
	const struct name_map_slot *slot;

	if (!names->size)
		return NONE;
	slot = slot_for(names, name, hash_of(name));
	return slot->name ? slot->number : NONE;
}

static void grow(struct name_map *names)
{
	struct name_map old = *names;

	names->size = old.size ? 2 * old.size : 64;
	names->slots = xcalloc(names->size, sizeof(*names->slots));
	for (size_t i = 0; i < old.size; i++)
		if (old.slots[i].name)
			*slot_for(names, old.slots[i].name, old.slots[i].hash) = old.slots[i];
	free(old.slots);
}

void name_map_add(struct name_map *names, const char *name, uint32_t number)
{
	uint32_t hash = hash_of(name);

	if (2 * ++names->n > names->size)
		grow(names);
	*slot_for(names, name, hash) = (struct name_map_slot){ name, hash, number };
}

void name_map_free(struct name_map *names)
{
	free(names->slots);
	*names = (struct name_map){};
}
