// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/netlist/buffering.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/util.h"

/* Pins may take this share of a limit. The rest is for the wires that layout will add. */
#define PIN_SHARE 0.5
/* The search for the load that reaches a limit on slew starts here, and comes down in steps. */
#define HEAVIEST_FF 1e5
#define LOAD_STEP 0.9
#define LIGHTEST_FF 1

/* A buffer; or an inverter, of which two in a row stand for one. */
struct repeater {
	uint32_t cell;
	bool inverts;
};

struct buffering {
	struct netlist *netlist;
	const struct corner *corner;
	double max_slew_ps; /* the strictest that any usable cell takes at an input */
	double (*limit_ff)[CELL_MAX_PINS]; /* by cell and pin; 0 until it is needed */
	size_t n_repeaters;
	struct repeater *repeaters;
};

/* A net and the pins that it feeds. */
struct load_tree {
	uint32_t net;
	struct terminal driver;
	size_t n;
	struct terminal *sinks;
};

/* One more level of a tree: @n repeaters that share its sinks. */
struct tree_level {
	struct repeater repeater;
	size_t n;
	double delay_ps;
};

static double worst_ps(const struct pin *pin, bool slew, double in_ps, double load_ff)
{
	double worst = 0;

	for (const struct arc *arc = pin->arcs; arc < pin->arcs + pin->n_arcs; arc++)
		for (int edge = RISE; edge <= FALL; edge++)
			worst = fmax(worst, lut_at(slew ? arc->slew_ps[edge] : arc->delay_ps[edge],
						   in_ps, load_ff));
	return worst;
}

static double corner_limit_ff(const struct buffering *b, const struct pin *pin)
{
	double max_ps = fmin(pin->max_slew_ps, b->max_slew_ps);
	double load_ff = fmin(pin->max_load_ff, HEAVIEST_FF);

	while (isfinite(max_ps) && load_ff > LIGHTEST_FF &&
	       worst_ps(pin, true, PIN_SHARE * max_ps, load_ff) > max_ps)
		load_ff *= LOAD_STEP;
	return load_ff;
}

static double limit_ff(const struct buffering *b, uint32_t cell, uint32_t pin)
{
	const struct library *library = b->netlist->library;
	double *limit = &b->limit_ff[cell][pin];

	if (*limit)
		return *limit;
	*limit = INFINITY;
	for (size_t i = 0; i < library->n_corners; i++)
		*limit = fmin(*limit,
			      PIN_SHARE *
				      corner_limit_ff(b,
						      &library->corners[i].cells[cell].pins[pin]));
	return *limit;
}

static double pin_ff(const struct pin *pin)
{
	return fmax(pin->worst_load_ff[RISE], pin->worst_load_ff[FALL]);
}

static const struct pin *pin_at(const struct buffering *b, struct terminal terminal)
{
	return &b->corner->cells[b->netlist->gates[terminal.gate].cell].pins[terminal.pin];
}

static double tree_ff(const struct buffering *b, const struct load_tree *tree)
{
	double sum_ff = 0;

	for (size_t i = 0; i < tree->n; i++)
		sum_ff += pin_ff(pin_at(b, tree->sinks[i]));
	return sum_ff;
}

static double tree_fanout(const struct buffering *b, const struct load_tree *tree)
{
	double sum = 0;

	for (size_t i = 0; i < tree->n; i++)
		sum += pin_at(b, tree->sinks[i])->fanout_load;
	return sum;
}

/* Some libraries write 0 for no limit, and no tree can branch under a limit below 2. */
static double fanout_limit(const struct pin *pin)
{
	return pin->max_fanout >= 2 ? pin->max_fanout : INFINITY;
}

static bool is_overloaded(const struct buffering *b, const struct load_tree *tree)
{
	return tree_fanout(b, tree) > fanout_limit(pin_at(b, tree->driver)) ||
	       tree_ff(b, tree) >
		       limit_ff(b, b->netlist->gates[tree->driver.gate].cell, tree->driver.pin);
}

/* From the driver's input to the sinks. */
static double level_ps(const struct buffering *b, const struct load_tree *tree,
		       struct repeater repeater, size_t n, double load_ff)
{
	const struct pin *driver = pin_at(b, tree->driver);
	const struct pin *pins = b->corner->cells[repeater.cell].pins;
	double input_ff = n * pin_ff(&pins[0]), slew_ps = worst_ps(driver, true, 0, input_ff);

	return worst_ps(driver, false, 0, input_ff) +
	       (repeater.inverts ? worst_ps(&pins[1], false, slew_ps, pin_ff(&pins[0])) : 0) +
	       worst_ps(&pins[1], false, slew_ps, load_ff / n);
}

/* The fastest that lightens the driver and overloads no repeater. Its @n is 0 if there is none. */
static struct tree_level choose_level(const struct buffering *b, const struct load_tree *tree)
{
	struct tree_level best = { .delay_ps = INFINITY };
	double load_ff = tree_ff(b, tree), heaviest_ff = 0, fanout = tree_fanout(b, tree);
	bool too_wide = fanout > fanout_limit(pin_at(b, tree->driver));

