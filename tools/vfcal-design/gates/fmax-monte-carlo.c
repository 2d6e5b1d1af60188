// SPDX-License-Identifier: GPL-2.0-only
/*
 * The slowest of many uncertain paths is slower than the estimated die's own, so the period comes
 * from timing many dies that the measurements allow.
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

static void tally(struct forecast *forecast, const float *delay_ps, double period_ps)
{
	for (size_t i = 0; i < forecast->paths.n; i++) {
		const struct path *path = &forecast->paths.list[i];
		struct suspect *suspect = &forecast->suspects[i];
		double drawn_ps = path_delay_ps(path, delay_ps);

		suspect->sd_ps = hypot(suspect->sd_ps, (drawn_ps - path->delay_ps) / sqrt(DRAWS));
		suspect->chance += (drawn_ps > period_ps - TIE_PS) / (double)DRAWS;
	}
}

void forecast_make(struct forecast *forecast, const struct forecaster *forecaster,
		   const struct estimate *estimate, size_t n_paths)
{
	const struct graph *graph = forecaster->graph;
	size_t n = forecaster->suite->n_gates;
	double *variation_um = xcalloc(n, sizeof(double)), periods_ps[DRAWS];
	double *arrival_ps = xcalloc(graph->n_nodes, sizeof(double));
	float *delay_ps = xcalloc(graph->n_links, sizeof(float));
	struct rng rng = {};

	forecaster_vary(forecaster, estimate->variation_um, delay_ps);
	paths_list(&forecast->paths, graph, delay_ps, 1, n_paths);
	forecast->suspects = xcalloc(forecast->paths.n, sizeof(*forecast->suspects));
	/* A draw's mirror image is as likely, and costs nothing. */
	for (size_t i = 0; i < DRAWS; i++) {
		if (i % 2)
			cblas_dscal(n, -1, variation_um, 1);
		else
			posterior_draw(estimate->posterior, &rng, variation_um);
		cblas_daxpy(n, i % 2 + 1, estimate->variation_um, 1, variation_um, 1);
		forecaster_vary(forecaster, variation_um, delay_ps);
		periods_ps[i] = timing_arrivals(graph, delay_ps, arrival_ps);
		tally(forecast, delay_ps, periods_ps[i]);
	}
	gsl_sort(periods_ps, 1, DRAWS);
	forecast->low_ps = gsl_stats_quantile_from_sorted_data(periods_ps, 1, DRAWS, 0.025);
	forecast->period_ps = gsl_stats_quantile_from_sorted_data(periods_ps, 1, DRAWS, 0.5);
	forecast->high_ps = gsl_stats_quantile_from_sorted_data(periods_ps, 1, DRAWS, 0.975);
	free(delay_ps);
	free(arrival_ps);
	free(variation_um);
}

void forecast_free(struct forecast *forecast)
{
	paths_free(&forecast->paths);
	free(forecast->suspects);
}
