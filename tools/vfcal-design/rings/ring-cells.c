// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/rings/ring-cells.h"

#include <errno.h>
#include <math.h>

/* Every order of the pins is tried. */
#define MAX_INPUTS 6

/* A truth table: bit i is the value where the variables spell i. */
struct truth_table {
	size_t n_inputs;
	uint64_t truth;
};

static bool fits(const struct cell *cell, struct truth_table wanted, const unsigned char *pins)
{
	for (uint32_t row = 0; row < 1U << wanted.n_inputs; row++) {
		uint32_t bits = 0;

		for (size_t i = 0; i < wanted.n_inputs; i++)
			bits |= (row >> i & 1) << pins[i];
		if (logic_value(cell->pins[cell->n_inputs].function, bits) !=
		    (wanted.truth >> row & 1))
			return false;
	}
	return true;
}

static bool assign_pins(const struct cell *cell, struct truth_table wanted, unsigned char *pins,
			size_t n, uint32_t used)
{
	if (n == wanted.n_inputs)
		return fits(cell, wanted, pins);
	for (pins[n] = 0; pins[n] < wanted.n_inputs; pins[n]++)
		if (!(used >> pins[n] & 1) &&
		    assign_pins(cell, wanted, pins, n + 1, used | 1U << pins[n]))
			return true;
	return false;
}

/* The least area times delay; with @load_ff, the least delay into it from a driver of its size. */
static double cost_of(const struct cell *cell, double load_ff)
{
	const struct pin *output = &cell->pins[cell->n_inputs];
	double typical_ps = cell_typical_delay_ps(cell);

	if (!load_ff)
		return fmax(cell->area, 1e-3) * typical_ps;
	return lut_at(output->arcs->delay_ps[RISE], typical_ps, load_ff) +
	       lut_at(output->arcs->delay_ps[FALL], typical_ps, load_ff) +
	       2 * typical_ps * 3 * cell->pins->load_ff[RISE] / load_ff;
}

static struct cell_match find_cell(const struct corner *corner, struct truth_table wanted,
				   double load_ff)
{
	struct cell_match best = { NONE };
	double least = INFINITY;

	for (uint32_t i = 0; i < corner->n_cells; i++) {
		const struct cell *cell = &corner->cells[i];
		struct cell_match match = { i };

		if (cell->dont_use || cell->next_state || cell->n_inputs != wanted.n_inputs ||
		    cell->n_pins != wanted.n_inputs + 1 ||
		    !assign_pins(cell, wanted, match.pins, 0, 0))
			continue;
		if (cost_of(cell, load_ff) < least) {
			least = cost_of(cell, load_ff);
			best = match;
		}
	}
	return best;
}

struct cell_match ring_cells_widen(const struct corner *corner, const struct cell *like,
				   unsigned int pin, int level, bool inverted)
{
	struct truth_table wanted = { like->n_inputs + 1 };

	if (wanted.n_inputs > MAX_INPUTS || like->n_pins != like->n_inputs + 1)
		return (struct cell_match){ NONE };
	for (uint32_t row = 0; row < 1U << wanted.n_inputs; row++) {
		uint32_t bits = row;

		if ((int)(row >> like->n_inputs) != level)
			bits = level ? row & ~(1U << pin) : row | 1U << pin;
		wanted.truth |= (uint64_t)(logic_value(like->pins[like->n_inputs].function, bits) !=
					   inverted)
				<< row;
	}
	return find_cell(corner, wanted, 4 * like->pins[pin].load_ff[RISE]);
}

unsigned int lone_pin(const struct logic *logic)
{
	return logic && __builtin_popcount(logic->support) == 1 ?
		       (unsigned int)__builtin_ctz(logic->support) :
		       NONE;
}

static bool describe_flop(const struct cell *cell, struct counter_flop *flop)
{
	const struct logic *resets[] = { cell->clear, cell->preset };
	size_t n_inputs = 2;

	flop->data = lone_pin(cell->next_state);
	flop->clock = lone_pin(cell->clock);
	flop->clear = lone_pin(cell->clear);
	flop->output = NONE;
	for (size_t pin = cell->n_inputs; pin < cell->n_pins; pin++)
		if (!logic_value(cell->pins[pin].function, 0))
			flop->output = pin;
	for (int i = 0; i < 2; i++) {
		if (lone_pin(resets[i]) == NONE)
			continue;
		flop->idle |= logic_value(resets[i], 0) ? resets[i]->support : 0;
		n_inputs++;
	}
	return flop->data < cell->n_inputs && flop->clock < cell->n_inputs &&
	       flop->output != NONE && n_inputs == cell->n_inputs &&
	       !logic_value(cell->next_state, 0) && !logic_value(cell->clock, 0);
}

/* The smallest counter stage: a reset pin saves two gates. */
static void find_flop(struct ring_cells *ring_cells, const struct corner *corner)
{
	double least = INFINITY;

	ring_cells->flop.cell = NONE;
	for (uint32_t i = 0; i < corner->n_cells; i++) {
		const struct cell *cell = &corner->cells[i];
		struct counter_flop flop = { i };
		double cost;

		if (!cell->next_state || cell->latch || cell->dont_use ||
		    !describe_flop(cell, &flop))
			continue;
		cost = cell->area + 1e-6 * cell_typical_delay_ps(cell) +
		       (flop.clear == NONE ? 2 * corner->cells[ring_cells->nor.cell].area :
					     corner->cells[ring_cells->inverter.cell].area);
		if (cost < least) {
			least = cost;
			ring_cells->flop = flop;
		}
	}
}

int ring_cells_find(struct ring_cells *ring_cells, const struct corner *corner, struct message *msg)
{
	ring_cells->inverter = find_cell(corner, (struct truth_table){ 1, 0x1 }, 0);
	ring_cells->nand = find_cell(corner, (struct truth_table){ 2, 0x7 }, 0);
	ring_cells->nor = find_cell(corner, (struct truth_table){ 2, 0x1 }, 0);
	ring_cells->buffer = find_cell(corner, (struct truth_table){ 1, 0x2 }, 0);
	ring_cells->and_gate = find_cell(corner, (struct truth_table){ 2, 0x8 }, 0);
	ring_cells->or_gate = find_cell(corner, (struct truth_table){ 2, 0xe }, 0);
	ring_cells->multiplexer = find_cell(corner, (struct truth_table){ 3, 0xca }, 0);
	if (ring_cells->inverter.cell == NONE || ring_cells->nand.cell == NONE ||
	    ring_cells->nor.cell == NONE)
		return message_fail(
			msg, -EINVAL,
			"%s: rings need an inverter, and a NAND and a NOR of two inputs",
			corner->file);
	find_flop(ring_cells, corner);
	return 0;
}