	for (size_t i = 0; i < tree->n; i++)
		heaviest_ff = fmax(heaviest_ff, pin_ff(pin_at(b, tree->sinks[i])));
	for (const struct repeater *r = b->repeaters; r < b->repeaters + b->n_repeaters; r++) {
		const struct pin *pins = b->corner->cells[r->cell].pins;
		size_t fewest = fmax(1, ceil(fanout / fanout_limit(&pins[1])));

		for (size_t n = fewest; n <= tree->n; n += 1 + n / 4) {
			double delay_ps;

			if (2 * n * pin_ff(pins) > load_ff &&
			    (!too_wide || n > fewest || n * pins->fanout_load >= fanout))
				break;
			delay_ps = level_ps(b, tree, *r, n, load_ff);
			if (fmin(load_ff / n + heaviest_ff, load_ff) <= limit_ff(b, r->cell, 1) &&
			    delay_ps < best.delay_ps)
				best = (struct tree_level){ *r, n, delay_ps };
		}
	}
	return best;
}

/* Returns the new gate, which reads @input. */
static uint32_t add_gate(struct buffering *b, const struct load_tree *tree, uint32_t cell,
			 uint32_t input)
{
	struct netlist *netlist = b->netlist;
	uint32_t gate = netlist_add_gate(netlist, "fanout", cell, 0);

	netlist->gates[gate].nets[0] = input;
	netlist->gates[gate].nets[1] = netlist_add_net(netlist, "fanout_net", 0);
	netlist_power_like(netlist, gate, tree->driver.gate);
	return gate;
}

/* Each repeater takes a run of the sinks, and then stands in the tree in their place. */
static void add_level(struct buffering *b, struct load_tree *tree, struct tree_level level)
{
	double share_ff = tree_ff(b, tree) / level.n;
	double most = fanout_limit(&b->corner->cells[level.repeater.cell].pins[1]);
	size_t n_kept = 0;

	for (size_t i = 0; i < tree->n;) {
		uint32_t first = add_gate(b, tree, level.repeater.cell, tree->net);
		uint32_t net = b->netlist->gates[first].nets[1];
		double taken_ff = 0, fanout = 0;

		if (level.repeater.inverts) {
			uint32_t second = add_gate(b, tree, level.repeater.cell, net);

			net = b->netlist->gates[second].nets[1];
		}
		for (; i < tree->n && taken_ff < share_ff; i++) {
			const struct pin *sink = pin_at(b, tree->sinks[i]);

			if (fanout > 0 && fanout + sink->fanout_load > most)
				break;
			fanout += sink->fanout_load;
			taken_ff += pin_ff(sink);
			b->netlist->gates[tree->sinks[i].gate].nets[tree->sinks[i].pin] = net;
		}
		tree->sinks[n_kept++] = (struct terminal){ first, 0 };
	}
	tree->n = n_kept;
}

/* Levels are added until the driver is within its limit, and for as long as they save time. */
static void buffer_net(struct buffering *b, struct load_tree *tree)
{
	for (;;) {
		struct tree_level level = choose_level(b, tree);
		double before_ff = tree_ff(b, tree);
		double direct_ps = worst_ps(pin_at(b, tree->driver), false, 0, before_ff);
		size_t n_before = tree->n;

		if (!level.n || (!is_overloaded(b, tree) && direct_ps <= level.delay_ps))
			break;
		add_level(b, tree, level);
		if (tree->n == n_before && tree_ff(b, tree) >= before_ff)
			break;
	}
	if (is_overloaded(b, tree))
		fprintf(stderr,
			"note: the library has no buffer that can lighten the %.0f fF on net %s\n",
			tree_ff(b, tree), b->netlist->nets[tree->net].name);
}

static void survey_cells(struct buffering *b)
{
	for (uint32_t i = 0; i < b->corner->n_cells; i++) {
		const struct cell *cell = &b->corner->cells[i];

		if (cell->dont_use)
			continue;
		for (size_t pin = 0; pin < cell->n_inputs; pin++)
			b->max_slew_ps = fmin(b->max_slew_ps, cell->pins[pin].max_slew_ps);
		if (cell->n_inputs == 1 && cell->n_pins == 2 &&
		    cell->pins[1].function->support == 1)
			b->repeaters[b->n_repeaters++] =
				(struct repeater){ i, logic_value(cell->pins[1].function, 0) };
	}
}

static void copy_aliases(struct netlist *netlist, const struct netlist *from)
{
	netlist->n_aliases = from->n_aliases;
	netlist->aliases = xcalloc(from->n_aliases, sizeof(struct alias));
	for (size_t i = 0; i < from->n_aliases; i++) {
		netlist->aliases[i] = from->aliases[i];
		netlist->aliases[i].name = pool_strdup(&netlist->pool, from->aliases[i].name);
	}
}

int buffering_run(struct netlist *netlist, const struct corner *corner, struct message *msg)
{
	struct netlist original = *netlist;
	struct buffering b = { netlist,	 corner,
			       INFINITY, xcalloc(corner->n_cells, sizeof(*b.limit_ff)),
			       0,	 xcalloc(corner->n_cells, sizeof(struct repeater)) };

	netlist_copy(netlist, &original);
	copy_aliases(netlist, &original);
	survey_cells(&b);
	for (uint32_t i = 0; i < original.n_nets; i++) {
		const struct net *net = &original.nets[i];
		struct load_tree tree = { i, net->driver, net->n_loads, net->loads };

		if ((net->kind == NET_STATE || net->kind == NET_LOGIC) && is_overloaded(&b, &tree))
			buffer_net(&b, &tree);
	}
	free(b.limit_ff);
	free(b.repeaters);
	netlist_free(&original);
	return netlist_finish(netlist, msg);
}
