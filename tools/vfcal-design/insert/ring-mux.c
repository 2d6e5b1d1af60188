// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/insert/ring-mux.h"

struct joiner {
	struct builder *b;
	const struct corner *corner;
	const struct joints *joints;
	struct terminal entries[MAX_RINGS]; /* they move when a gate changes its cell */
};

const char *joint_name(struct joint joint)
{
	static const char *const names[JOINT_KINDS][2] = {
		[JOINT_MERGED] = { "merged or", "merged and" },
		[JOINT_SPLIT] = { "merged or, inverter", "merged and, inverter" },
		[JOINT_CELL] = { "or", "and" },
		[JOINT_PAIR] = { "nor, inverter", "nand, inverter" },
		[JOINT_MUX_CELL] = { "multiplexer" },
		[JOINT_MUX_GATES] = { "multiplexer of gates" },
	};

	return names[joint.kind][joint.level == 1];
}

/* Give the gate at @entry another cell, with @net on its new input. */
static bool widen(struct joiner *j, struct terminal entry, struct joint joint, uint32_t net)
{
	struct netlist *netlist = j->b->netlist;
	struct gate old = netlist->gates[entry.gate];
	const struct cell *cell = &j->corner->cells[old.cell];
	bool split = joint.kind == JOINT_SPLIT;
	struct part part = kit_widen(j->corner, cell, entry.pin, joint.level, split);
	size_t n = cell->n_inputs;
	uint32_t *nets;

	if (part.cell == NONE)
		return false;
	nets = pool_alloc(&netlist->pool, n + 2, sizeof(*nets));
	for (size_t i = 0; i <= n; i++)
		nets[part.pins[i]] = i < n ? old.nets[i] : net;
	nets[n + 1] = split ? builder_add_net(j->b) : old.nets[n];
	netlist->gates[entry.gate].cell = part.cell;
	netlist->gates[entry.gate].nets = nets;
	for (size_t i = 0; i < j->joints->n; i++)
		if (j->entries[i].gate == entry.gate)
			j->entries[i].pin = part.pins[j->entries[i].pin];
	if (split) {
		uint32_t inverter = builder_add_gate(j->b, j->b->kit->inverter.cell);

		netlist->gates[inverter].nets[0] = nets[n + 1];
		netlist->gates[inverter].nets[1] = old.nets[n];
	}
	return true;
}

/* What the entry pin reads in place of @source; NONE if the library has no such cell. */
static uint32_t precede(struct builder *b, struct joint how, uint32_t source, struct literal tap,
			struct literal enable)
{
	struct literal plain = literal_of(source, false);
	const struct part *part = how.kind == JOINT_MUX_CELL ? &b->kit->multiplexer :
				  how.level		     ? &b->kit->and :
							       &b->kit->or
		;
	uint32_t inputs[3] = { source };

	if (how.kind == JOINT_MUX_GATES)
		plain = builder_and(b, plain, literal_not(enable));
	if (how.kind == JOINT_MUX_GATES || how.kind == JOINT_PAIR)
		return builder_net(b, how.level == 1 ? builder_and(b, plain, literal_not(tap)) :
						       builder_or(b, plain, tap));
	if (part->cell == NONE)
		return NONE;
	inputs[1] = builder_net(b, how.level == 1 ? literal_not(tap) : tap);
	if (how.kind == JOINT_MUX_CELL)
		inputs[2] = builder_net(b, enable);
	return builder_part(b, part, inputs, how.kind == JOINT_MUX_CELL ? 3 : 2);
}

static bool join(struct joiner *j, size_t ring, struct literal tap, struct literal enable)
{
	struct joint joint = j->joints->of[ring];
	struct terminal entry = j->entries[ring];
	uint32_t *net = &j->b->netlist->gates[entry.gate].nets[entry.pin];

	if (joint.kind == JOINT_MERGED || joint.kind == JOINT_SPLIT)
		return widen(j, entry, joint,
			     builder_net(j->b, joint.level ? literal_not(tap) : tap));
	*net = precede(j->b, joint, *net, tap, enable);
	return *net != NONE;
}

static bool share_joint(const struct joiner *j, size_t a, size_t b)
{
	return j->entries[a].gate == j->entries[b].gate && j->entries[a].pin == j->entries[b].pin &&
	       j->joints->of[a].kind == j->joints->of[b].kind &&
	       j->joints->of[a].level == j->joints->of[b].level;
}

/* One joint for ring @first and the later ones that share it. */
static bool join_group(struct joiner *j, size_t first, const struct literal *enables,
		       const struct literal *taps)
{
	struct literal group_taps[MAX_RINGS], group_enables[MAX_RINGS];
	struct literal tap = literal_of(NET_0, false), enable = tap;
	size_t n = 0;

	for (size_t i = first; enables && i < j->joints->n; i++) {
		if (!share_joint(j, first, i))
			continue;
		group_taps[n] = taps[i];
		group_enables[n++] = enables[i];
	}
	if (n)
		tap = builder_any(j->b, group_taps, n);
	if (n && j->joints->of[first].level == ANY_LEVEL)
		enable = builder_any(j->b, group_enables, n);
	return join(j, first, tap, enable);
}

bool joints_build(struct builder *b, const struct selection *selection, const struct joints *joints,
		  const struct literal *enables, struct literal *taps)
{
	const struct design *design = selection->factory.design;
	struct joiner j = { b, &design->library.corners[design->nominal], joints };

	b->role = "tap";
	for (size_t i = 0; i < joints->n; i++) {
		const struct ring *ring = selection_ring(selection, i);
		/* An AND takes the tap's complement. The loop must invert once in all. */
		bool inverted = ring->inverts == (joints->of[i].level == 1);

		j.entries[i] = ring_entry(ring, &design->graph);
		taps[i] = builder_and(b, literal_of(ring_exit(ring, &design->graph), inverted),
				      enables ? enables[i] : literal_of(NET_0, false));
	}
	b->role = "joint";
	for (size_t i = 0; i < joints->n; i++) {
		size_t first = 0;

		while (!share_joint(&j, first, i))
			first++;
		if (first == i && !join_group(&j, i, enables, taps))
			return false;
	}
	return true;
}
