// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/atpg/miter.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

enum miter_copy { GOOD, BAD };

struct miter_node {
	bool in_cone; /* the fault may change it */
	bool wanted[2]; /* by machine: to be encoded or, later, justified */
	int literal[2];
	int differs; /* it carries the fault on toward an observed node */
};

/* The operands that the vector fixes, leaving out any that the fault may change. */
static struct cube known_operands(const struct miter *miter, const struct circuit_node *node)
{
	struct cube known = {};

	for (uint32_t k = 0; k < node->n_operands; k++) {
		const struct operand *operand = &node->operands[k];

		if (miter->known[operand->node] == MITER_OPEN ||
		    miter->nodes[operand->node].in_cone)
			continue;
		known.care |= 1U << operand->variable;
		known.value |= (uint32_t)miter->known[operand->node] << operand->variable;
	}
	return known;
}

static void fix(struct miter *miter, uint32_t node, bool value)
{
	miter->known[node] = value;
	miter->implied[miter->n_implied++] = node;
	event_queue_add_readers(&miter->forward, &miter->circuit->nodes[node]);
}

static void imply(struct miter *miter)
{
	for (uint32_t i; (i = event_queue_next(&miter->forward)) != NONE;) {
		const struct circuit_node *node = &miter->circuit->nodes[i];
		struct cube known = known_operands(miter, node);
		bool can_rise = logic_can_be(node->logic, true, known);

		if (miter->known[i] == MITER_OPEN &&
		    can_rise != logic_can_be(node->logic, false, known))
			fix(miter, i, can_rise);
	}
}

static bool is_stuck(const struct miter *miter, uint32_t node, uint32_t operand)
{
	return node == miter->fault->node && operand == miter->fault->operand;
}

static bool may_differ(const struct miter *miter, uint32_t index)
{
	const struct circuit_node *node = &miter->circuit->nodes[index];
	struct cube known = known_operands(miter, node);

	for (uint32_t k = 0; k < node->n_operands; k++) {
		uint32_t variable = node->operands[k].variable, others = ~(1U << variable);
		struct cube side = { known.care & others, known.value & others };

		if (!miter->nodes[node->operands[k].node].in_cone && !is_stuck(miter, index, k))
			continue;
		if (!side.care || logic_can_follow(node->logic, variable, true, side) ||
		    logic_can_follow(node->logic, variable, false, side))
			return true;
	}
	return is_stuck(miter, index, NONE);
}

/* Returns how many observed nodes the cone has; they end its list. */
static size_t find_cone(struct miter *miter)
{
	size_t n_observed = 0;

	for (uint32_t i = miter->fault->node; i != NONE; i = event_queue_next(&miter->forward)) {
		if (!may_differ(miter, i))
			continue;
		miter->nodes[i].in_cone = true;
		miter->cone[miter->n_cone++] = i;
		n_observed += i >= miter->circuit->first_observed;
		event_queue_add_readers(&miter->forward, &miter->circuit->nodes[i]);
	}
	return n_observed;
}

/* Outside the cone, the two machines are one. */
static enum miter_copy machine_at(const struct miter *miter, uint32_t node, enum miter_copy machine)
{
	return miter->nodes[node].in_cone ? machine : GOOD;
}

static bool is_given(const struct miter *miter, uint32_t node, enum miter_copy machine)
{
	return machine == GOOD ? miter->known[node] != MITER_OPEN : is_stuck(miter, node, NONE);
}

static void want(struct miter *miter, uint32_t node, enum miter_copy machine)
{
	machine = machine_at(miter, node, machine);
	if (is_given(miter, node, machine))
		return;
	miter->nodes[node].wanted[machine] = true;
	event_queue_add(&miter->backward, node);
}

static void want_operands(struct miter *miter, uint32_t index, enum miter_copy machine,
			  uint32_t variables)
{
	const struct circuit_node *node = &miter->circuit->nodes[index];

	for (uint32_t k = 0; k < node->n_operands; k++)
		if (variables >> node->operands[k].variable & 1 &&
		    !(machine == BAD && is_stuck(miter, index, k)))
			want(miter, node->operands[k].node, machine);
}

