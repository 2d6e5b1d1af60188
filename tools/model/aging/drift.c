// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/drift.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"

/* Conditions enter in these units, so that one weak prior suits every term. */
#define UNIT_V 0.1
#define UNIT_C 30.0
/* A slope's prior deviation is this many times the scatter of one reading. */
#define PRIOR_SCATTERS 3000
/* Wear is fast at first: the second term in time bends at this share of the span. */
#define BEND_SHARE 0.02
/* Two terms in time follow the real course of wear only to within this share. */
#define SHAPE_SHARE 0.1
#define LEAST_SCATTER 1e-4
#define SPIKE_SCATTERS 6
#define SPIKE_REACH 3
#define SPIKE_ROUNDS 3
#define MAD_TO_SD 1.4826
/* Errors that last show in the means of this many stretches of time. */
#define N_BLOCKS 16
#define MAX_PERSISTENCE 0.8

enum { LEVEL, STEADY, EARLY, V, VV, VVV, VVVV, C, CC, CCC, VC, VVC, VCC, N_TERMS };
#define N_TIME_TERMS V

struct work {
	struct drift *drift;
	size_t n;
	struct drift_reading *readings;
	double *residuals, *scratch;
};

static void time_terms(const struct drift *drift, double time_s, double *terms)
{
	double along = drift->span_s > 0 ? fmax(0, time_s - drift->start_s) / drift->span_s : 0;

	terms[STEADY] = drift->learnt ? along : 0;
	terms[EARLY] = drift->learnt ? log1p(along / BEND_SHARE) / log1p(1 / BEND_SHARE) : 0;
}

static void condition_terms(const struct drift *drift, double voltage_v, double temperature_c,
			    double *terms)
{
	/* Delay is nearer to a polynomial in 1/V than in V. */
	double v = (1 - drift->voltage_v / voltage_v) * drift->voltage_v / UNIT_V;
	double c = (temperature_c - drift->temperature_c) / UNIT_C;

	v = isnan(drift->voltage_v) ? 0 : v;
	c = isnan(drift->temperature_c) ? 0 : c;
	terms[V] = v;
	terms[VV] = v * v;
	terms[VVV] = v * v * v;
	terms[VVVV] = v * v * v * v;
	terms[C] = c;
	terms[CC] = c * c;
	terms[CCC] = c * c * c;
	terms[VC] = v * c;
	terms[VVC] = v * v * c;
	terms[VCC] = v * c * c;
}

static void all_terms(const struct drift *drift, const struct drift_reading *reading, double *terms)
{
	terms[LEVEL] = 1;
	time_terms(drift, reading->time_s, terms);
	condition_terms(drift, reading->voltage_v, reading->temperature_c, terms);
}

/* A value that was really seen, since a board may live at two voltages and none between. */
static double usual(struct work *work, const struct drift_reading *readings, size_t n,
		    size_t offset)
{
	size_t known = 0;

	for (size_t i = 0; i < n; i++) {
		work->scratch[known] = *(const double *)((const char *)&readings[i] + offset);
		known += isfinite(work->scratch[known]);
	}
	return 2 * known > n ? median(work->scratch, known - !(known % 2)) : NAN;
}

static void gather(struct work *work, const struct drift_reading *readings, size_t n)
{
	struct drift *drift = work->drift;

	drift->voltage_v = usual(work, readings, n, offsetof(struct drift_reading, voltage_v));
	drift->temperature_c = usual(work, readings, n,
				     offsetof(struct drift_reading, temperature_c));
	for (const struct drift_reading *reading = readings; reading < readings + n; reading++)
		if (reading->delay_ps > 0 && isfinite(reading->delay_ps + reading->time_s) &&
		    (isnan(drift->voltage_v) || reading->voltage_v > 0) &&
		    (isnan(drift->temperature_c) || isfinite(reading->temperature_c)))
			work->readings[work->n++] = *reading;
}

static void solve(struct work *work)
{
	struct drift *drift = work->drift;
	struct lsq *fit = &drift->fit;
	double terms[N_TERMS], first_ps = work->readings->delay_ps;

	drift->start_s = work->readings->time_s;
	drift->span_s = work->readings[work->n - 1].time_s - drift->start_s;
	drift->learnt = work->n >= DRIFT_MIN_READINGS && drift->span_s >= DRIFT_MIN_SPAN_S;
	*fit = (struct lsq){ N_TERMS };
	for (size_t i = 0; i < work->n; i++) {
		all_terms(drift, &work->readings[i], terms);
		lsq_add(fit, terms, log(work->readings[i].delay_ps / first_ps), 1);
	}
	for (size_t term = STEADY; term < N_TERMS; term++) {
		bool slope = term <= V || term == C;

		lsq_prior(fit, term, PRIOR_SCATTERS / (slope ? 1.0 : 30.0));
	}
	lsq_solve(fit);
	drift->start_ps = first_ps * exp(fit->coefficients[LEVEL]);
	for (size_t i = 0; i < work->n; i++) {
		all_terms(drift, &work->readings[i], terms);
		work->residuals[i] = log(work->readings[i].delay_ps / first_ps) -
				     lsq_value(fit, terms);
	}
}

