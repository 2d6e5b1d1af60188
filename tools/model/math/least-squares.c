// SPDX-License-Identifier: GPL-2.0-only
#include "model/math/least-squares.h"

#include <math.h>
#include <string.h>

#include "model/math/triangular.h"
#include "model/math/vector.h"

#define LEAST_PIVOT 1e-13

void lsq_add(struct lsq *lsq, const double *terms, double value, double weight)
{
	for (size_t i = 0; i < lsq->n_terms; i++) {
		vector_add(lsq->matrix[i], weight * terms[i], terms, i + 1);
		lsq->right[i] += weight * terms[i] * value;
	}
	lsq->squares += weight * value * value;
}

void lsq_prior(struct lsq *lsq, size_t term, double sd)
{
	lsq->matrix[term][term] += 1 / (sd * sd);
}

static void forward(const struct lsq *lsq, const double *in, double *out, size_t n)
{
	memmove(out, in, n * sizeof(*out));
	triangular_solve((const double *)lsq->matrix, LSQ_MAX_TERMS, out, n);
}

/* Not GSL's factorisation, which ends the program on a singular matrix. */
double lsq_solve(struct lsq *lsq)
{
	double *x = lsq->coefficients, explained;
	size_t n = lsq->n_terms;

	for (size_t i = 0; i < n; i++) {
		double *row = lsq->matrix[i];

		forward(lsq, row, row, i);
		row[i] = sqrt(fmax(row[i] - vector_dot(row, row, i), LEAST_PIVOT * row[i]) ?: 1);
	}
	forward(lsq, lsq->right, x, n);
	explained = vector_dot(x, x, n);
	triangular_solve_transposed((const double *)lsq->matrix, LSQ_MAX_TERMS, x, n);
	return fmax(0, lsq->squares - explained);
}

double lsq_value(const struct lsq *lsq, const double *terms)
{
	return vector_dot(lsq->coefficients, terms, lsq->n_terms);
}

double lsq_variance(const struct lsq *lsq, const double *terms)
{
	double white[LSQ_MAX_TERMS];

	forward(lsq, terms, white, lsq->n_terms);
	return vector_dot(white, white, lsq->n_terms);
}

double lsq_covariance(const struct lsq *lsq, const double *a, const double *b)
{
	double white_a[LSQ_MAX_TERMS], white_b[LSQ_MAX_TERMS];

	forward(lsq, a, white_a, lsq->n_terms);
	forward(lsq, b, white_b, lsq->n_terms);
	return vector_dot(white_a, white_b, lsq->n_terms);
}

double lsq_log_determinant(const struct lsq *lsq)
{
	double sum = 0;

	for (size_t i = 0; i < lsq->n_terms; i++)
		sum += 2 * log(lsq->matrix[i][i]);
	return sum;
}
