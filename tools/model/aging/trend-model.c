// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/trend-model.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/aging/trend-basis.h"
#include "model/math/vector.h"

/* A block has at most one part in this many of the points, and of their time. */
#define BLOCK_PARTS 128

static void add_outer(struct cross_products *sums, double times, const double *x, size_t n)
{
	for (size_t i = 0; i < n; i++)
		if (x[i] != 0)
			vector_add(sums->at[i], times * x[i], x, i + 1);
}

void trend_model_columns(const struct trend_model *model, const struct trend_point *point,
			 double *columns)
{
	double *rest = columns + model->value;

	trend_basis(model->trend, point->time_years, columns);
	if (point->log_gain != 0)
		vector_scale(columns, exp(point->log_gain), model->value);
	rest[0] = point->value - model->points->value;
	rest[1] = 1;
	memcpy(rest + 2, point->terms, model->prior->n_terms * sizeof(double));
}

/* Wear is steepest at the start, so the first blocks are short. None spans a jump. */
static bool ends_block(const struct trend_model *model, size_t first, size_t i)
{
	const struct trend *trend = model->trend;
	double from = model->points[first].time_years, to = model->points[i].time_years;

	for (size_t k = 0; k < trend->n_jumps; k++)
		if (from < trend->jumps[k].time_years && trend->jumps[k].time_years <= to)
			return true;
	return 2 * (i - first) >= first || (i - first) * BLOCK_PARTS >= model->n ||
	       (to - from) * BLOCK_PARTS > trend->last_years - trend->first_years;
}

void trend_model_gather(struct trend_model *model)
{
	struct trend_block *block = NULL;
	double step[TREND_MAX_COLUMNS];
	size_t first = 0;

	trend_model_free(model);
	model->value = TREND_FIRST_JUMP + model->trend->n_jumps;
	model->n_columns = model->value + 2 + model->prior->n_terms;
	model->n_kept = 0;
	model->within = (struct cross_products){};
	for (size_t i = 0; i < model->n; i++) {
		const struct trend_point *point = &model->points[i];

		if (point->outlier)
			continue;
		if (!block || ends_block(model, first, i)) {
			model->blocks = xgrow(model->blocks, model->n_blocks, sizeof(*block));
			block = &model->blocks[model->n_blocks++];
			*block = (struct trend_block){};
			first = i;
		}
		/* Welford's update. */
		trend_model_columns(model, point, step);
		vector_add(step, -1, block->means, model->n_columns);
		if (block->n > 0)
			add_outer(&model->within, block->n / (block->n + 1), step,
				  model->n_columns);
		block->n++;
		vector_add(block->means, 1 / block->n, step, model->n_columns);
		block->time_years += (point->time_years - block->time_years) / block->n;
		model->n_kept++;
	}
}

void trend_model_free(struct trend_model *model)
{
	free(model->blocks);
	model->blocks = NULL;
	model->n_blocks = 0;
}

/* A Kalman filter turns the blocks' means into independent innovations. */
void noise_fit_init(struct noise_fit *fit, const struct trend_model *model, double ratio,
		    double memory_years)
{
	double wander[TREND_MAX_COLUMNS] = {}, innovation[TREND_MAX_COLUMNS];
	double variance = ratio * ratio, last_years = model->blocks->time_years;
	size_t n = model->n_columns;

	fit->model = model;
	fit->whitened = model->within;
	fit->log_determinant = 0;
	for (size_t i = 0; i < model->n_blocks; i++) {
		const struct trend_block *block = &model->blocks[i];
		double kept = exp((last_years - block->time_years) / memory_years), total;

		variance = kept * kept * variance + (1 - kept * kept) * ratio * ratio;
		total = variance + 1 / block->n;
		for (size_t k = 0; k < n; k++) {
			innovation[k] = block->means[k] - kept * wander[k];
			wander[k] = kept * wander[k] + variance / total * innovation[k];
		}
		add_outer(&fit->whitened, 1 / total, innovation, n);
		fit->log_determinant += log(total * block->n);
		variance *= 1 - variance / total;
		last_years = block->time_years;
	}
}

