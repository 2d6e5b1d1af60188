// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/trend-basis.h"

#include <math.h>

#define RAMP_PRIOR 0.005

/*
 * Wear grows as (age + time)^power, where the age is a share of the series' length. Bias
 * temperature instability gives a power of about 0.2, and hot carriers about 0.5. The power of 0.01
 * stands for the logarithm of time, which charge trapping gives.
 */
static const struct {
	double power, age;
	double prior_new, prior_mid_life;
} laws[TREND_LAWS] = {
	{ 0.1, 0, 0.03, 0.001 },    { 0.14, 0, 0.05, 0.002 },  { 0.17, 0, 0.10, 0.003 },
	{ 0.2, 0, 0.38, 0.01 },	    { 0.25, 0, 0.11, 0.005 },  { 0.33, 0, 0.06, 0.005 },
	{ 0.5, 0, 0.07, 0.03 },	    { 0.7, 0, 0.04, 0.04 },    { 1, 0, 0.06, 0.29 },
	{ 1.5, 0, 0.03, 0.02 },	    { 2, 0, 0.02, 0.007 },     { 3, 0, 0.01, 0.004 },
	{ 0.2, 0.003, 0.01, 0.02 }, { 0.2, 0.02, 0.01, 0.06 }, { 0.2, 0.1, 0.005, 0.1 },
	{ 0.2, 0.4, 0.005, 0.17 },  { 0.2, 2, 0.005, 0.23 },   { 0.01, 0.001, 0.005, 0.003 },
};

/* As shares of the series' length. */
static const double ramps_from[TREND_RAMPS] = { 0.25, 0.5, 0.7, 0.85 };

void trend_basis_init(struct trend *trend)
{
	for (size_t i = 0; i < TREND_LAWS; i++) {
		double start = pow(laws[i].age, laws[i].power);

		trend->law_starts[i] = start;
		trend->law_scales[i] = 1 / (pow(laws[i].age + 1, laws[i].power) - start);
	}
}

static double share_of_span(const struct trend *trend, double time_years)
{
	return fmax(0, time_years - trend->first_years) / (trend->last_years - trend->first_years);
}

static double function_at(const struct trend *trend, size_t place, double along, double time_years)
{
	double from;

	if (place >= TREND_FIRST_JUMP)
		return time_years >= trend->jumps[place - TREND_FIRST_JUMP].time_years;
	if (place < TREND_LAWS)
		return (pow(laws[place].age + along, laws[place].power) -
			trend->law_starts[place]) *
		       trend->law_scales[place];
	from = ramps_from[place - TREND_LAWS];
	return along > from ? (along - from) / (1 - from) : 0;
}

double trend_basis_at(const struct trend *trend, size_t place, double time_years)
{
	return function_at(trend, place, share_of_span(trend, time_years), time_years);
}

void trend_basis(const struct trend *trend, double time_years, double *basis)
{
	double along = share_of_span(trend, time_years);

	for (size_t i = 0; i < TREND_FIRST_JUMP + trend->n_jumps; i++)
		basis[i] = function_at(trend, i, along, time_years);
}

void trend_shape_init(struct trend_shape *shape, const struct trend *trend, size_t which)
{
	*shape = (struct trend_shape){};
	for (size_t i = 0; i < trend->n_jumps; i++)
		shape->parts[shape->n_parts++] = TREND_FIRST_JUMP + i;
	if (which == TREND_UNWORN)
		return;
	shape->parts[shape->n_parts++] = which % TREND_LAWS;
	if (which >= TREND_LAWS)
		shape->parts[shape->n_parts++] = TREND_LAWS + which / TREND_LAWS - 1;
}

double trend_shape_log_prior(size_t which, bool mid_life)
{
	size_t law = which % TREND_LAWS;

	if (which == TREND_UNWORN)
		return mid_life ? -INFINITY : 0;
	return log((mid_life ? laws[law].prior_mid_life : laws[law].prior_new) *
		   (which < TREND_LAWS ? 1 : RAMP_PRIOR));
}
