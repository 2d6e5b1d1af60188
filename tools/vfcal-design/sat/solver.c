// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/sat/solver.h"

#include <ccadical.h>

enum { CADICAL_YES = 10, CADICAL_NO = 20 };

static void start(struct sat *sat, bool sparse)
{
	int truth;

	*sat = (struct sat){ ccadical_init() };
	ccadical_set_option(sat->solver, "quiet", 1);
	/* On the many small problems that we solve, these cost more than they save. */
	ccadical_set_option(sat->solver, "lucky", 0);
	ccadical_set_option(sat->solver, "elim", 0);
	ccadical_set_option(sat->solver, "profile", 0);
	ccadical_set_option(sat->solver, "phase", !sparse);
	ccadical_set_option(sat->solver, "forcephase", sparse);
	truth = sat_variable(sat);
	sat_clause(sat, &truth, 1);
}

void sat_init(struct sat *sat)
{
	start(sat, false);
}

void sat_init_sparse(struct sat *sat)
{
	start(sat, true);
}

void sat_free(struct sat *sat)
{
	if (sat->solver)
		ccadical_release(sat->solver);
	*sat = (struct sat){};
}

int sat_variable(struct sat *sat)
{
	return ++sat->n_variables;
}

void sat_clause(struct sat *sat, const int *literals, size_t n)
{
	for (size_t i = 0; i < n; i++)
		ccadical_add(sat->solver, literals[i]);
	ccadical_add(sat->solver, 0);
}

void sat_exclude(struct sat *sat, int literal, const struct cover *cover,
		 const int known[2][LOGIC_VARIABLES])
{
	for (const struct cube *cube = cover->cubes; cube < cover->cubes + cover->n; cube++) {
		ccadical_add(sat->solver, -literal);
		for (uint32_t left = cube->care; left; left &= left - 1) {
			int variable = __builtin_ctz(left);

			ccadical_add(sat->solver, known[!(cube->value >> variable & 1)][variable]);
		}
		ccadical_add(sat->solver, 0);
	}
}

int sat_function(struct sat *sat, const struct logic *logic, const int *variables)
{
	int known[2][LOGIC_VARIABLES] = {}, literal;

	if (!logic->support)
		return logic_value(logic, 0) ? SAT_TRUE : -SAT_TRUE;
	/* A buffer or an inverter needs no variable of its own. */
	if (!(logic->support & (logic->support - 1)))
		return variables[__builtin_ctz(logic->support)] * (logic_value(logic, 0) ? -1 : 1);
	for (uint32_t left = logic->support; left; left &= left - 1) {
		known[1][__builtin_ctz(left)] = variables[__builtin_ctz(left)];
		known[0][__builtin_ctz(left)] = -variables[__builtin_ctz(left)];
	}
	literal = sat_variable(sat);
	sat_exclude(sat, literal, &logic->when[0], known);
	sat_exclude(sat, -literal, &logic->when[1], known);
	return literal;
}

enum sat_result sat_solve(struct sat *sat, const int *assumptions, size_t n, int max_conflicts)
{
	int result;

	for (size_t i = 0; i < n; i++)
		ccadical_assume(sat->solver, assumptions[i]);
	ccadical_limit(sat->solver, "conflicts", max_conflicts);
	result = ccadical_solve(sat->solver);
	return result == CADICAL_YES ? SAT_YES : result == CADICAL_NO ? SAT_NO : SAT_UNKNOWN;
}

bool sat_value(const struct sat *sat, int literal)
{
	/* Releases differ in what they answer for a negative literal. */
	return (ccadical_val(sat->solver, literal < 0 ? -literal : literal) > 0) == (literal > 0);
}
