// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/infer/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

void suite_add_gate(struct suite *suite, const struct suite_gate *gate)
{
	suite->gates = xgrow(suite->gates, suite->n_gates, sizeof(*gate));
	suite->gates[suite->n_gates] = *gate;
	suite->gates[suite->n_gates++].name = xstrdup(gate->name);
}

void suite_add_path(struct suite *suite, const struct suite_path *path)
{
	struct suite_path copy = *path;

	copy.name = path->name ? xstrdup(path->name) : NULL;
	copy.stages = xcalloc(path->n, sizeof(*path->stages));
	memcpy(copy.stages, path->stages, path->n * sizeof(*path->stages));
	suite->paths = xgrow(suite->paths, suite->n_paths, sizeof(copy));
	suite->paths[suite->n_paths++] = copy;
}

void suite_free(struct suite *suite)
{
	for (size_t g = 0; g < suite->n_gates; g++)
		free(suite->gates[g].name);
	for (size_t p = 0; p < suite->n_paths; p++) {
		free(suite->paths[p].name);
		free(suite->paths[p].stages);
	}
	free(suite->gates);
	free(suite->paths);
	*suite = (struct suite){};
}

struct bounding_box suite_bounding_box(const struct suite *suite)
{
	double left = INFINITY, bottom = INFINITY, right = -INFINITY, top = -INFINITY;

	for (size_t g = 0; g < suite->n_gates; g++) {
		left = fmin(left, suite->gates[g].x_um);
		right = fmax(right, suite->gates[g].x_um);
		bottom = fmin(bottom, suite->gates[g].y_um);
		top = fmax(top, suite->gates[g].y_um);
	}
	/* A single row still has a height. */
	return (struct bounding_box){ left, bottom, fmax(right - left, 1), fmax(top - bottom, 1) };
}

double suite_excess_ps(const struct suite *suite, const struct suite_path *path,
		       const double *variation_um)
{
	double sum = 0;

	for (size_t k = 0; k < path->n; k++)
		sum += suite_rate(suite, path->stages[k]) * variation_um[path->stages[k].gate];
	return sum;
}

void suite_apply(const struct suite *suite, const bool *used, const double *variation_um,
		 double *path_ps)
{
	for (size_t p = 0; p < suite->n_paths; p++)
		path_ps[p] = used[p] ? suite_excess_ps(suite, &suite->paths[p], variation_um) : 0;
}

void suite_gather(const struct suite *suite, const bool *used, const double *path_ps,
		  double *gate_sum)
{
	memset(gate_sum, 0, suite->n_gates * sizeof(*gate_sum));
	for (size_t p = 0; p < suite->n_paths; p++) {
		const struct suite_path *path = &suite->paths[p];

		for (size_t k = 0; used[p] && k < path->n; k++)
			gate_sum[path->stages[k].gate] += suite_rate(suite, path->stages[k]) *
							  path_ps[p];
	}
}

double suite_rms_ps(const struct suite *suite, const double *variation_um)
{
	double sum = 0;

	for (size_t p = 0; p < suite->n_paths; p++)
		sum += pow(suite_excess_ps(suite, &suite->paths[p], variation_um), 2);
	return sqrt(sum / (double)suite->n_paths);
}

bool *suite_all(const struct suite *suite)
{
	return memset(xcalloc(suite->n_paths, sizeof(bool)), true, suite->n_paths * sizeof(bool));
}

size_t suite_count(const struct suite *suite, const bool *used)
{
	size_t n = 0;

	for (size_t p = 0; p < suite->n_paths; p++)
		n += used[p];
	return n;
}

double suite_deviation_ps(const struct suite *suite, const bool *used, const double *excess_ps)
{
	double *sizes = xcalloc(suite->n_paths, sizeof(*sizes)), middle;
	size_t n = 0;

	for (size_t p = 0; p < suite->n_paths; p++)
		if (used[p])
			sizes[n++] = fabs(excess_ps[p]);
	middle = n ? median(sizes, n) : 0;
	free(sizes);
	return fmax(1.3 * middle, 0.01);
}

double suite_typical_um(const struct suite *suite, double deviation_ps)
{
	double rate = 0;

	for (size_t p = 0; p < suite->n_paths; p++)
		for (size_t k = 0; k < suite->paths[p].n; k++)
			rate += fabs(suite_rate(suite, suite->paths[p].stages[k]));
	/* Along a path, about half of the gates' deviation cancels. */
	return 2 * deviation_ps / fmax(rate / (double)suite->n_paths, 1e-3);
}
