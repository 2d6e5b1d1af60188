// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/gates/suite-from-design.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

void suite_from_design(struct suite *suite, const struct graph *graph, const float *delay_ps,
		       const struct placement *placement, double delay_per_um)
{
	struct mean {
		double sum_ps, n;
	} *means = xcalloc(2 * placement->n, sizeof(*means));

	*suite = (struct suite){};
	for (size_t i = 0; i < graph->n_links; i++) {
		const struct timing_link *link = &graph->links[i];

		if (!link_is_stage(link))
			continue;
		means[2 * link->gate + node_edge(link->to)].sum_ps += delay_ps[i];
		means[2 * link->gate + node_edge(link->to)].n++;
	}
	for (size_t g = 0; g < placement->n; g++) {
		const struct mean *rise = &means[2 * g + RISE], *fall = &means[2 * g + FALL];
		struct suite_gate gate = { (char *)graph->netlist->gates[g].name,
					   placement->x_um[g], placement->y_um[g],
					   delay_per_um * rise->sum_ps / fmax(rise->n, 1),
					   delay_per_um * fall->sum_ps / fmax(fall->n, 1) };

		suite_add_gate(suite, &gate);
	}
	free(means);
}

struct suite_path suite_path_from_design(const struct graph *graph, const struct path *path)
{
	struct suite_path row = { .nominal_ps = path->delay_ps,
				  .stages = xcalloc(path->n_links, sizeof(struct path_stage)) };

	for (size_t i = 0; i < path->n_links; i++)
		if (link_is_stage(&graph->links[path->links[i]]))
			row.stages[row.n++] = link_stage(&graph->links[path->links[i]]);
	return row;
}

struct variation_model model_from_technology(const struct technology *technology,
					     const struct suite *suite)
{
	double total_um = technology->length_sd_um;
	double unit_tilt_um = variation_model_shares(&(struct variation_model){ .slope_sd = 1 },
						     suite)
				      .total_sd_um;

	return (struct variation_model){
		.die_sd_um = total_um * sqrt(technology->die_share),
		.slope_sd = total_um * sqrt(technology->systematic_share) / unit_tilt_um,
		.correlated_sd_um = total_um * sqrt(technology->correlated_share),
		.length_um = technology->correlation_length_um,
		.smoothness = technology->correlation_smoothness,
		/* The estimator needs some. */
		.random_sd_um = total_um * sqrt(fmax(technology->random_share, 1e-4)),
	};
}

void technology_from_model(struct technology *technology, const struct variation_model *model,
			   const struct suite *suite)
{
	struct variance_shares shares = variation_model_shares(model, suite);

	technology->length_sd_um = shares.total_sd_um;
	/* Delays at one voltage show both as one, so all of it is counted as length. */
	technology->threshold_sd_mv = 0;
	technology->die_share = shares.die;
	technology->systematic_share = shares.systematic;
	technology->correlated_share = shares.correlated;
	technology->random_share = shares.random;
	technology->correlation_length_um = model->length_um;
	technology->correlation_smoothness = model->smoothness;
}
