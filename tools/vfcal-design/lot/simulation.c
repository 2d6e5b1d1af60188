// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/lot/simulation.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

/* Which ends the self-test reaches belongs to the design, so it does not follow the seed. */
static void choose_tested(struct lot_simulation *s)
{
	const struct graph *graph = &s->process->design->graph;
	struct link_range into = graph->into[NODE_END];
	uint32_t always = ring_exit(selection_ring(s->selection, 0), graph);

	s->self_tested = xcalloc(into.n, sizeof(bool));
	for (uint32_t i = 0; i < into.n; i++) {
		uint32_t net = node_net(graph->links[into.first + i].from);
		struct rng rng = { net };

		s->self_tested[i] = net == always ||
				    rng_uniform(&rng, 0, 1) <
					    s->process->technology.self_test_coverage;
	}
}

void simulation_init(struct lot_simulation *s, const struct ring_selection *selection,
		     uint64_t seed, size_t n_sensors)
{
	*s = (struct lot_simulation){ selection, &selection->process, seed };
	tv_sensors_design(&s->sensors, s->process, &selection->ring_cells);
	s->layout.n_paths = selection->chosen.n;
	s->layout.n_sensors = n_sensors;
	for (unsigned int i = 0; i < MAX_RINGS; i++) {
		s->layout.path_id[i] = i;
		s->layout.sensor_id[i] = i;
	}
	choose_tested(s);
	fine_grid_init(&s->lot_grid, &s->process->grid, 1);
	fine_grid_init(&s->chip_grid, &s->process->grid, 2);
}

void simulation_free(struct lot_simulation *s)
{
	free(s->self_tested);
	fine_grid_free(&s->lot_grid);
	fine_grid_free(&s->chip_grid);
}

static double self_test_ps(const struct lot_simulation *s, const struct virtual_chip *chip)
{
	const struct graph *graph = &s->process->design->graph;
	struct link_range into = graph->into[NODE_END];
	double longest_ps = 1;

	for (uint32_t i = into.first; i < into.first + into.n; i++)
		if (s->self_tested[i - into.first])
			longest_ps = fmax(longest_ps,
					  timing_capture_period_ps(graph, chip->delay_ps,
								   chip->arrival_ps, i));
	return longest_ps;
}

static double fmax_mhz_of(struct virtual_chip *chip, size_t point, double age_years)
{
	return 1e6 / fmax(virtual_chip_time(chip, point, age_years), 1);
}

double *simulation_read(const struct lot_simulation *s, struct virtual_chip *chip, double age_years)
{
	size_t n_values = layout_size(&s->layout), n_points = s->process->grid.n_points;
	double *logs = xcalloc(n_points * n_values, sizeof(double));
	struct tv_sensor_deviations deviations;

	tv_sensors_draw(&deviations, &s->sensors, chip);
	for (size_t point = 0; point < n_points; point++) {
		double *values = logs + point * n_values;

		values[VALUE_FMAX] = fmax_mhz_of(chip, point, age_years);
		values[VALUE_DELAY] = self_test_ps(s, chip);
		for (size_t i = 0; i < s->layout.n_paths; i++)
			values[layout_path(i)] =
				1e6 / selection_period_ps(s->selection,
							  selection_ring(s->selection, i), point,
							  chip);
		tv_sensors_read(&s->sensors, &deviations, s->process, point, age_years, &s->layout,
				values);
		for (size_t i = 0; i < n_values; i++)
			values[i] = log(values[i]);
	}
	return logs;
}

void simulation_worst_fmax(const struct lot_simulation *s, struct virtual_chip *chip,
			   double age_years, double *fmax_mhz)
{
	const struct fine_grid *fine = &s->chip_grid;
	double logs[GRID_MAX_POINTS];

	for (size_t point = 0; point < fine->grid->n_points; point++)
		logs[point] = log(fmax_mhz_of(chip, point, age_years));
	for (size_t point = 0; point < fine->n_points; point++) {
		double mhz, *worst = &fmax_mhz[point % fine->voltage.n];

		fine_grid_values(fine, point, logs, 1, &mhz);
		*worst = point < fine->voltage.n ? mhz : fmin(*worst, mhz);
	}
}
