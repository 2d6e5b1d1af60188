// SPDX-License-Identifier: GPL-2.0-only
/*
 * The slowest of many uncertain paths tends to be slower than the critical path of the mean
 * estimate. The period therefore comes from timing many draws, and not from timing the mean.
 */
#include "vfcal-design/gates/fmax-monte-carlo.h"

#include <cblas.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/timing/timer.h"

#define DRAWS 400
#define TIE_PS 1e-6

static void tally(struct fmax_prediction *prediction, const float *delay_ps, double period_ps)
{
	for (size_t i = 0; i < prediction->paths.n; i++) {
		const struct path *path = &prediction->paths.list[i];
		struct path_criticality *criticality = &prediction->criticalities[i];
		double drawn_ps = path_delay_ps(path, delay_ps);

		criticality->sd_ps = hypot(criticality->sd_ps,
					   (drawn_ps - path->delay_ps) / sqrt(DRAWS));
		criticality->probability += (drawn_ps / path->cycles > period_ps - TIE_PS) /
					    (double)DRAWS;
	}
}

void fmax_predict(struct fmax_prediction *prediction, const struct die_timer *timer,
		  const struct die_estimate *estimate, size_t n_paths)
{
	const struct graph *graph = timer->graph;
	size_t n = timer->suite->n_gates;
	double *variation_um = xcalloc(n, sizeof(double)), periods_ps[DRAWS];
	double *arrival_ps = xcalloc(graph->n_nodes, sizeof(double));
	float *delay_ps = xcalloc(graph->n_links, sizeof(float));
	struct rng rng = {};

	die_timer_link_delays(timer, estimate->variation_um, delay_ps);
	paths_list(&prediction->paths, graph, delay_ps, 1, n_paths);
	prediction->criticalities = xcalloc(prediction->paths.n,
					    sizeof(*prediction->criticalities));
	/* A draw's mirror image is as likely, and costs nothing. */
	for (size_t i = 0; i < DRAWS; i++) {
		if (i % 2)
			cblas_dscal(n, -1, variation_um, 1);
		else
			posterior_draw(estimate->posterior, &rng, variation_um);
		cblas_daxpy(n, i % 2 + 1, estimate->variation_um, 1, variation_um, 1);
		die_timer_link_delays(timer, variation_um, delay_ps);
		periods_ps[i] = timing_arrivals(graph, delay_ps, arrival_ps);
		tally(prediction, delay_ps, periods_ps[i]);
	}
	gsl_sort(periods_ps, 1, DRAWS);
	prediction->low_ps = gsl_stats_quantile_from_sorted_data(periods_ps, 1, DRAWS, 0.025);
	prediction->period_ps = gsl_stats_quantile_from_sorted_data(periods_ps, 1, DRAWS, 0.5);
	prediction->high_ps = gsl_stats_quantile_from_sorted_data(periods_ps, 1, DRAWS, 0.975);
	free(delay_ps);
	free(arrival_ps);
	free(variation_um);
}

void fmax_prediction_free(struct fmax_prediction *prediction)
{
	paths_free(&prediction->paths);
	free(prediction->criticalities);
}
