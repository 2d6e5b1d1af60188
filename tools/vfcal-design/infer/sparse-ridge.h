/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This solves ridge regressions by factoring S = A'A + ridge I with CHOLMOD, where A has the paths
 * in use. Two gates share an entry of S only if a path joins them, so S stays sparse where a dense
 * covariance would not fit in memory.
 */
#ifndef VFCAL_DESIGN_INFER_SPARSE_RIDGE_H
#define VFCAL_DESIGN_INFER_SPARSE_RIDGE_H

#include "vfcal-design/infer/suite.h"

/* The ordering and the pattern, which every factor of one suite shares. */
struct ridge_plan;
struct ridge_factor;

/* @suite must outlive the plan, and the plan its factors. */
struct ridge_plan *ridge_plan_new(const struct suite *suite);
void ridge_plan_free(struct ridge_plan *plan);
size_t ridge_plan_bytes(const struct ridge_plan *plan);

/* The least ridge that rounding does not swamp. */
double ridge_least(const struct ridge_plan *plan);

struct ridge_factor *ridge_new(struct ridge_plan *plan, const bool *used, double ridge);
void ridge_free(struct ridge_factor *ridge);

/* Multiply each of @n vectors, a value for each gate, by the inverse of S. */
void ridge_solve(struct ridge_factor *ridge, double *vectors, size_t n);

double ridge_log_determinant(const struct ridge_factor *ridge);

/* The diagonals of inv(S) and of A inv(S) A', the latter for unused paths too. */
void ridge_diagonals(struct ridge_factor *ridge, double *of_gates, double *of_paths);

/* The least-squares solution of least norm. */
void ridge_least_squares(struct ridge_plan *plan, const bool *used, const double *excess_ps,
			 double *variation_um);

#endif
