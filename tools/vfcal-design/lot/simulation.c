// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/lot/simulation.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

/* Which ends the self-test reaches belongs to the design, so it does not follow the seed. */
static void choose_tested(struct simulation *s)
{
	const struct graph *graph = &s->factory->design->graph;
	struct span into = graph->into[NODE_END];
	uint32_t always = ring_exit(selection_ring(s->selection, 0), graph);

	s->self_tested = xcalloc(into.n, sizeof(bool));
	for (uint32_t i = 0; i < into.n; i++) {
		uint32_t net = node_net(graph->links[into.first + i].from);
		struct rng rng = { net };

		s->self_tested[i] = net == always ||
				    rng_uniform(&rng, 0, 1) <
					    s->factory->technology.self_test_coverage;
	}
}

void simulation_init(struct simulation *s, const struct selection *selection, uint64_t seed)
{
	*s = (struct simulation){ selection, &selection->factory, seed };
	sensors_design(&s->sensors, s->factory, selection->kit.inverter.cell);
	s->layout.n_paths = selection->chosen.n;
	s->layout.n_sensors = FACTORY_SITES;
	for (unsigned int i = 0; i < MAX_RINGS; i++) {
		s->layout.path_id[i] = i;
		s->layout.sensor_id[i] = i;
	}
	choose_tested(s);
	fine_mesh_init(&s->lot_mesh, &s->factory->mesh, 1);
	fine_mesh_init(&s->chip_mesh, &s->factory->mesh, 2);
}

void simulation_free(struct simulation *s)
{
	free(s->self_tested);
	fine_mesh_free(&s->lot_mesh);
	fine_mesh_free(&s->chip_mesh);
}

static double self_test_ps(const struct simulation *s, const struct specimen *specimen)
{
	const struct graph *graph = &s->factory->design->graph;
	struct span into = graph->into[NODE_END];
	double longest_ps = 1;

	for (uint32_t i = into.first; i < into.first + into.n; i++)
		if (s->self_tested[i - into.first])
			longest_ps = fmax(longest_ps, specimen->arrival_ps[graph->links[i].from] +
							      specimen->delay_ps[i]);
	return longest_ps;
}

static double fmax_mhz_of(struct specimen *specimen, size_t point, double age_years)
{
	return 1e6 / fmax(specimen_time(specimen, point, age_years), 1);
}

double *simulation_read(const struct simulation *s, struct specimen *specimen, double age_years)
{
	size_t n_values = layout_size(&s->layout), n_points = s->factory->mesh.n_points;
	double *logs = xcalloc(n_points * n_values, sizeof(double));
	struct sensor_deviations deviations;

	sensors_draw(&deviations, specimen);
	for (size_t point = 0; point < n_points; point++) {
		double *values = logs + point * n_values;

		values[VALUE_FMAX] = fmax_mhz_of(specimen, point, age_years);
		values[VALUE_DELAY] = self_test_ps(s, specimen);
		for (size_t i = 0; i < s->layout.n_paths; i++)
			values[layout_path(i)] =
				1e6 / selection_period_ps(s->selection,
							  selection_ring(s->selection, i), point,
							  specimen);
		sensors_read(&s->sensors, &deviations, s->factory, point, age_years, &s->layout,
			     values);
		for (size_t i = 0; i < n_values; i++)
			values[i] = log(values[i]);
	}
	return logs;
}

void simulation_worst_fmax(const struct simulation *s, struct specimen *specimen, double age_years,
			   double *fmax_mhz)
{
	const struct fine_mesh *fine = &s->chip_mesh;
	double logs[LIBRARY_MAX_FILES];

	for (size_t point = 0; point < fine->mesh->n_points; point++)
		logs[point] = log(fmax_mhz_of(specimen, point, age_years));
	for (size_t point = 0; point < fine->n_points; point++) {
		double mhz, *worst = &fmax_mhz[point % fine->voltage.n];

		fine_mesh_values(fine, point, logs, 1, &mhz);
		*worst = point < fine->voltage.n ? mhz : fmin(*worst, mhz);
	}
}
