// SPDX-License-Identifier: GPL-2.0-only
/*
 * The parts' amounts of wear are regressed on their stress with a log link, so that a part whose
 * wear is lost in the noise still counts. Every interval comes from a jackknife over the parts,
 * widened by the errors that they share at each read point.
 */
#include "model/aging/burn-in.h"

#include <errno.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "model/aging/power-law.h"
#include "model/math/least-squares.h"

#define BOLTZMANN_EV_PER_K 8.617333e-5
#define ZERO_C_K 273.15
#define HOURS_PER_YEAR (24 * DAYS_PER_YEAR)
#define MIN_READ_POINTS 3
#define REWEIGHTINGS 30
/* More parts than this are left out in groups. More times than this are no common read points. */
#define JACKKNIFE_GROUPS 40
#define MAX_READ_POINTS 64
/* Stresses that differ by less are one. */
#define SAME_V 0.005
#define SAME_C 2
/* The wear must be this many standard errors above zero. */
#define LEAST_WEAR_SDS 3
#define COLLINEAR_SHARE 1e-4
#define LEAST_VARIANCE 1e-14
#define GUARDED_SHARE 0.999
#define GUARD_CONFIDENCE 0.95

enum { BY_HEAT, BY_VOLTAGE, N_STRESSES };
enum { LOG_EXPONENT, LOG_STRESSED, LOG_IN_USE, LOG_ACCELERATION, FIRST_RATE };
#define N_FIGURES (FIRST_RATE + N_STRESSES)

struct burn_in_job {
	const struct burn_in_terms *terms;
	struct burn_in *result;
	struct power_law law;
	bool fitted[N_STRESSES];
	size_t n_terms;
	/* Of the latest regression, as variances of wear relative to its mean. */
	double spread, blur;
};

/* The logarithm of the acceleration is each of these times its rate. */
static void stresses_of(const struct burn_in *result, double voltage_v, double temperature_c,
			double stresses[N_STRESSES])
{
	double heat = (1 / (result->stress_c + ZERO_C_K) - 1 / (temperature_c + ZERO_C_K)) /
		      BOLTZMANN_EV_PER_K;

	stresses[BY_HEAT] = isnan(heat) ? 0 : heat;
	stresses[BY_VOLTAGE] = isnan(voltage_v - result->stress_v) ? 0 :
								     voltage_v - result->stress_v;
}

static double given_rate(const struct burn_in_job *job, size_t stress)
{
	double rate = stress == BY_HEAT ? job->terms->activation_ev : job->terms->per_v;

	return isnan(rate) ? 0 : rate;
}

/* Fill a part's @terms. Returns what the given rates add to the logarithm of its wear. */
static double part_terms(const struct burn_in_job *job, size_t part, double *terms)
{
	double stresses[N_STRESSES], offset = 0;

	stresses_of(job->result, job->law.parts[part].stress_v, job->law.parts[part].stress_c,
		    stresses);
	*terms++ = 1;
	for (size_t i = 0; i < N_STRESSES; i++) {
		if (job->fitted[i])
			*terms++ = job->law.exponent * stresses[i];
		offset += job->law.exponent * stresses[i] * given_rate(job, i);
	}
	return offset;
}

/* One step of reweighted least squares, and one of Paule and Mandel's search for the spread. */
static bool reweight(struct burn_in_job *job, struct lsq *lsq)
{
	double terms[1 + N_STRESSES], chi = 0, n = 0, weights = 0, last;
	struct lsq next = { job->n_terms };

	for (size_t i = 0; i < job->law.n_parts; i++) {
		const struct part_fit *fit = &job->law.fits[i];
		double offset = part_terms(job, i, terms), fitted = lsq_value(lsq, terms);
		double mean = exp(offset + fitted), off = fit->wear / mean - 1;
		double noise = job->law.noise_variance * fit->leverage / (mean * mean);
		double weight = 1 / (job->spread + noise + LEAST_VARIANCE);

		if (fit->left_out)
			continue;
		lsq_add(&next, terms, fitted + off, weight);
		chi += weight * off * off;
		weights += weight;
		n++;
	}
	job->blur = fmax(0, n / weights - job->spread);
	job->spread =
		fmax(0, job->spread + (chi / fmax(1, n - (double)job->n_terms) - 1) * n / weights);
	last = next.matrix[job->n_terms - 1][job->n_terms - 1];
	lsq_solve(&next);
	*lsq = next;
	for (size_t i = 0; i < job->n_terms; i++)
		if (!isfinite(next.coefficients[i]))
			return false;
	return pow(next.matrix[job->n_terms - 1][job->n_terms - 1], 2) > COLLINEAR_SHARE * last;
}