/* Gaussian elimination, from the last column back. Each term's prior deviation is 1. */
void noise_fit_set_sd(struct noise_fit *fit, double sd)
{
	const struct trend_model *model = fit->model;
	double log_determinant = fit->log_determinant;

	fit->sd = sd;
	fit->reduced = fit->whitened;
	for (size_t k = model->n_columns - 1; k > model->value; k--) {
		double *row = fit->reduced.at[k];

		row[k] = fmax(row[k], 0) + (k > model->value + 1 ? sd * sd : 0);
		add_outer(&fit->reduced, -1 / row[k], row, k);
		log_determinant += log(row[k] / (sd * sd));
	}
	fit->score = -log_determinant / 2 - (double)model->n_kept * log(sd);
}

static double reduced_at(const struct noise_fit *fit, size_t a, size_t b)
{
	return a > b ? fit->reduced.at[a][b] : fit->reduced.at[b][a];
}

double noise_fit_shape(const struct noise_fit *fit, const struct trend_shape *shape,
		       struct lsq *lsq)
{
	double weight = 1 / (fit->sd * fit->sd), wear_sd = fit->model->wear_sd, misfit;
	size_t value = fit->model->value;

	lsq->n_terms = shape->n_parts;
	lsq->squares = weight * reduced_at(fit, value, value);
	for (size_t i = 0; i < shape->n_parts; i++) {
		for (size_t k = 0; k <= i; k++)
			lsq->matrix[i][k] = weight *
					    reduced_at(fit, shape->parts[i], shape->parts[k]);
		lsq->right[i] = weight * reduced_at(fit, value, shape->parts[i]);
		lsq_prior(lsq, i, wear_sd);
	}
	misfit = lsq_solve(lsq);
	return fit->score - (misfit + lsq_log_determinant(lsq)) / 2 -
	       (double)shape->n_parts * log(wear_sd);
}

void noise_fit_coefficients(const struct noise_fit *fit, const struct trend_shape *shape,
			    const struct lsq *lsq, double *coefficients)
{
	const struct trend_model *model = fit->model;

	memset(coefficients, 0, TREND_MAX_COLUMNS * sizeof(double));
	for (size_t i = 0; i < shape->n_parts; i++)
		coefficients[shape->parts[i]] = lsq->coefficients[i];
	coefficients[model->value] = -1;
	for (size_t k = model->value + 1; k < model->n_columns; k++)
		coefficients[k] = -vector_dot(fit->reduced.at[k], coefficients, k) /
				  fit->reduced.at[k][k];
}

/* A coefficient takes a degree of freedom in so far as the data fix it, and not its prior. */
double noise_fit_squares(const struct noise_fit *fit, const struct trend_shape *shape,
			 const struct lsq *lsq, double *freedom)
{
	const struct trend_model *model = fit->model;
	double x[TREND_MAX_COLUMNS], squares = 0, left = (double)model->n_kept - 1;

	noise_fit_coefficients(fit, shape, lsq, x);
	for (size_t i = 0; i < model->n_columns; i++)
		squares += x[i] * (2 * vector_dot(fit->whitened.at[i], x, i) +
				   fit->whitened.at[i][i] * x[i]);
	for (size_t k = model->value + 2; k < model->n_columns; k++)
		left -= 1 - fit->sd * fit->sd / fit->reduced.at[k][k];
	for (size_t i = 0; i < shape->n_parts; i++)
		left -= 1 - pow(lsq->matrix[i][i] * model->wear_sd, -2);
	*freedom = fmax(0, left);
	return fmax(0, squares);
}

void noise_fit_reduce(const struct noise_fit *fit, struct extra_column *column)
{
	for (size_t k = fit->model->n_columns - 1; k > fit->model->value; k--) {
		const double *row = fit->reduced.at[k];
		double share = column->products[k] / row[k];

		column->square -= share * column->products[k];
		vector_add(column->products, -share, row, k);
	}
}

double noise_fit_gain(const struct noise_fit *fit, const struct trend_shape *shape,
		      const struct lsq *lsq, const struct extra_column *column)
{
	double weight = 1 / (fit->sd * fit->sd), products[TREND_MAX_PARTS], pull, left;

	for (size_t i = 0; i < shape->n_parts; i++)
		products[i] = weight * column->products[shape->parts[i]];
	pull = weight * column->products[fit->model->value] - lsq_value(lsq, products);
	left = weight * column->square - lsq_variance(lsq, products);
	return pull * pull / (fmax(0, left) + pow(fit->model->wear_sd, -2));
}
