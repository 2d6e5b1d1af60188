/* SPDX-License-Identifier: GPL-2.0-only */
/* These are the functions of time that a trend is made of, and how likely each is beforehand. */
#ifndef VFCAL_MODEL_AGING_TREND_BASIS_H
#define VFCAL_MODEL_AGING_TREND_BASIS_H

#include "model/aging/trend.h"

/* Call once, before any other. */
void trend_basis_init(struct trend *trend);

/* One of the functions at a time, and all that the trend has. */
double trend_basis_at(const struct trend *trend, size_t place, double time_years);
void trend_basis(const struct trend *trend, double time_years, double *basis);

/* Stands for no gradual wear. The shapes without a ramp are the first TREND_LAWS. */
#define TREND_UNWORN TREND_SHAPES

/* Set the parts of shape number @which, and clear the rest of it. */
void trend_shape_init(struct trend_shape *shape, const struct trend *trend, size_t which);
double trend_shape_log_prior(size_t which, bool mid_life);

#endif
