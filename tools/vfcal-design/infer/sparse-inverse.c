// SPDX-License-Identifier: GPL-2.0-only
/*
 * This is Takahashi's recurrence. Let J be a supernode's columns and R its rows below them. With
 * T = L_RJ inv(L_JJ) and Z = inv(S):
 *
 *	Z_RJ = -Z_RR T		Z_JJ = inv(L_JJ L_JJ') - T' Z_RJ
 *
 * Z_RR lies within the pattern of later supernodes, so Z is needed only where L has entries.
 */
#include "vfcal-design/infer/sparse-inverse.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

#define PANEL 64

/* A dense block, by columns. Its first rows are its own columns. */
struct supernode {
	int first, width, height;
	const int *rows;
	double *values;
};

struct sparse_inverse {
	const cholmod_factor *factor;
	double *values; /* L, replaced by Z from the last supernode back */
	int *owner; /* the supernode of each column */
	int *places; /* where some rows stand in another supernode */
	double *panel;
};

static struct supernode supernode(const struct sparse_inverse *inverse, int s)
{
	const cholmod_factor *factor = inverse->factor;
	const int *first = factor->super, *rows = factor->pi, *values = factor->px;

	return (struct supernode){ first[s], first[s + 1] - first[s], rows[s + 1] - rows[s],
				   (const int *)factor->s + rows[s], inverse->values + values[s] };
}

/* Copy the leading columns of Z over @rows that one supernode holds, and say how many. */
static int gather_panel(struct sparse_inverse *inverse, const int *rows, int n)
{
	struct supernode from = supernode(inverse, inverse->owner[rows[0]]);
	int *places = inverse->places, width;

	for (int i = 0, at = rows[0] - from.first; i < n; i++) {
		while (from.rows[at] != rows[i])
			at++;
		places[i] = at;
	}
	for (width = 0; width < n && width < PANEL && places[width] < from.width; width++) {
		const double *column = from.values + (size_t)places[width] * from.height;

		for (int i = width; i < n; i++)
			inverse->panel[width * n + i] = column[places[i]];
		for (int i = 0; i < width; i++)
			inverse->panel[width * n + i] = inverse->panel[i * n + width];
	}
	return width;
}

/* @product = Z_RR @t, where both have @n @rows and the width and stride of @node. */
static void multiply(struct sparse_inverse *inverse, const struct supernode *node, const double *t,
		     double *product)
{
	int n = node->height - node->width;

	for (int i = 0, width; i < n; i += width) {
		width = gather_panel(inverse, node->rows + node->width + i, n - i);
		cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n - i, node->width, width, 1,
			    inverse->panel, n - i, t + i, node->height, 1, product + i, n);
		cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, width, node->width,
			    n - i - width, 1, inverse->panel + width, n - i, t + i + width,
			    node->height, 1, product + i, n);
	}
}

static void invert_supernode(struct sparse_inverse *inverse, int s)
{
	struct supernode node = supernode(inverse, s);
	int n = node.height - node.width;
	double *below = node.values + node.width, *product;

	cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, n,
		    node.width, 1, node.values, node.height, below, node.height);
	LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', node.width, node.values, node.height);
	if (!n)
		return;
	product = xcalloc((size_t)n * node.width, sizeof(*product));
	multiply(inverse, &node, below, product);
	cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, node.width, node.width, n, 1, below,
		    node.height, product, n, 1, node.values, node.height);
	for (size_t j = 0; j < (size_t)node.width; j++)
		for (int i = 0; i < n; i++)
			below[j * node.height + i] = -product[j * n + i];
	free(product);
}

/* Add the terms of one @gate, whose @column of Z is given, to the paths through it. */
static void add_to_paths(const cholmod_sparse *by_path, const cholmod_sparse *by_gate, int gate,
			 const double *column, double *of_paths)
{
	const int *gate_start = by_gate->p, *paths = by_gate->i;
	const int *path_start = by_path->p, *gates = by_path->i;
	const double *own_rates = by_gate->x, *rates = by_path->x;

	for (int k = gate_start[gate]; k < gate_start[gate + 1]; k++) {
		double sum = 0;

		for (int i = path_start[paths[k]]; i < path_start[paths[k] + 1]; i++)
			sum += rates[i] * column[gates[i]];
		/* Only the lower triangle is there: it counts twice, but the diagonal once. */
		of_paths[paths[k]] += own_rates[k] * (2 * sum - own_rates[k] * column[gate]);
	}
}

void inverse_diagonals(const cholmod_factor *factor, const cholmod_sparse *by_path,
		       const cholmod_sparse *by_gate, double *of_gates, double *of_paths)
{
	struct sparse_inverse inverse = { .factor = factor,
					  .values = xcalloc(factor->xsize, sizeof(double)),
					  .owner = xcalloc(factor->n, sizeof(int)),
					  .places = xcalloc(factor->n, sizeof(int)),
					  .panel = xcalloc(factor->n * PANEL, sizeof(double)) };
	double *column = xcalloc(factor->n, sizeof(*column));
	const int *gate_of = factor->Perm;

	memcpy(inverse.values, factor->x, factor->xsize * sizeof(double));
	memset(of_paths, 0, by_path->ncol * sizeof(*of_paths));
	for (int s = (int)factor->nsuper - 1; s >= 0; s--) {
		struct supernode node = supernode(&inverse, s);

		invert_supernode(&inverse, s);
		for (int j = node.width - 1; j >= 0; j--) {
			int gate = gate_of[node.first + j];

			inverse.owner[node.first + j] = s;
			for (int i = j; i < node.height; i++)
				column[gate_of[node.rows[i]]] =
					node.values[(size_t)j * node.height + i];
			of_gates[gate] = column[gate];
			add_to_paths(by_path, by_gate, gate, column, of_paths);
		}
		for (int i = 0; i < node.height; i++)
			column[gate_of[node.rows[i]]] = 0;
	}
	free(column);
	free(inverse.panel);
	free(inverse.places);
	free(inverse.owner);
	free(inverse.values);
}