/* Of the parts that are not left out, and with its standard error from the noise alone. */
static double mean_wear(const struct power_law *law, double *sd)
{
	double sum = 0, weights = 0;

	for (const struct part_fit *fit = law->fits; fit < law->fits + law->n_parts; fit++) {
		sum += fit->left_out ? 0 : fit->wear / fit->leverage;
		weights += fit->left_out ? 0 : 1 / fit->leverage;
	}
	*sd = sqrt(law->noise_variance / weights);
	return sum / weights;
}

/* Returns false if the parts that are not left out cannot give the figures. */
static bool estimate(struct burn_in_job *job, double figures[N_FIGURES])
{
	const struct burn_in *result = job->result;
	double use[N_STRESSES], sd;
	struct lsq lsq = { job->n_terms };
	size_t term = 1;

	power_law_fit(&job->law);
	lsq.coefficients[0] = log(mean_wear(&job->law, &sd));
	job->spread = 1;
	for (int i = 0; i < REWEIGHTINGS; i++)
		if (!reweight(job, &lsq))
			return false;
	stresses_of(result, result->use_v, result->use_c, use);
	figures[LOG_ACCELERATION] = 0;
	for (size_t i = 0; i < N_STRESSES; i++) {
		figures[FIRST_RATE + i] = job->fitted[i] ? lsq.coefficients[term++] :
							   given_rate(job, i);
		figures[LOG_ACCELERATION] -= figures[FIRST_RATE + i] * use[i];
	}
	figures[LOG_EXPONENT] = log(job->law.exponent);
	/* From the mean of a lognormal to its median. */
	figures[LOG_STRESSED] = lsq.coefficients[0] - log1p(job->spread) / 2;
	figures[LOG_IN_USE] =
		figures[LOG_STRESSED] +
		job->law.exponent * (log(job->terms->years * HOURS_PER_YEAR / result->last_hours) -
				     figures[LOG_ACCELERATION]);
	return true;
}

/* One cause of error: the variance that it gives each figure. */
struct error_source {
	double variances[N_FIGURES], freedom;
};

static bool jackknife(struct burn_in_job *job, struct error_source *source)
{
	size_t n = job->law.n_parts, n_groups = n < JACKKNIFE_GROUPS ? n : JACKKNIFE_GROUPS;
	double figures[JACKKNIFE_GROUPS][N_FIGURES], groups = (double)n_groups;
	bool done = true;

	for (size_t group = 0; done && group < n_groups; group++) {
		for (size_t i = 0; i < n; i++)
			job->law.fits[i].left_out = i % n_groups == group;
		done = estimate(job, figures[group]);
	}
	for (size_t i = 0; i < n; i++)
		job->law.fits[i].left_out = false;
	*source = (struct error_source){ .freedom = fmax(1, groups - (double)job->n_terms) };
	for (size_t k = 0; done && k < N_FIGURES; k++) {
		double mean = 0;

		for (size_t group = 0; group < n_groups; group++)
			mean += figures[group][k] / groups;
		for (size_t group = 0; group < n_groups; group++)
			source->variances[k] += pow(figures[group][k] - mean, 2) * (1 - 1 / groups);
	}
	return done;
}

