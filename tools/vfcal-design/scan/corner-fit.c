// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/scan/corner-fit.h"

#include <gsl/gsl_fit.h>
#include <math.h>
#include <string.h>

#include "model/fmax/alpha-power.h"
#include "vfcal-design/power/energy.h"
#include "vfcal-design/scan/note.h"

/* Sakurai's figure for short channels. */
#define DEFAULT_ALPHA 1.3
/* How far the law is trusted beyond the corners, as a share of the last one's voltage. */
#define REACH 0.2
/* A scan multiplexer counts as this many of the design's average gates. */
#define MUX_GATES 2

/* The corners that differ from the nominal one in voltage alone, rising. */
struct voltage_series {
	size_t n;
	size_t corner[LIBRARY_MAX_FILES];
	double voltage_v[LIBRARY_MAX_FILES], delay_ns[LIBRARY_MAX_FILES];
};

static void find_series(struct voltage_series *series, const struct design *design)
{
	const struct corner *corners = design->library.corners,
			    *nominal = &corners[design->nominal];

	*series = (struct voltage_series){};
	for (size_t i = 0; i < design->library.n_corners; i++) {
		if (strcmp(corners[i].process, nominal->process) != 0 ||
		    corners[i].temperature_c != nominal->temperature_c)
			continue;
		series->corner[series->n] = i;
		series->voltage_v[series->n] = corners[i].voltage_v;
		series->delay_ns[series->n++] = design->timings[i].critical_ps / 1e3;
	}
}

static bool fit_all(struct delay_law *law, const struct voltage_series *series)
{
	struct fmax_point points[LIBRARY_MAX_FILES];
	struct alpha_power fit;

	for (size_t i = 0; i < series->n; i++)
		points[i] = (struct fmax_point){ series->voltage_v[i], 0,
						 1e3 / series->delay_ns[i] };
	if (!alpha_power_fit(&fit, points, series->n, 0))
		return false;
	law->vth_v = fit.vth_v;
	law->alpha = fit.alpha;
	return true;
}

/* (V / delay)^(1 / alpha) is a line that reaches zero at the threshold. */
static double fit_threshold_v(const struct voltage_series *series, double alpha)
{
	double drive[LIBRARY_MAX_FILES], weight[LIBRARY_MAX_FILES], offset, slope, unused[4];

	for (size_t i = 0; i < series->n; i++) {
		drive[i] = pow(series->voltage_v[i] / series->delay_ns[i], 1 / alpha);
		weight[i] = 1 / (drive[i] * drive[i]);
	}
	gsl_fit_wlinear(series->voltage_v, 1, weight, 1, drive, 1, series->n, &offset, &slope,
			&unused[0], &unused[1], &unused[2], &unused[3]);
	return -offset / slope;
}

/* Choose K, and pin the law. Returns the most by which it missed a corner before. */
static double pin_series(struct delay_law *law, const struct voltage_series *series)
{
	double mean = 0, worst = 0;

	law->k_ns = 1;
	for (size_t i = 0; i < series->n; i++) {
		delay_law_pin(law, series->voltage_v[i], series->delay_ns[i]);
		mean += law->knots[i].log_ratio / series->n;
	}
	law->k_ns = exp(mean);
	for (size_t i = 0; i < series->n; i++) {
		law->knots[i].log_ratio -= mean;
		worst = fmax(worst, fabs(expm1(-law->knots[i].log_ratio)));
	}
	return worst;
}

static int fit_shape(struct delay_law *law, const struct voltage_series *series,
		     const struct cli *cli, struct message *msg)
{
	bool fixed = cli_given(cli, "alpha") || cli_given(cli, "vth");

	if (series->n < 2 && !cli_given(cli, "vth"))
		return message_fail(
			msg, CLI_USAGE,
			"the library has one voltage at this process and temperature; add a corner, or give --vth");
	if (fixed || !fit_all(law, series)) {
		law->alpha = cli_number(cli, "alpha", DEFAULT_ALPHA);
		law->vth_v = cli_given(cli, "vth") ? cli_number(cli, "vth", 0) :
						     fit_threshold_v(series, law->alpha);
		if (!cli_given(cli, "alpha"))
			note("delay: alpha is fixed at %g, as %s; see --alpha", law->alpha,
			     fixed	   ? "--vth is given" :
			     series->n < 3 ? "a fit needs three voltages" :
					     "no other fits the corners");
	}
	if (law->vth_v < series->voltage_v[0] && law->alpha > 0)
		return 0;
	if (cli_given(cli, "vth"))
		return message_fail(msg, CLI_USAGE,
				    "--vth %g must be below the lowest corner's %g V", law->vth_v,
				    series->voltage_v[0]);
	return message_fail(
		msg, -EINVAL,
		"the corners' delays follow no alpha-power law; give --vth and --alpha");
}

int corner_fit_delay(struct delay_law *law, const struct design *design, const struct cli *cli,
		     struct message *msg)
{
	struct voltage_series series;
	double worst;
	int err;

	find_series(&series, design);
	err = fit_shape(law, &series, cli, msg);
	if (err)
		return err;
	worst = pin_series(law, &series);
	law->low_v = fmin((1 - REACH) * series.voltage_v[0], cli_number(cli, "min-voltage", NAN));
	law->low_v = fmax(law->low_v, law->vth_v);
	law->high_v = (1 + REACH) * series.voltage_v[series.n - 1];
	note("delay: K %.4g ns, Vth %.3f V, alpha %.3f; within %.1f %% of %zu corner%s", law->k_ns,
	     law->vth_v, law->alpha, 100 * worst, series.n, series.n > 1 ? "s" : "");
	return 0;
}

static double hop_ps(const struct graph *graph, const struct timing *timing)
{
	double launch_ps = 0, setup_ps = 0, gates_ps = 0, n_gates = 0;

	for (size_t i = 0; i < graph->n_links; i++) {
		const struct timing_link *link = &graph->links[i];

		if (link->from == NODE_START) {
			launch_ps = fmax(launch_ps, timing->delay_ps[i]);
		} else if (link->to == NODE_END) {
			setup_ps = fmax(setup_ps, timing->delay_ps[i]);
		} else {
			gates_ps += timing->delay_ps[i];
			n_gates++;
		}
	}
	return launch_ps + MUX_GATES * gates_ps / fmax(n_gates, 1) + setup_ps;
}

double corner_fit_shift_share(const struct design *design)
{
	struct voltage_series series;
	double share = 0;

	find_series(&series, design);
	for (size_t i = 0; i < series.n; i++) {
		const struct timing *timing = &design->timings[series.corner[i]];

		share = fmax(share, hop_ps(&design->graph, timing) / timing->critical_ps);
	}
	return share;
}

double corner_fit_leakage_exponent(const struct design *design)
{
	double nominal_v = design->library.corners[design->nominal].voltage_v;
	double nominal_mw = energy_leakage_mw(design, design->nominal), least = NAN;
	struct voltage_series series;

	find_series(&series, design);
	for (size_t i = 0; i < series.n; i++) {
		double exponent = log(energy_leakage_mw(design, series.corner[i]) / nominal_mw) /
				  log(series.voltage_v[i] / nominal_v);

		if (isfinite(exponent))
			least = fmin(least, fmax(exponent, 0));
	}
	return least;
}
