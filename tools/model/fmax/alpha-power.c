// SPDX-License-Identifier: GPL-2.0-only
/*
 * The logarithm of delay is linear in every parameter but the threshold and its drift. A simplex
 * search finds those two, and least squares gives the rest.
 */
#include "model/fmax/alpha-power.h"

#include <gsl/gsl_multimin.h>
#include <math.h>
#include <stdlib.h>

#include "model/math/least-squares.h"

#define KELVIN 273.15
#define MAX_STEPS 500
#define SETTLED_V 1e-6
/* The drift is searched as the change over this many degrees, so that both are in volts. */
#define DRIFT_SPAN_C 100
/* With fewer points than these, the fourth and the fifth parameter would only fit their noise. */
#define POINTS_FOR_MOBILITY 5
#define POINTS_FOR_DRIFT 10
#define BAD_FIT 1e30

struct simplex_search {
	const struct fmax_point *points;
	size_t n;
	bool has_mobility, has_drift;
	struct alpha_power *law;
};

static double overdrive_v(const struct alpha_power *law, double voltage_v, double temperature_c)
{
	return voltage_v - law->vth_v + law->drift_v_per_c * (temperature_c - law->nominal_c);
}

static double log_heat(const struct alpha_power *law, double temperature_c)
{
	return log((temperature_c + KELVIN) / (law->nominal_c + KELVIN));
}

static double misfit(const gsl_vector *at, void *context)
{
	const struct simplex_search *search = context;
	struct lsq lsq = { search->has_mobility ? 3 : 2 };
	struct alpha_power *law = search->law;
	double n = 0;

	law->vth_v = gsl_vector_get(at, 0);
	law->drift_v_per_c = search->has_drift ? gsl_vector_get(at, 1) / DRIFT_SPAN_C : 0;
	for (const struct fmax_point *p = search->points; p < search->points + search->n; p++) {
		double terms[] = { 1, -log(overdrive_v(law, p->voltage_v, p->temperature_c)),
				   log_heat(law, p->temperature_c) };

		if (!(p->fmax_mhz > 0))
			continue;
		if (!isfinite(terms[1] + terms[2]))
			return BAD_FIT;
		lsq_add(&lsq, terms, log(1000 / (p->fmax_mhz * p->voltage_v)), 1);
		n++;
	}
	law->rms_error = sqrt(lsq_solve(&lsq) / n);
	law->k_ns = exp(lsq.coefficients[0]);
	law->alpha = lsq.coefficients[1];
	law->mobility = lsq.coefficients[2];
	return isfinite(law->rms_error) ? law->rms_error : BAD_FIT;
}

/* Returns the lowest voltage, or NAN without three distinct ones. */
static double scan_points(struct simplex_search *search)
{
	double low_v = INFINITY, high_v = -INFINITY, first_c = NAN;
	bool one_temperature = true;

	for (const struct fmax_point *p = search->points; p < search->points + search->n; p++) {
		if (!(p->fmax_mhz > 0))
			continue;
		low_v = fmin(low_v, p->voltage_v);
		high_v = fmax(high_v, p->voltage_v);
		first_c = isnan(first_c) ? p->temperature_c : first_c;
		one_temperature &= p->temperature_c == first_c;
	}
	search->has_mobility &= !one_temperature;
	search->has_drift &= !one_temperature;
	for (const struct fmax_point *p = search->points; p < search->points + search->n; p++)
		if (p->fmax_mhz > 0 && p->voltage_v > low_v && p->voltage_v < high_v)
			return low_v;
	return NAN;
}

static bool fit(struct simplex_search search, double nominal_c)
{
	double low_v = scan_points(&search), start[] = { low_v / 2, 0 },
	       steps[] = { low_v / 8, low_v / 20 };
	gsl_multimin_function function = { misfit, search.has_drift ? 2 : 1, &search };
	gsl_vector_view from = gsl_vector_view_array(start, function.n);
	gsl_vector_view by = gsl_vector_view_array(steps, function.n);
	gsl_multimin_fminimizer *simplex;
	bool found;

	if (isnan(low_v))
		return false;
	*search.law = (struct alpha_power){ nominal_c };
	simplex = gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, function.n);
	gsl_multimin_fminimizer_set(simplex, &function, &from.vector, &by.vector);
	for (int i = 0; i < MAX_STEPS && gsl_multimin_fminimizer_size(simplex) > SETTLED_V; i++)
		if (gsl_multimin_fminimizer_iterate(simplex))
			break;
	found = misfit(gsl_multimin_fminimizer_x(simplex), &search) < BAD_FIT;
	gsl_multimin_fminimizer_free(simplex);
	return found;
}

bool alpha_power_fit(struct alpha_power *law, const struct fmax_point *points, size_t n,
		     double nominal_c)
{
	return fit((struct simplex_search){ points, n, true, true, law }, nominal_c);
}

bool alpha_power_fit_few(struct alpha_power *law, const struct fmax_point *points, size_t n,
			 double nominal_c)
{
	return fit((struct simplex_search){ points, n, n >= POINTS_FOR_MOBILITY,
					    n >= POINTS_FOR_DRIFT, law },
		   nominal_c);
}

static int compare_points(const void *x, const void *y)
{
	const struct fmax_point *a = x, *b = y;

	if (a->voltage_v != b->voltage_v)
		return a->voltage_v < b->voltage_v ? -1 : 1;
	return (a->temperature_c > b->temperature_c) - (a->temperature_c < b->temperature_c);
}

struct fmax_point alpha_power_middle(struct fmax_point *points, size_t n)
{
	qsort(points, n, sizeof(*points), compare_points);
	return points[(n - 1) / 2];
}

double alpha_power_delay_ns(const struct alpha_power *law, double voltage_v, double temperature_c)
{
	double overdrive = overdrive_v(law, voltage_v, temperature_c);

	if (!(overdrive > 0))
		return INFINITY;
	return law->k_ns * voltage_v * exp(law->mobility * log_heat(law, temperature_c)) /
	       pow(overdrive, law->alpha);
}

double alpha_power_fmax_mhz(const struct alpha_power *law, double voltage_v, double temperature_c)
{
	return 1000 / alpha_power_delay_ns(law, voltage_v, temperature_c);
}

double alpha_power_per_v(const struct alpha_power *law, double voltage_v, double temperature_c)
{
	return 1 / voltage_v - law->alpha / overdrive_v(law, voltage_v, temperature_c);
}

double alpha_power_per_c(const struct alpha_power *law, double voltage_v, double temperature_c)
{
	return law->mobility / (temperature_c + KELVIN) -
	       law->alpha * law->drift_v_per_c / overdrive_v(law, voltage_v, temperature_c);
}
