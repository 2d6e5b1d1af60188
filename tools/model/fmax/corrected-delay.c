// SPDX-License-Identifier: GPL-2.0-only
/*
 * Each instrument has changed since the fuses were blown, through temperature, voltage and wear.
 * Generalised least squares finds all three at once, weighing each instrument by how well the lot
 * predicts it. On a new chip the rings count most, because the self-test's critical path changes
 * with temperature. As paths wear apart, the self-test takes over.
 */
#include "model/fmax/corrected-delay.h"

#include <math.h>

#include "model/math/least-squares.h"

/* The path rings, the self-test, and each kind of TV ring as the mean of the sensors. */
#define MAX_CHANNELS (MAX_INSTRUMENTS + RINGS_PER_SENSOR)
#define SELF_TEST_SD 0.003
/* Where the lot's Fmax must stand for its delay, since the two need not be of one path. */
#define UNMATCHED_SELF_TEST_SD 0.007
/* The TV sensors' wear, as a share of the logic's. It is as uncertain as it is large. */
#define SENSOR_WEAR_SHARE 0.05
#define LEAST_WEAR_SD_V 0.001
/* What is left to find, after the TV sensors and the first estimate of wear. */
#define OFFSET_SD_V 0.01
#define OFFSET_SD_C 5
#define WEAR_SD_V 0.1

enum unknown { BY_V, BY_C, BY_WEAR, BY_OWN_WEAR, N_UNKNOWNS };

/* Each channel has two features: its reading in the fuses, and then its reading now. */
struct channel_fit {
	const struct sweep_fit *fit;
	const struct sample *fuses;
	double wear_v; /* the first estimate, as a rise of the threshold */
	struct regression lot;
	double off[2 * MAX_CHANNELS], by[N_UNKNOWNS][2 * MAX_CHANNELS];
};

static size_t lot_value(const struct sweep_fit *fit, size_t value)
{
	return value == VALUE_DELAY && !fit->has_fine_delay ? VALUE_FMAX : value;
}

/* Add @share of @value to a channel. It wears @wear_share as much as the logic does. */
static void add_value(struct channel_fit *job, size_t channel, size_t value, double share,
		      double wear_share)
{
	const struct sweep_fit *fit = job->fit;
	const struct sweep_fit_point *point = &fit->points[fit->reference];
	size_t of_lot = lot_value(fit, value), then = 2 * channel;
	double overdriven_v = point->voltage_v - wear_share * job->wear_v;
	double times = share * speed_sign(of_lot), fused = log(job->fuses->values[of_lot]);
	double change = log(fit->at_reference.values[value] / job->fuses->values[value]);
	struct slope_stencils now;
	struct slope slope;

	profile_slope_stencils(fit->profile, overdriven_v, point->temperature_c, &now);
	slope = profile_slope(fit->profile, of_lot, &now);
	profile_add(fit->profile, of_lot, &fit->fuses.at, times,
		    regression_column(&job->lot, then));
	profile_add(fit->profile, of_lot, &now.at, times, regression_column(&job->lot, then + 1));
	job->off[then] += times * fused;
	job->off[then + 1] += times * fused + share * speed_sign(value) * change +
			      share * log(point->voltage_v / overdriven_v);
	job->by[BY_V][then + 1] += times * slope.per_v;
	job->by[BY_C][then + 1] += times * slope.per_c;
	job->by[BY_WEAR][then + 1] -= wear_share * (times * slope.per_v + share / overdriven_v);
}

static void add_noise(struct channel_fit *job, size_t channel, double sd)
{
	regression_noise(&job->lot, 2 * channel, sd);
	regression_noise(&job->lot, 2 * channel + 1, sd);
}

