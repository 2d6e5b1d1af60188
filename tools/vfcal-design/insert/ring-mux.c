// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/insert/ring-mux.h"

/* An inverter that is this many times as slow as the rings' own is there for its delay. */
#define DELAY_CELL_RATIO 2

struct mux_inserter {
	struct gate_builder *b;
	const struct corner *corner;
	const struct ring_muxes *muxes;
	struct terminal entries[MAX_RINGS]; /* they move when a gate changes its cell */
};

const char *ring_mux_name(struct ring_mux mux)
{
	static const char *const names[N_MUX_KINDS][2] = {
		[MUX_MERGED] = { "merged or", "merged and" },
		[MUX_MERGED_INVERTED] = { "merged or, inverter", "merged and, inverter" },
		[MUX_HALF_CELL] = { "or", "and" },
		[MUX_HALF_GATES] = { "nor, inverter", "nand, inverter" },
		[MUX_FULL_CELL] = { "multiplexer" },
		[MUX_FULL_GATES] = { "multiplexer of gates" },
	};

	return names[mux.kind][mux.level == 1];
}

/* Whether layout may have put @cell there to mend hold. Any buffer can serve for that. */
static bool is_delay_cell(const struct mux_inserter *inserter, const struct cell *cell)
{
	const struct cell *inverter =
		&inserter->corner->cells[inserter->b->ring_cells->inverter.cell];

	return cell->n_inputs == 1 &&
	       (!logic_value(cell->pins[1].function, 0) ||
		cell_typical_delay_ps(cell) > DELAY_CELL_RATIO * cell_typical_delay_ps(inverter));
}

/* Give the gate at @entry another cell, with @net on its new input. */
static bool widen(struct mux_inserter *inserter, struct terminal entry, struct ring_mux mux,
		  uint32_t net)
{
	struct netlist *netlist = inserter->b->netlist;
	struct gate old = netlist->gates[entry.gate];
	const struct cell *cell = &inserter->corner->cells[old.cell];
	bool split = mux.kind == MUX_MERGED_INVERTED;
	struct cell_match match = ring_cells_widen(inserter->corner, cell, entry.pin, mux.level,
						   split);
	size_t n = cell->n_inputs;
	uint32_t *nets;

	if (match.cell == NONE || cell->dont_use || is_delay_cell(inserter, cell))
		return false;
	nets = pool_alloc(&netlist->pool, n + 2, sizeof(*nets));
	for (size_t i = 0; i <= n; i++)
		nets[match.pins[i]] = i < n ? old.nets[i] : net;
	nets[n + 1] = split ? builder_add_net(inserter->b) : old.nets[n];
	netlist->gates[entry.gate].cell = match.cell;
	netlist->gates[entry.gate].nets = nets;
	netlist->gates[entry.gate].keep = true;
	for (size_t i = 0; i < inserter->muxes->n; i++)
		if (inserter->entries[i].gate == entry.gate)
			inserter->entries[i].pin = match.pins[inserter->entries[i].pin];
	if (split) {
		uint32_t inverter = builder_add_gate(inserter->b,
						     inserter->b->ring_cells->inverter.cell);

		netlist->gates[inverter].nets[0] = nets[n + 1];
		netlist->gates[inverter].nets[1] = old.nets[n];
	}
	return true;
}

/* What the entry pin reads in place of @source; NONE if the library has no such cell. */
static uint32_t precede(struct gate_builder *b, struct ring_mux how, uint32_t source,
			struct literal tap, struct literal enable)
{
	struct literal plain = literal_of(source, false);
	const struct cell_match *match = how.kind == MUX_FULL_CELL ? &b->ring_cells->multiplexer :
					 how.level		   ? &b->ring_cells->and_gate :
								     &b->ring_cells->or_gate;
	uint32_t inputs[3] = { source };

	if (how.kind == MUX_FULL_GATES)
		plain = builder_and(b, plain, literal_not(enable));
	if (how.kind == MUX_FULL_GATES || how.kind == MUX_HALF_GATES)
		return builder_net(b, how.level == 1 ? builder_and(b, plain, literal_not(tap)) :
						       builder_or(b, plain, tap));
	if (match->cell == NONE)
		return NONE;
	inputs[1] = builder_net(b, how.level == 1 ? literal_not(tap) : tap);
	if (how.kind == MUX_FULL_CELL)
		inputs[2] = builder_net(b, enable);
	return builder_add_cell(b, match, inputs, how.kind == MUX_FULL_CELL ? 3 : 2);
}

