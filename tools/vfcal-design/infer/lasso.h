/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The lasso is the compressed-sensing estimator, "--method l1". It finds the wavelet coefficients
 * s of a fine grid that minimise
 *
 *	|A inv(W) s - excess|^2 + lambda |s|_1
 */
#ifndef VFCAL_DESIGN_INFER_LASSO_H
#define VFCAL_DESIGN_INFER_LASSO_H

#include "vfcal-design/infer/suite.h"

struct lasso;

struct lasso_fit {
	double lambda, objective, residual_ps2;
	size_t n_coefficients; /* that are not 0 */
};

struct lasso *lasso_new(const struct suite *suite);
void lasso_free(struct lasso *lasso);

/* A @lambda of NAN is chosen by generalised cross-validation. */
struct lasso_fit lasso_solve(struct lasso *lasso, const bool *used, const double *excess_ps,
			     double lambda, double *variation_um);

#endif
