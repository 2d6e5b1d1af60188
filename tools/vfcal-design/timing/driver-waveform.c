// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/driver-waveform.h"

#include <math.h>

/* A wire with less than this share of its driver's resistance is only a capacitance. */
#define NEGLIGIBLE 1e-3
#define SHIELDING_PASSES 3

/* These two are in time constants. */
#define LONGEST_RAMP 200
#define SHORTEST_RAMP 0.05

/* When a ramp of length @ramp, seen through the time constant, reaches @level. */
static double crossing(double ramp, double level)
{
	double t = ramp;

	if (level * ramp >= ramp + expm1(-ramp))
		return ramp + log(-expm1(-ramp) / (ramp * (1 - level)));
	/* Newton's method, which converges from above on a convex curve. */
	for (int i = 0; i < 12; i++)
		t += (t + expm1(-t) - level * ramp) / expm1(-t);
	return t;
}

void waveform_init(struct waveform *waveform, const struct thresholds *at)
{
	waveform->at = *at;
	waveform->step_slew = log((1 - at->low) / (1 - at->high)) / at->derate;
	for (int i = 0; i < WAVEFORM_POINTS; i++) {
		double ramp = LONGEST_RAMP *
			      pow(SHORTEST_RAMP / LONGEST_RAMP, i / (WAVEFORM_POINTS - 1.0));
		double table_slew = (crossing(ramp, at->middle) - crossing(ramp, at->low)) *
				    (at->high - at->low) / (at->middle - at->low) / at->derate;

		waveform->share[i] = 1 / table_slew;
		waveform->ramp[i] = ramp / table_slew;
	}
}

/* A table may be faster than even a step behind that resistance. The step then stands. */
static double ramp_ps(const struct waveform *waveform, double table_slew_ps, double tau_ps)
{
	static const double origin;
	struct lut curve = { { WAVEFORM_POINTS, 1 }, { waveform->share, &origin }, waveform->ramp };

	if (tau_ps >= table_slew_ps * waveform->share[WAVEFORM_POINTS - 1])
		return SHORTEST_RAMP * tau_ps;
	return table_slew_ps * lut_at(&curve, tau_ps / table_slew_ps, 0);
}

/* Behind the driver's resistance, a pi load lags a ramp by a sum of two exponentials. */
struct pi_response {
	double tau_ps[2], weight[2];
};

static struct pi_response respond(struct pi_load load, double driver_kohm)
{
	double wire_ps = load.kohm * load.far_ff;
	double product = wire_ps * driver_kohm *
			 fmax(load.near_ff, NEGLIGIBLE * NEGLIGIBLE * load.far_ff);
	double sum_ps = driver_kohm * (load.near_ff + load.far_ff) + wire_ps;
	double slow_ps = (sum_ps + sqrt(fmax(sum_ps * sum_ps - 4 * product, 0))) / 2;
	double fast_ps = product / slow_ps, slow = (slow_ps - wire_ps) / (slow_ps - fast_ps);

	return (struct pi_response){ { slow_ps, fast_ps }, { slow, 1 - slow } };
}

/* The charge that a time constant has drawn from a ramp after @ps, times resistance over slope. */
static double charge(double tau_ps, double ps)
{
	return tau_ps * (ps + tau_ps * expm1(-ps / tau_ps));
}

/* The one time constant that draws as much charge in @ps as @pi does. */
static double equivalent_tau_ps(const struct pi_response *pi, double ps, double tau_ps)
{
	double wanted = pi->weight[0] * charge(pi->tau_ps[0], ps) +
			pi->weight[1] * charge(pi->tau_ps[1], ps);

	for (int i = 0; i < 2; i++) {
		double rest = expm1(-ps / tau_ps), slope = 2 * ps + 2 * tau_ps * rest + ps * rest;

		tau_ps = fmax(tau_ps - (charge(tau_ps, ps) - wanted) / slope, tau_ps / 2);
	}
	return tau_ps;
}

/* When the driver's pin reaches @level, by Newton's method within a bracket. */
static double pi_crossing_ps(const struct pi_response *pi, double ramp, double level)
{
	double low = level * ramp, high = ramp - pi->tau_ps[0] * log1p(-level);
	double t = (low + high) / 2;

	for (int i = 0; i < 16; i++) {
		double value = fmin(t, ramp), slope = t < ramp, next;

		for (int k = 0; k < 2; k++) {
			double lag = exp(-t / pi->tau_ps[k]) -
				     exp(-fmax(t - ramp, 0) / pi->tau_ps[k]);

			value += pi->weight[k] * pi->tau_ps[k] * lag;
			slope -= pi->weight[k] * (lag + (t < ramp));
		}
		*(value < level * ramp ? &low : &high) = t;
		next = t - (value - level * ramp) / slope;
		if (fabs(next - t) < 1e-2 * t)
			return next;
		t = next > low && next < high ? next : (low + high) / 2;
	}
	return t;
}

struct driven_edge waveform_drive(const struct waveform *waveform, const struct arc *arc,
				  enum signal_edge edge, double input_slew_ps, struct pi_load load)
{
	const struct thresholds *at = &waveform->at;
	const struct lut *delays = arc->delay_ps[edge], *slews = arc->slew_ps[edge];
	double total_ff = load.near_ff + load.far_ff, effective_ff = total_ff, driver_kohm = 0;
	double slew_ps = lut_at(slews, input_slew_ps, total_ff), ramp;
	struct pi_response pi;

	if (load.kohm)
		driver_kohm = fabs(lut_at(delays, input_slew_ps, 0.825 * total_ff) -
				   lut_at(delays, input_slew_ps, 0.75 * total_ff)) /
			      (0.075 * total_ff);
	if (!(driver_kohm > 0 && slew_ps > 0) || load.kohm < NEGLIGIBLE * driver_kohm)
		return (struct driven_edge){ lut_at(delays, input_slew_ps, total_ff), slew_ps };
	pi = respond(load, driver_kohm);
	ramp = ramp_ps(waveform, slew_ps, driver_kohm * total_ff);
	/* Sign-off timers see no shielding where all the load is behind the wire. */
	for (int i = 0; i < SHIELDING_PASSES && load.near_ff >= NEGLIGIBLE * load.far_ff; i++) {
		double window_ps = fmin(slew_ps * at->derate / (at->high - at->low), 1.4 * ramp);

		effective_ff = fmin(total_ff,
				    equivalent_tau_ps(&pi, window_ps, driver_kohm * effective_ff) /
					    driver_kohm);
		slew_ps = fmax(lut_at(slews, input_slew_ps, effective_ff), NEGLIGIBLE);
		ramp = ramp_ps(waveform, slew_ps, driver_kohm * effective_ff);
	}
	return (struct driven_edge){ lut_at(delays, input_slew_ps, effective_ff),
				     (pi_crossing_ps(&pi, ramp, at->high) -
				      pi_crossing_ps(&pi, ramp, at->low)) /
					     at->derate };
}

struct driven_edge waveform_carry(const struct waveform *waveform, double slew_ps, double elmore_ps)
{
	double step_ps = elmore_ps * waveform->step_slew;

	return (struct driven_edge){ elmore_ps, sqrt(slew_ps * slew_ps + step_ps * step_ps) };
}