static bool insert_mux(struct mux_inserter *inserter, size_t ring, struct literal tap,
		       struct literal enable)
{
	struct ring_mux mux = inserter->muxes->of[ring];
	struct terminal entry = inserter->entries[ring];
	uint32_t *net = &inserter->b->netlist->gates[entry.gate].nets[entry.pin];

	if (mux.kind == MUX_MERGED || mux.kind == MUX_MERGED_INVERTED)
		return widen(inserter, entry, mux,
			     builder_net(inserter->b, mux.level ? literal_not(tap) : tap));
	*net = precede(inserter->b, mux, *net, tap, enable);
	return *net != NONE;
}

static bool share_mux(const struct mux_inserter *inserter, size_t a, size_t b)
{
	return inserter->entries[a].gate == inserter->entries[b].gate &&
	       inserter->entries[a].pin == inserter->entries[b].pin &&
	       inserter->muxes->of[a].kind == inserter->muxes->of[b].kind &&
	       inserter->muxes->of[a].level == inserter->muxes->of[b].level;
}

/* One multiplexer for ring @first and the later ones that share it. */
static bool insert_shared_mux(struct mux_inserter *inserter, size_t first,
			      const struct literal *enables, const struct literal *taps)
{
	struct literal group_taps[MAX_RINGS], group_enables[MAX_RINGS];
	struct literal tap = literal_of(NET_0, false), enable = tap;
	size_t n = 0;

	for (size_t i = first; enables && i < inserter->muxes->n; i++) {
		if (!share_mux(inserter, first, i))
			continue;
		group_taps[n] = taps[i];
		group_enables[n++] = enables[i];
	}
	inserter->b->neighbour = inserter->entries[first].gate;
	if (n)
		tap = builder_any(inserter->b, group_taps, n);
	if (n && inserter->muxes->of[first].level == ANY_LEVEL)
		enable = builder_any(inserter->b, group_enables, n);
	return insert_mux(inserter, first, tap, enable);
}

static void add_ballast(struct gate_builder *b, const struct netlist *original,
			const struct ballast *ballast)
{
	b->role = "hold";
	for (const uint32_t *net = ballast->nets; net < ballast->nets + ballast->n; net++) {
		uint32_t gate;

		if (original->nets[*net].driver.gate != NONE)
			b->neighbour = original->nets[*net].driver.gate;
		gate = builder_add_gate(b, b->ring_cells->inverter.cell);
		b->netlist->gates[gate].nets[0] = *net;
		b->netlist->gates[gate].nets[1] = builder_add_net(b);
	}
}

bool ring_muxes_build(struct gate_builder *b, const struct ring_selection *selection,
		      const struct ring_muxes *muxes, const struct literal *selects,
		      const struct literal *enables, struct literal *taps)
{
	const struct design *design = selection->process.design;
	struct mux_inserter inserter = { b, &design->library.corners[design->nominal], muxes };

	b->role = "tap";
	for (size_t i = 0; i < muxes->n; i++) {
		const struct ring *ring = selection_ring(selection, i);
		/* An AND takes the tap's complement. The loop must invert once in all. */
		bool inverted = ring->inverts == (muxes->of[i].level == 1);

		inserter.entries[i] = ring_entry(ring, &design->graph);
		b->neighbour = design->netlist.nets[ring_exit(ring, &design->graph)].driver.gate;
		taps[i] = builder_and(b, literal_of(ring_exit(ring, &design->graph), inverted),
				      enables ? enables[i] : literal_of(NET_0, false));
	}
	b->role = "joint";
	for (size_t i = 0; i < muxes->n; i++) {
		size_t first = 0;

		while (!share_mux(&inserter, first, i))
			first++;
		if (first == i && !insert_shared_mux(&inserter, i, selects, taps))
			return false;
	}
	add_ballast(b, &design->netlist, &muxes->ballast);
	return true;
}
