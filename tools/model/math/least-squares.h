/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Solve small weighted least-squares problems by their normal equations. A fit stays solvable when
 * its terms are collinear.
 */
#ifndef VFCAL_MODEL_MATH_LEAST_SQUARES_H
#define VFCAL_MODEL_MATH_LEAST_SQUARES_H

#include <stddef.h>

#define LSQ_MAX_TERMS 16

struct lsq {
	size_t n_terms;
	/* The normal equations. lsq_solve() turns the matrix into its Cholesky factor. */
	double matrix[LSQ_MAX_TERMS][LSQ_MAX_TERMS], right[LSQ_MAX_TERMS], squares;
	double coefficients[LSQ_MAX_TERMS];
};

/* Start from (struct lsq){ n_terms }. @weight is one over the variance of @value. */
void lsq_add(struct lsq *lsq, const double *terms, double value, double weight);
/* A belief that one coefficient is zero, give or take @sd. */
void lsq_prior(struct lsq *lsq, size_t term, double sd);

/* Returns the weighted sum of squared residuals, priors included. */
double lsq_solve(struct lsq *lsq);
double lsq_value(const struct lsq *lsq, const double *terms);
double lsq_variance(const struct lsq *lsq, const double *terms);
double lsq_covariance(const struct lsq *lsq, const double *a, const double *b);
/* The logarithm of the normal matrix's determinant, for a model's marginal likelihood. */
double lsq_log_determinant(const struct lsq *lsq);

#endif
