// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/netlist/latch-map.h"

#include <math.h>

#include "vfcal-design/netlist/verilog.h"

/* Of a latch's area. */
#define INVERTER_SHARE 0.25

static bool is_plain_latch(const struct cell *cell)
{
	return cell->latch && !cell->dont_use && cell->n_inputs == 2 && cell->n_pins > 2 &&
	       __builtin_popcount(cell->clock->support) == 1 &&
	       __builtin_popcount(cell->next_state->support) == 1 &&
	       (cell->next_state->support | cell->clock->support) == 3;
}

/* Whether @logic, of one variable, is that variable's complement. */
static bool inverts(const struct logic *logic)
{
	return logic_value(logic, 0);
}

/* The smallest. One that is open at the other level costs an inverter more. */
static const struct cell *choose_latch(const struct corner *corner, bool active_low)
{
	const struct cell *best = NULL;
	double least = INFINITY;

	for (const struct cell *cell = corner->cells; cell < corner->cells + corner->n_cells;
	     cell++) {
		double cost;

		if (!is_plain_latch(cell))
			continue;
		cost = (cell->area + 1) *
		       (1 + INVERTER_SHARE * (inverts(cell->clock) != active_low));
		if (cost < least) {
			least = cost;
			best = cell;
		}
	}
	return best;
}

static void write_link(FILE *out, const char *from, const char *to, bool inverted)
{
	if (inverted)
		fprintf(out, "\\$_NOT_ not_%s (.A(%s), .Y(%s));\n", to, from, to);
	else
		fprintf(out, "assign %s = %s;\n", to, from);
}

static void write_rule(FILE *out, const struct cell *cell, bool active_low)
{
	static const char *const orders[2][3] = { { "data", "enable", "state" },
						  { "enable", "data", "state" } };
	const char *const *nets = orders[cell->clock->support & 1];

	fprintf(out, "module \\$_DLATCH_%c_ (input E, input D, output Q);\n", "PN"[active_low]);
	fputs("wire data, enable, state;\n", out);
	write_link(out, "E", "enable", inverts(cell->clock) != active_low);
	write_link(out, "D", "data", inverts(cell->next_state));
	write_link(out, "state", "Q", inverts(cell->pins[2].function));
	verilog_write_name(out, cell->name);
	fputs(" _TECHMAP_REPLACE_ (", out);
	for (size_t pin = 0; pin < 3; pin++) {
		fputs(pin ? ", ." : ".", out);
		verilog_write_name(out, cell->pins[pin].name);
		fprintf(out, "(%s)", nets[pin]);
	}
	fputs(");\nendmodule\n", out);
}

void latch_map_write(FILE *out, const struct corner *corner)
{
	fputs("// Latches\n", out);
	for (int active_low = 0; active_low < 2; active_low++) {
		const struct cell *cell = choose_latch(corner, active_low);

		if (cell)
			write_rule(out, cell, active_low);
	}
}