static void find_slice(struct miter *miter)
{
	for (uint32_t i; (i = event_queue_next(&miter->backward)) != NONE;) {
		miter->slice[miter->n_slice++] = i;
		if (miter->nodes[i].wanted[BAD])
			miter->nodes[i].wanted[GOOD] = !is_given(miter, i, GOOD);
		for (enum miter_copy machine = GOOD; machine <= BAD; machine++)
			if (miter->nodes[i].wanted[machine])
				want_operands(miter, i, machine, UINT32_MAX);
	}
}

static int constant(bool value)
{
	return value ? SAT_TRUE : -SAT_TRUE;
}

static int literal_of(const struct miter *miter, uint32_t node, enum miter_copy machine)
{
	machine = machine_at(miter, node, machine);
	if (is_given(miter, node, machine))
		return constant(machine == GOOD ? miter->known[node] : miter->fault->level);
	return miter->nodes[node].literal[machine];
}

static int operand_literal(const struct miter *miter, uint32_t node, uint32_t k,
			   enum miter_copy machine)
{
	if (machine == BAD && is_stuck(miter, node, k))
		return constant(miter->fault->level);
	return literal_of(miter, miter->circuit->nodes[node].operands[k].node, machine);
}

static int encode_node(struct miter *miter, uint32_t index, enum miter_copy machine)
{
	const struct circuit_node *node = &miter->circuit->nodes[index];
	int variables[LOGIC_VARIABLES] = {};

	if (!node->logic)
		return sat_variable(&miter->sat);
	for (uint32_t k = 0; k < node->n_operands; k++)
		variables[node->operands[k].variable] = operand_literal(miter, index, k, machine);
	return sat_function(&miter->sat, node->logic, variables);
}

/* Asking for an unbroken chain of differences makes redundancy far quicker to prove. */
static void encode_difference(struct miter *miter, uint32_t index)
{
	const struct circuit_node *node = &miter->circuit->nodes[index];
	int good = literal_of(miter, index, GOOD), bad = literal_of(miter, index, BAD);
	int differs = sat_variable(&miter->sat), *onward;
	size_t n = 0;

	miter->nodes[index].differs = differs;
	sat_clause(&miter->sat, (int[]){ -differs, good, bad }, 3);
	sat_clause(&miter->sat, (int[]){ -differs, -good, -bad }, 3);
	if (index >= miter->circuit->first_observed)
		return;
	onward = xcalloc(node->n_readers + 1, sizeof(int));
	onward[n++] = -differs;
	for (uint32_t i = 0; i < node->n_readers; i++)
		if (miter->nodes[node->readers[i]].differs)
			onward[n++] = miter->nodes[node->readers[i]].differs;
	sat_clause(&miter->sat, onward, n);
	free(onward);
}

static void encode(struct miter *miter)
{
	uint32_t origin = miter->fault->node;

	for (size_t at = miter->n_slice; at--;) {
		struct miter_node *node = &miter->nodes[miter->slice[at]];

		for (enum miter_copy machine = GOOD; machine <= BAD; machine++)
			if (node->wanted[machine])
				node->literal[machine] = encode_node(miter, miter->slice[at],
								     machine);
	}
	for (size_t at = miter->n_cone; at--;)
		if (miter->nodes[miter->cone[at]].wanted[BAD] || miter->cone[at] == origin)
			encode_difference(miter, miter->cone[at]);
	sat_clause(&miter->sat, &miter->nodes[origin].differs, 1);
}

/* Of the products that give a node its value in the solution, the one that asks least. */
static uint32_t cheapest_reason(const struct miter *miter, uint32_t index, enum miter_copy machine)
{
	const struct circuit_node *node = &miter->circuit->nodes[index];
	const struct cover *cover =
		&node->logic->when[sat_value(&miter->sat, literal_of(miter, index, machine))];
	uint32_t values = 0, costly = 0, best = UINT32_MAX;

	for (uint32_t k = 0; k < node->n_operands; k++) {
		const struct operand *operand = &node->operands[k];
		int literal = operand_literal(miter, index, k, machine);
		bool paid = abs(literal) == SAT_TRUE ||
			    miter->nodes[operand->node]
				    .wanted[machine_at(miter, operand->node, machine)];

		values |= (uint32_t)sat_value(&miter->sat, literal) << operand->variable;
		costly |= (uint32_t)!paid << operand->variable;
	}
	for (const struct cube *cube = cover->cubes; cube < cover->cubes + cover->n; cube++)
		if ((values & cube->care) == cube->value &&
		    __builtin_popcount(cube->care & costly) <= __builtin_popcount(best & costly))
			best = cube->care;
	return best;
}