/* Judged against its neighbours in time, so that a change that lasts is never a spike. */
static double spike_size(const struct work *work, size_t i)
{
	double near[2 * SPIKE_REACH + 1];
	size_t n = 0;

	for (size_t k = i > SPIKE_REACH ? i - SPIKE_REACH : 0; k <= i + SPIKE_REACH; k++)
		if (k != i && k < work->n)
			near[n++] = work->residuals[k];
	return n ? fabs(work->residuals[i] - median(near, n)) : 0;
}

/* The rail may move between the count and the reading of its voltage. Returns how many went. */
static size_t drop_spikes(struct work *work)
{
	size_t kept = 0, n = work->n;
	double limit;

	for (size_t i = 0; i < n; i++)
		work->scratch[i] = spike_size(work, i);
	limit = SPIKE_SCATTERS * fmax(LEAST_SCATTER, MAD_TO_SD * median(work->scratch, n));
	for (size_t i = 0; i < n; i++)
		if (spike_size(work, i) <= limit)
			work->readings[kept++] = work->readings[i];
	work->n = kept;
	return n - kept;
}

/*
 * The variance that one reading would need, if errors were independent, to scatter as far as the
 * blocks' means do. Correlation from one block to the next widens it further.
 */
static double lasting_variance(const struct work *work)
{
	double sums[N_BLOCKS] = {}, squares = 0, products = 0, persistence;
	double per_block = (double)work->n / N_BLOCKS;

	for (size_t i = 0; i < work->n; i++)
		sums[i * N_BLOCKS / work->n] += work->residuals[i];
	for (size_t block = 0; block < N_BLOCKS; block++) {
		squares += sums[block] * sums[block];
		products += block ? sums[block] * sums[block - 1] : 0;
	}
	/* Each fitted term in time hides some of it. */
	persistence = products / (squares ?: 1) + (N_TIME_TERMS + 1.0) / N_BLOCKS;
	persistence = fmin(fmax(persistence, 0), MAX_PERSISTENCE);
	return squares / per_block / (N_BLOCKS - N_TIME_TERMS) * (1 + persistence) /
	       (1 - persistence);
}

static void conclude(const struct work *work)
{
	struct drift *drift = work->drift;
	double terms[N_TERMS] = { [STEADY] = 1, [EARLY] = 1 }, squares = 0, change, variance, reach;

	for (size_t i = 0; i < work->n; i++)
		squares += work->residuals[i] * work->residuals[i];
	drift->n_used = work->n;
	drift->scatter = work->n > N_TERMS ? sqrt(squares / (double)(work->n - N_TERMS)) : NAN;
	drift->per_v = isnan(drift->voltage_v) ? NAN : drift->fit.coefficients[V] / UNIT_V;
	drift->per_c = isnan(drift->temperature_c) ? NAN : drift->fit.coefficients[C] / UNIT_C;
	if (!drift->learnt)
		return;
	change = lsq_value(&drift->fit, terms);
	variance = fmax(lasting_variance(work), pow(fmax(drift->scatter, LEAST_SCATTER), 2));
	reach = gsl_cdf_tdist_Qinv(0.025, N_BLOCKS - N_TIME_TERMS) *
		sqrt(variance * lsq_variance(&drift->fit, terms));
	/* Rounding that never varies does not average out. */
	reach = hypot(hypot(reach, LEAST_SCATTER), SHAPE_SHARE * change);
	drift->aging_ps = drift->start_ps * expm1(change);
	drift->low_ps = drift->start_ps * expm1(change - reach);
	drift->high_ps = drift->start_ps * expm1(change + reach);
}

bool drift_fit(struct drift *drift, const struct drift_reading *readings, size_t n)
{
	struct work work = { drift, 0, xcalloc(n + 1, sizeof(*readings)),
			     xcalloc(n + 1, sizeof(double)), xcalloc(n + 1, sizeof(double)) };

	*drift = (struct drift){ .start_ps = NAN, .aging_ps = NAN, .low_ps = NAN, .high_ps = NAN };
	gather(&work, readings, n);
	if (work.n) {
		solve(&work);
		for (int i = 0; i < SPIKE_ROUNDS && work.n >= DRIFT_MIN_READINGS; i++) {
			size_t dropped = drop_spikes(&work);

			if (!dropped)
				break;
			drift->n_spikes += dropped;
			solve(&work);
		}
		conclude(&work);
	}
	free(work.readings);
	free(work.residuals);
	free(work.scratch);
	return drift->n_used;
}

double drift_correct_ps(const struct drift *drift, const struct drift_reading *reading,
			double voltage_v)
{
	double from[N_TERMS] = {}, to[N_TERMS] = {};

	condition_terms(drift, reading->voltage_v, reading->temperature_c, from);
	condition_terms(drift, voltage_v, drift->temperature_c, to);
	return reading->delay_ps * exp(lsq_value(&drift->fit, to) - lsq_value(&drift->fit, from));
}

double drift_aging_ps(const struct drift *drift, double time_s)
{
	double terms[N_TERMS] = {};

	time_terms(drift, time_s, terms);
	return drift->learnt ? drift->start_ps * expm1(lsq_value(&drift->fit, terms)) : NAN;
}
