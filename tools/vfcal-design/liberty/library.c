// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/library.h"

#include <errno.h>
#include <fnmatch.h>
#include <string.h>

#include "base/util.h"

static size_t bar_matching(struct library *library, const char *pattern)
{
	size_t n = 0;

	for (size_t i = 0; i < library->corners->n_cells; i++) {
		if (fnmatch(pattern, library->corners->cells[i].name, 0))
			continue;
		for (size_t corner = 0; corner < library->n_corners; corner++)
			library->corners[corner].cells[i].dont_use = true;
		n++;
	}
	return n;
}

int library_bar(struct library *library, const char *const *patterns, size_t n, struct message *msg)
{
	for (size_t i = 0; i < n; i++)
		if (!bar_matching(library, patterns[i]))
			return message_fail(msg, -EINVAL, "--dont-use %s matches no cell",
					    patterns[i]);
	return 0;
}

uint32_t library_find(const struct library *library, const char *cell_name)
{
	return name_map_find(&library->cell_names, cell_name);
}

uint32_t cell_find(const struct cell *cell, const char *pin_name)
{
	for (size_t i = 0; i < cell->n_pins; i++)
		if (!strcmp(cell->pins[i].name, pin_name))
			return i;
	return NONE;
}

bool is_supply_name(const char *name)
{
	static const char *const stems[] = { "VDD", "VSS", "VCC", "GND", "VPWR", "VGND", "VPB",
					     "VNB", "VBP", "VBN", "VNW", "VPW",	 "VBB",	 "VPP" };

	for (size_t i = 0; i < ARRAY_SIZE(stems); i++)
		if (strcasestr(name, stems[i]))
			return true;
	return false;
}

bool cell_is_supply(const struct cell *cell, const char *pin_name)
{
	for (size_t i = 0; i < cell->n_supplies; i++)
		if (!strcmp(cell->supplies[i], pin_name))
			return true;
	return is_supply_name(pin_name);
}

bool arc_joins(const struct arc *arc, enum signal_edge from, enum signal_edge to)
{
	return arc->delay_ps[to] &&
	       (from == (arc->three_state ? RISE : to) ? arc->same : arc->opposite);
}

double cell_typical_delay_ps(const struct cell *cell)
{
	double sum_ps = 0;
	size_t n = 0;

	for (size_t pin = cell->n_inputs; pin < cell->n_pins; pin++) {
		for (size_t i = 0; i < 2 * cell->pins[pin].n_arcs; i++) {
			const struct arc *arc = &cell->pins[pin].arcs[i / 2];
			double load_ff = 3 * cell->pins[arc->from].load_ff[i % 2];
			double slew_ps = lut_at(arc->slew_ps[i % 2], 0, load_ff);

			sum_ps += lut_at(arc->delay_ps[i % 2], slew_ps, load_ff);
			n += !!arc->delay_ps[i % 2];
		}
	}
	return n ? sum_ps / n : 0;
}

void library_free(struct library *library)
{
	name_map_free(&library->cell_names);
	pool_free(&library->pool);
	*library = (struct library){};
}
