/* SPDX-License-Identifier: GPL-2.0 */
/* Names, numbered in the order in which they come. */
#ifndef VFCAL_VFCAL_DESIGN_GATES_ROSTER_H
#define VFCAL_VFCAL_DESIGN_GATES_ROSTER_H

#include <stddef.h>

struct roster {
	size_t n;
	void *tree;
};

/* -1 if @name is not there. */
long roster_find(const struct roster *roster, const char *name);
/* @name must be new, and must outlive the roster. */
void roster_add(struct roster *roster, const char *name);
void roster_free(struct roster *roster);

#endif
