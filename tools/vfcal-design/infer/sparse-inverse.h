/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This computes selected entries of a sparse matrix's inverse, for about twice the cost of
 * factoring the matrix.
 */
#ifndef VFCAL_DESIGN_INFER_SPARSE_INVERSE_H
#define VFCAL_DESIGN_INFER_SPARSE_INVERSE_H

#include <suitesparse/cholmod.h>

/*
 * @factor is a supernodal factor of S, analysed for F F'. @by_path is F and @by_gate is F'.
 * Gives the diagonals of inv(S) and of F' inv(S) F.
 */
void inverse_diagonals(const cholmod_factor *factor, const cholmod_sparse *by_path,
		       const cholmod_sparse *by_gate, double *of_gates, double *of_paths);

#endif