/* Fix the bits that make one observed node differ as it does in the solution. */
static void justify(struct miter *miter)
{
	size_t at = miter->n_cone - 1;

	while (!miter->nodes[miter->cone[at]].differs ||
	       !sat_value(&miter->sat, miter->nodes[miter->cone[at]].differs))
		at--;
	for (size_t i = 0; i < miter->n_slice; i++)
		memset(miter->nodes[miter->slice[i]].wanted, 0, sizeof(miter->nodes->wanted));
	want(miter, miter->cone[at], GOOD);
	want(miter, miter->cone[at], BAD);
	for (uint32_t i; (i = event_queue_next(&miter->backward)) != NONE;) {
		if (!miter->circuit->nodes[i].logic) {
			fix(miter, i, sat_value(&miter->sat, miter->nodes[i].literal[GOOD]));
			miter->n_fixed++;
			continue;
		}
		for (enum miter_copy machine = GOOD; machine <= BAD; machine++)
			if (miter->nodes[i].wanted[machine])
				want_operands(miter, i, machine,
					      cheapest_reason(miter, i, machine));
	}
}

static enum sat_result solve(struct miter *miter, size_t n_outputs, int max_conflicts)
{
	enum sat_result result;

	for (size_t at = miter->n_cone - n_outputs; at < miter->n_cone; at++)
		want(miter, miter->cone[at], BAD);
	want(miter, miter->fault->node, GOOD);
	find_slice(miter);
	sat_init(&miter->sat);
	encode(miter);
	result = sat_solve(&miter->sat, NULL, 0, max_conflicts);
	miter->n_solved++;
	if (result == SAT_YES)
		justify(miter);
	sat_free(&miter->sat);
	return result;
}

enum sat_result miter_add(struct miter *miter, const struct stuck_at *fault,
			  struct miter_effort effort)
{
	enum sat_result result = SAT_NO;
	size_t n_outputs, n_tried;

	if (miter->known[fault_site(miter->circuit, fault)] == fault->level)
		return SAT_NO;
	miter->fault = fault;
	n_outputs = find_cone(miter);
	n_tried = n_outputs < effort.max_outputs ? n_outputs : effort.max_outputs;
	if (n_tried)
		result = solve(miter, n_tried, effort.max_conflicts);
	while (miter->n_cone)
		miter->nodes[miter->cone[--miter->n_cone]] = (struct miter_node){};
	while (miter->n_slice)
		miter->nodes[miter->slice[--miter->n_slice]] = (struct miter_node){};
	imply(miter);
	return result == SAT_NO && n_tried < n_outputs ? SAT_UNKNOWN : result;
}

void miter_clear(struct miter *miter)
{
	while (miter->n_implied)
		miter->known[miter->implied[--miter->n_implied]] = MITER_OPEN;
	miter->n_fixed = 0;
}

void miter_init(struct miter *miter, const struct circuit *circuit)
{
	size_t n = circuit->n_nodes;

	*miter = (struct miter){
		.circuit = circuit,
		.known = memset(xcalloc(n, 1), MITER_OPEN, n),
		.nodes = xcalloc(n, sizeof(struct miter_node)),
		.implied = xcalloc(n, sizeof(uint32_t)),
		.cone = xcalloc(n, sizeof(uint32_t)),
		.slice = xcalloc(n, sizeof(uint32_t)),
	};
	event_queue_init(&miter->forward, circuit, false);
	event_queue_init(&miter->backward, circuit, true);
	fix(miter, NET_0, false);
	fix(miter, NET_1, true);
	imply(miter);
	/* What the constants imply outlives miter_clear(). */
	miter->n_implied = 0;
}

void miter_free(struct miter *miter)
{
	event_queue_free(&miter->forward);
	event_queue_free(&miter->backward);
	free(miter->known);
	free(miter->nodes);
	free(miter->implied);
	free(miter->cone);
	free(miter->slice);
}
