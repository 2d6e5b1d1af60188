/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Average a trend's model over the shapes of wear and the kinds of noise, each weighted by its
 * marginal likelihood.
 */
#ifndef VFCAL_MODEL_AGING_TREND_AVERAGE_H
#define VFCAL_MODEL_AGING_TREND_AVERAGE_H

#include "model/aging/trend-model.h"

/* The likeliest shape under one kind of noise, solved. */
struct best_shape {
	struct trend_shape shape;
	struct lsq lsq;
	double score; /* the logarithm of prior times marginal likelihood */
};

void trend_best_shape(struct best_shape *best, const struct noise_fit *fit);
/* The noise that squared residuals with so much freedom give, together with the prior's guess. */
double trend_blend_noise(const struct trend_prior *prior, double squares, double freedom);

/* Set the shapes, coefficients, chance and evidence of @trend. @sd is a guess at the noise. */
void trend_average(struct trend *trend, const struct trend_model *model, double sd);

#endif
