/* SPDX-License-Identifier: GPL-2.0-only */
/* From names to numbers. */
#ifndef VFCAL_DESIGN_UTIL_NAME_MAP_H
#define VFCAL_DESIGN_UTIL_NAME_MAP_H

#include <stddef.h>
#include <stdint.h>

/* No net, gate, pin or link. */
#define NONE UINT32_MAX

/* Zeroed, it is an empty map. */
struct names {
	struct names_slot *slots;
	size_t n, size;
};

/* NONE if @name is not there. */
uint32_t names_find(const struct names *names, const char *name);
/* @name must be new, and outlive the map. */
void names_add(struct names *names, const char *name, uint32_t number);
void names_free(struct names *names);

#endif