/* Move each read point in turn by its error. The control parts' own noise is such an error. */
static bool shift_read_points(struct burn_in_job *job, const double *best,
			      struct error_source *source)
{
	struct power_law *law = &job->law;
	double n_controls = (double)job->terms->n_controls, figures[N_FIGURES];
	double variance = power_law_shared_variance(law, &source->freedom);
	bool done = true;

	if (n_controls && variance < law->noise_variance / n_controls) {
		variance = law->noise_variance / n_controls;
		source->freedom = law->freedom;
	}
	source->freedom = fmax(1, source->freedom);
	for (size_t i = 0;
	     done && variance > 0 && i < law->n_times && law->n_times <= MAX_READ_POINTS; i++) {
		law->shifts[i] = sqrt(variance);
		done = estimate(job, figures);
		law->shifts[i] = 0;
		for (size_t k = 0; done && k < N_FIGURES; k++)
			source->variances[k] += pow(figures[k] - best[k], 2);
	}
	return done;
}

/* Student's t, with Satterthwaite's degrees of freedom. */
static double reach_of(const struct error_source sources[2], size_t figure, double tail)
{
	double a = sources[0].variances[figure], b = sources[1].variances[figure];
	double freedom = (a + b) * (a + b) /
			 (a * a / sources[0].freedom + b * b / sources[1].freedom);

	return isfinite(freedom) ? sqrt(a + b) * gsl_cdf_tdist_Qinv(tail, freedom) : 0;
}

static struct trend_range range_of(const struct error_source sources[2], const double *best,
				   size_t figure)
{
	double value = best[figure], reach = reach_of(sources, figure, 0.025);

	if (figure >= FIRST_RATE)
		return (struct trend_range){ value, value - reach, value + reach };
	return (struct trend_range){ exp(value), exp(value - reach), exp(value + reach) };
}

/* What the parts' deviation exceeds with probability @tail, once the noise is taken from it. */
static double spread_bound(const struct burn_in_job *job, double tail)
{
	double freedom = (double)(job->law.n_parts - job->n_terms);
	/* Wilson and Hilferty's quantile of chi-squared over its freedom, good for any lot. */
	double scale = 2 / (9 * freedom);
	double ratio = freedom < 100 ?
			       gsl_cdf_chisq_Pinv(tail, freedom) / freedom :
			       pow(1 - scale + gsl_cdf_ugaussian_Pinv(tail) * sqrt(scale), 3);

	return sqrt(fmax(0, log1p(job->spread + job->blur) / ratio - log1p(job->blur)));
}

static int conclude(struct burn_in_job *job, struct message *msg)
{
	const struct trend_range none = { NAN, NAN, NAN };
	struct trend_range *rates[] = { &job->result->activation_ev, &job->result->per_v };
	const double given[] = { job->terms->activation_ev, job->terms->per_v };
	struct burn_in *result = job->result;
	struct error_source sources[2] = {};
	double best[N_FIGURES], sd, worst_spread;

	power_law_fit(&job->law);
	if (!(mean_wear(&job->law, &sd) > LEAST_WEAR_SDS * sd))
		return message_fail(msg, -EDOM, "the parts show no wear beyond their noise");
	if (!jackknife(job, &sources[0]) || !estimate(job, best))
		return message_fail(
			msg, -EDOM,
			"the parts cannot fix the law: each stress needs two that wear, and voltage and temperature must not rise in step; or give --activation-ev or --voltage-acceleration");
	result->noise_sd = sqrt(job->law.noise_variance);
	result->spread = (struct trend_range){ sqrt(log1p(job->spread)), spread_bound(job, 0.975),
					       spread_bound(job, 0.025) };
	worst_spread = spread_bound(job, 1 - GUARD_CONFIDENCE);
	if (!shift_read_points(job, best, &sources[1]))
		return message_fail(msg, -EDOM, "the read points scatter more than the parts wear");
	result->exponent = range_of(sources, best, LOG_EXPONENT);
	result->stressed = range_of(sources, best, LOG_STRESSED);
	result->in_use = range_of(sources, best, LOG_IN_USE);
	result->acceleration = range_of(sources, best, LOG_ACCELERATION);
	for (size_t i = 0; i < N_STRESSES; i++) {
		*rates[i] = job->fitted[i] ? range_of(sources, best, FIRST_RATE + i) : none;
		rates[i]->best = job->fitted[i] ? rates[i]->best : given[i];
	}
	result->most = exp(best[LOG_IN_USE] + reach_of(sources, LOG_IN_USE, 1 - GUARD_CONFIDENCE) +
			   gsl_cdf_ugaussian_Pinv(GUARDED_SHARE) * worst_spread);
	return 0;
}

