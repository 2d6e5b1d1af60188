/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This wraps the CaDiCaL SAT solver. A literal is a variable's number, which is negated to say
 * that the variable is false.
 */
#ifndef VFCAL_DESIGN_SAT_SOLVER_H
#define VFCAL_DESIGN_SAT_SOLVER_H

#include <stdbool.h>
#include <stddef.h>

#include "vfcal-design/liberty/logic.h"

/* Always holds; -SAT_TRUE never does. */
#define SAT_TRUE 1

enum sat_result { SAT_UNKNOWN, SAT_YES, SAT_NO };

struct sat {
	struct CCaDiCaL *solver;
	int n_variables;
};

void sat_init(struct sat *sat);
/* The same, for answers in which variables are false unless they need to be true. */
void sat_init_sparse(struct sat *sat);
void sat_free(struct sat *sat);

int sat_variable(struct sat *sat);
void sat_clause(struct sat *sat, const int *literals, size_t n);

/* A literal that equals @logic, given a literal for each variable that it names. */
int sat_function(struct sat *sat, const struct logic *logic, const int *variables);
/*
 * Make @literal imply that no cube of @cover holds. @known[v][i] says that variable i is v:
 * for plain logic these two are each other's negation.
 */
void sat_exclude(struct sat *sat, int literal, const struct cover *cover,
		 const int known[2][LOGIC_VARIABLES]);

/* Gives SAT_UNKNOWN after @max_conflicts, unless that is negative. */
enum sat_result sat_solve(struct sat *sat, const int *assumptions, size_t n, int max_conflicts);
/* These two hold until the next clause is added. After SAT_YES: */
bool sat_value(const struct sat *sat, int literal);

#endif
