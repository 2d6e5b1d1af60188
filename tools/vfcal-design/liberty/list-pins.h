/* SPDX-License-Identifier: GPL-2.0-only */
/* This lists the signal pins of a Liberty cell group, with each bit of a bus as a pin. */
#ifndef VFCAL_DESIGN_LIBERTY_LIST_PINS_H
#define VFCAL_DESIGN_LIBERTY_LIST_PINS_H

#include "vfcal-design/liberty/library.h"
#include "vfcal-design/liberty/reader.h"

struct listed_pin {
	struct pin pin; /* its name, bus and direction */
	/* Its own group, and that of its bus or bundle. Either may be NULL. */
	const struct statement *groups[2];
};

struct pin_list {
	size_t n;
	struct listed_pin *pins; /* in the order of a cell's pins; for the caller to free */
};

struct pin_list liberty_list_pins(struct liberty_reader *r, const struct statement *cell);
/* The group from which @pin has attribute @name; or NULL. */
const struct statement *listed_pin_group(const struct listed_pin *pin, const char *name);

#endif