/* The harshest comes first. The jackknife's groups then take evenly from every stress. */
static int compare_stresses(const void *x, const void *y)
{
	const struct burn_in_part *a = x, *b = y;
	int by_heat = (a->stress_c < b->stress_c) - (a->stress_c > b->stress_c);

	return by_heat ?: (a->stress_v < b->stress_v) - (a->stress_v > b->stress_v);
}

/* Decide which rates to fit, and check that the way from stress to use is known. */
static int plan(struct burn_in_job *job, struct message *msg)
{
	const struct burn_in_terms *terms = job->terms;
	struct burn_in *result = job->result;
	bool hotter = false, higher = false;

	for (size_t i = 0; i < job->law.n_parts; i++) {
		hotter |= fabs(job->law.parts[i].stress_c - result->stress_c) > SAME_C;
		higher |= fabs(job->law.parts[i].stress_v - result->stress_v) > SAME_V;
	}
	job->fitted[BY_HEAT] = hotter && isnan(terms->activation_ev);
	job->fitted[BY_VOLTAGE] = higher && isnan(terms->per_v);
	job->n_terms = 1 + job->fitted[BY_HEAT] + job->fitted[BY_VOLTAGE];
	result->use_v = isnan(terms->use_v) ? result->stress_v : terms->use_v;
	result->use_c = isnan(terms->use_c) ? result->stress_c : terms->use_c;
	if (!isnan(terms->use_c) && isnan(result->stress_c))
		return message_fail(
			msg, -EINVAL,
			"no column stress_temperature_c; add it, or give --stress-temperature");
	if (!isnan(terms->use_v) && isnan(result->stress_v))
		return message_fail(msg, -EINVAL,
				    "no column stress_voltage_v; add it, or give --stress-voltage");
	if (!hotter && isnan(terms->activation_ev) && fabs(result->use_c - result->stress_c) > 0)
		return message_fail(
			msg, -EINVAL,
			"one stress temperature says nothing of another; give --activation-ev");
	if (!higher && isnan(terms->per_v) && fabs(result->use_v - result->stress_v) > 0)
		return message_fail(
			msg, -EINVAL,
			"one stress voltage says nothing of another; give --voltage-acceleration");
	if (job->law.n_parts < job->n_terms + BURN_IN_MIN_PARTS - 1 ||
	    job->law.n_times < MIN_READ_POINTS)
		return message_fail(
			msg, -EINVAL,
			"%zu parts at %zu read points are too few; this fit needs %zu at %d",
			job->law.n_parts, job->law.n_times, job->n_terms + BURN_IN_MIN_PARTS - 1,
			MIN_READ_POINTS);
	return 0;
}

int burn_in_fit(struct burn_in *result, struct burn_in_part *parts, size_t n,
		const struct burn_in_terms *terms, struct message *msg)
{
	struct burn_in_job job = { terms, result };
	int err;

	if (!n)
		return message_fail(msg, -EINVAL, "no part was read at two times");
	qsort(parts, n, sizeof(*parts), compare_stresses);
	power_law_init(&job.law, parts, n);
	*result = (struct burn_in){ job.law.n_times, job.law.hours[job.law.n_times - 1],
				    parts->stress_v, parts->stress_c };
	err = plan(&job, msg) ?: conclude(&job, msg);
	power_law_free(&job.law);
	return err;
}
