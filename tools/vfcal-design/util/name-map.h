/* SPDX-License-Identifier: GPL-2.0-only */
/* A name map is a hash table from strings to numbers. */
#ifndef VFCAL_DESIGN_UTIL_NAME_MAP_H
#define VFCAL_DESIGN_UTIL_NAME_MAP_H

#include <stddef.h>
#include <stdint.h>

/* No net, gate, pin or link. */
#define NONE UINT32_MAX

/* Zeroed, it is an empty map. */
struct name_map {
	struct name_map_slot *slots;
	size_t n, size;
};

/* NONE if @name is not there. */
uint32_t name_map_find(const struct name_map *names, const char *name);
/* @name must be new, and outlive the map. */
void name_map_add(struct name_map *names, const char *name, uint32_t number);
void name_map_free(struct name_map *names);

#endif