static void add_instruments(struct channel_fit *job, const struct wear *wear)
{
	double test_sd = job->fit->has_fine_delay ? SELF_TEST_SD : UNMATCHED_SELF_TEST_SD;
	size_t test = job->fit->n_rings;

	for (size_t i = 0; i <= test; i++) {
		double sd_v = hypot(LEAST_WEAR_SD_V + WEAR_SPREAD * job->wear_v,
				    wear_distrust_v(wear, i)),
		       sd;

		add_value(job, i, i < test ? layout_path(i) : VALUE_DELAY, 1, 1);
		add_noise(job, i, i < test ? RING_SD : test_sd);
		sd = -sd_v * job->by[BY_WEAR][2 * i + 1];
		if (i < test)
			regression_noise(&job->lot, 2 * i + 1, sd);
		else
			job->by[BY_OWN_WEAR][2 * i + 1] = -sd;
	}
}

static void add_sensors(struct channel_fit *job)
{
	const struct layout *layout = &job->fit->profile->layout;
	unsigned int outvoted = job->fit->tv_offsets.outvoted;
	double share = 1.0 / (double)(layout->n_sensors - (size_t)__builtin_popcount(outvoted));
	double sds[2 * MAX_CHANNELS] = {};

	for (size_t ring = 0; ring < RINGS_PER_SENSOR; ring++) {
		size_t channel = job->fit->n_instruments + ring;

		for (size_t i = 0; i < layout->n_sensors; i++)
			if (!(outvoted >> i & 1))
				add_value(job, channel, layout_tv(layout, i, ring), share,
					  SENSOR_WEAR_SHARE);
		add_noise(job, channel, RING_SD);
		sds[2 * channel + 1] = job->wear_v * job->by[BY_WEAR][2 * channel + 1];
	}
	regression_shared_noise(&job->lot, sds);
}

/* Returns the wear of the self-test's paths. */
static double solve(struct channel_fit *job)
{
	static const double priors[N_UNKNOWNS] = { OFFSET_SD_V, OFFSET_SD_C, WEAR_SD_V, 1 };
	size_t test = 2 * job->fit->n_rings + 1;
	double own_sd_v = job->by[BY_OWN_WEAR][test] / job->by[BY_WEAR][test];
	struct lsq lsq = { N_UNKNOWNS };

	regression_factor(&job->lot);
	for (size_t i = 0; i < job->lot.n_features; i++)
		job->off[i] -= job->lot.means[i];
	regression_whiten(&job->lot, job->off);
	for (size_t k = 0; k < N_UNKNOWNS; k++) {
		regression_whiten(&job->lot, job->by[k]);
		lsq_prior(&lsq, k, priors[k]);
	}
	for (size_t i = 0; i < job->lot.n_features; i++) {
		double terms[N_UNKNOWNS];

		for (size_t k = 0; k < N_UNKNOWNS; k++)
			terms[k] = job->by[k][i];
		lsq_add(&lsq, terms, job->off[i], 1);
	}
	lsq_solve(&lsq);
	return job->wear_v + lsq.coefficients[BY_WEAR] + own_sd_v * lsq.coefficients[BY_OWN_WEAR];
}

double corrected_delay_ps(const struct sweep_fit *fit, const struct sample *fuses,
			  const struct wear *wear)
{
	size_t value = lot_value(fit, VALUE_DELAY);
	size_t n_sensor_rings = fit->profile->layout.n_sensors ? RINGS_PER_SENSOR : 0;
	struct channel_fit job = { fit, fuses, sweep_fit_threshold_rise_v(fit, wear_mean_v(wear)) };
	struct regression when_new;
	struct stencil worn;
	double slowing, overdriven_v;

	if (fit->n_instruments == fit->n_rings)
		return NAN;
	regression_init(&job.lot, fit->profile->n_chips, 2 * (fit->n_instruments + n_sensor_rings));
	add_instruments(&job, wear);
	if (n_sensor_rings)
		add_sensors(&job);
	overdriven_v = fuses->voltage_v - solve(&job);
	worn = grid_stencil(&fit->profile->grid, overdriven_v, fuses->temperature_c);
	regression_free(&job.lot);
	sweep_fit_regress_new(fit, &when_new);
	slowing = sweep_fit_predict(fit, &when_new, value, &fit->fuses.at).value -
		  sweep_fit_predict(fit, &when_new, value, &worn).value;
	regression_free(&when_new);
	return fuses->values[VALUE_DELAY] * exp(speed_sign(value) * slowing) * fuses->voltage_v /
	       overdriven_v;
}
