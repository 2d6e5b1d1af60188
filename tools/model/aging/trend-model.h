/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is the linear model behind a trend. A reading is the sum of a shape of wear, a baseline, the
 * caller's terms, white noise, and a wander: an error that lasts, such as a sensor's, which is
 * taken as an Ornstein-Uhlenbeck process.
 *
 * One pass over the points gathers the cross products of every column. Each shape, under each size
 * and memory of the wander, is then fitted from those alone, however long the series is.
 */
#ifndef VFCAL_MODEL_AGING_TREND_MODEL_H
#define VFCAL_MODEL_AGING_TREND_MODEL_H

#include "model/aging/trend.h"
#include "model/math/least-squares.h"

/* The columns are the trend's basis, the value, the baseline and the terms, in that order. */
#define TREND_MAX_COLUMNS (TREND_MAX_BASIS + 2 + TREND_MAX_TERMS)

/* Only the lower triangle is kept. */
struct cross_products {
	double at[TREND_MAX_COLUMNS][TREND_MAX_COLUMNS];
};

/* Neighbouring points, which share one value of the wander. */
struct trend_block {
	double n, time_years, means[TREND_MAX_COLUMNS];
};

struct trend_model {
	const struct trend *trend;
	const struct trend_prior *prior;
	const struct trend_point *points;
	size_t n;
	double wear_sd;
	/* trend_model_gather() sets the rest. */
	size_t value, n_columns; /* the first is the place of the value */
	size_t n_kept, n_blocks;
	struct trend_block *blocks;
	struct cross_products within; /* about each block's means */
};

/* The model under one kind of noise. */
struct noise_fit {
	const struct trend_model *model;
	struct cross_products whitened;
	double log_determinant; /* of the noise's correlation */
	/* noise_fit_set_sd() sets the rest. */
	double sd; /* of the white noise */
	struct cross_products reduced; /* with the baseline and the terms eliminated */
	double score; /* the part of the log marginal likelihood that all shapes share */
};

/* Call again whenever the jumps or the outliers have changed. */
void trend_model_gather(struct trend_model *model);
void trend_model_free(struct trend_model *model);
void trend_model_columns(const struct trend_model *model, const struct trend_point *point,
			 double *columns);

/* The wander's deviation is @ratio times the white noise's. */
void noise_fit_init(struct noise_fit *fit, const struct trend_model *model, double ratio,
		    double memory_years);
void noise_fit_set_sd(struct noise_fit *fit, double sd);

/* Solve for the parts of @shape. Returns the log marginal likelihood. */
double noise_fit_shape(const struct noise_fit *fit, const struct trend_shape *shape,
		       struct lsq *lsq);
/* The coefficient of every column, from that solution. The value's is -1. */
void noise_fit_coefficients(const struct noise_fit *fit, const struct trend_shape *shape,
			    const struct lsq *lsq, double *coefficients);
/* The sum of the squared residuals that it leaves, and their degrees of freedom. */
double noise_fit_squares(const struct noise_fit *fit, const struct trend_shape *shape,
			 const struct lsq *lsq, double *freedom);

/* One more column, given by its products with each of the model's and with itself. */
struct extra_column {
	double products[TREND_MAX_COLUMNS], square;
};

/* Eliminate the baseline and the terms from @column, as they were from the model. */
void noise_fit_reduce(const struct noise_fit *fit, struct extra_column *column);
/* By how much a reduced @column would lower the chi-squared of a solved shape. */
double noise_fit_gain(const struct noise_fit *fit, const struct trend_shape *shape,
		      const struct lsq *lsq, const struct extra_column *column);

#endif
