// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/process/virtual-chip.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/process/spatial-variation.h"

#define WEAR_EXPONENT 0.2
#define WEAR_YEARS 10
#define SLOPE_STEP_V 0.001

/*
 * With d = k V / (V - Vth)^a, a higher threshold acts as a lower supply but for the factor V:
 * dln d / dVth = 1 / V - dln d / dV. So the library's own curve gives it, with no a or Vth.
 */
static void find_slowing(struct factory *factory, size_t point, const double *log_delays)
{
	const struct mesh *mesh = &factory->mesh;
	size_t n_cells = factory_corner(factory, point)->n_cells, n = mesh->n_voltages;
	double voltage_v = mesh->voltages_v[point % n];
	double low_v = fmax(voltage_v - SLOPE_STEP_V, mesh->voltages_v[0]);
	double high_v = fmin(voltage_v + SLOPE_STEP_V, mesh->voltages_v[n - 1]);
	double below[LIBRARY_MAX_FILES], above[LIBRARY_MAX_FILES];

	mesh_weigh_voltage(mesh, low_v, below);
	mesh_weigh_voltage(mesh, high_v, above);
	for (size_t cell = 0; cell < n_cells; cell++) {
		const double *row = log_delays + (point - point % n) * n_cells + cell;
		/* With one voltage there is no curve: take delay to fall as 1 / V. */
		double slope = n > 1 ? 0 : -1 / voltage_v;

		for (size_t v = 0; v < n && n > 1; v++)
			slope += (above[v] - below[v]) * row[v * n_cells] / (high_v - low_v);
		factory->slowing_per_v[point * n_cells + cell] = 1 / voltage_v - fmin(slope, 0);
	}
}

static void learn_cells(struct factory *factory)
{
	size_t n_cells = factory_corner(factory, 0)->n_cells, n_points = factory->mesh.n_points;
	double *log_delays = xcalloc(n_points * n_cells, sizeof(double));

	factory->slowing_per_v = xcalloc(n_points * n_cells, sizeof(double));
	for (size_t point = 0; point < n_points; point++)
		for (size_t cell = 0; cell < n_cells; cell++)
			log_delays[point * n_cells + cell] =
				log(fmax(cell_typical_delay_ps(&factory_corner(factory, point)
									->cells[cell]),
					 1e-3));
	for (size_t point = 0; point < n_points; point++)
		find_slowing(factory, point, log_delays);
	free(log_delays);
}

static uint32_t nearest_gate(const struct placement *placement, double x_um, double y_um)
{
	double least_um = INFINITY;
	uint32_t nearest = 0;

	for (uint32_t i = 0; i < placement->n; i++) {
		double distance_um = hypot(placement->x_um[i] - x_um, placement->y_um[i] - y_um);

		if (distance_um < least_um) {
			least_um = distance_um;
			nearest = i;
		}
	}
	return nearest;
}

int factory_init(struct factory *factory, const struct design *design, const struct cli *cli,
		 struct diag *diag)
{
	struct placement *placement = &factory->placement;
	int err = technology_load(&factory->technology, cli_text(cli, "technology", NULL), diag);

	if (err)
		return err;
	factory->design = design;
	placement_builtin(placement, &design->netlist);
	mesh_find(&factory->mesh, &design->library, design->nominal);
	learn_cells(factory);
	for (int i = 0; i < FACTORY_SITES; i++)
		factory->sites[i] = nearest_gate(placement,
						 placement->width_um * (i & 1 ? 0.75 : 0.25),
						 placement->height_um * (i & 2 ? 0.75 : 0.25));
	return 0;
}

void factory_free(struct factory *factory)
{
	placement_free(&factory->placement);
	free(factory->slowing_per_v);
}

static double slowing(const struct factory *factory, double per_v, struct deviation deviation,
		      double worn)
{
	return exp(factory->technology.delay_per_um * deviation.length_um +
		   per_v * (deviation.threshold_v + worn * deviation.wear_v));
}

static const double *slowing_at(const struct factory *factory, size_t point)
{
	return factory->slowing_per_v + point * factory_corner(factory, point)->n_cells;
}

double factory_slowing(const struct factory *factory, size_t point, uint32_t cell,
		       struct deviation deviation, double age_years)
{
	return slowing(factory, slowing_at(factory, point)[cell], deviation,
		       pow(age_years / WEAR_YEARS, WEAR_EXPONENT));
}

static void draw_gates(struct specimen *s, double *length, double *threshold)
{
	const struct factory *factory = s->factory;
	const struct technology *t = &factory->technology;
	double threshold_sd_v = t->threshold_sd_mv / 1e3;

	s->wear_v = t->wear_mv / 1e3 * exp(t->wear_chip_spread * rng_gaussian(&s->rng));
	variation_regional(t, &factory->placement, &s->rng, length);
	variation_regional(t, &factory->placement, &s->rng, threshold);
	for (int i = 0; i < FACTORY_SITES; i++)
		s->sites[i] = (struct deviation){ t->length_sd_um * length[factory->sites[i]],
						  threshold_sd_v * threshold[factory->sites[i]],
						  s->wear_v };
	variation_add_random(t, &factory->placement, &s->rng, length);
	variation_add_random(t, &factory->placement, &s->rng, threshold);
	for (size_t i = 0; i < factory->placement.n; i++)
		s->gates[i] = (struct deviation){
			t->length_sd_um * length[i], threshold_sd_v * threshold[i],
			s->wear_v * exp(t->wear_gate_spread * rng_gaussian(&s->rng))
		};
}

void specimen_make(struct specimen *specimen, const struct factory *factory, uint64_t seed,
		   enum batch_kind batch, size_t number)
{
	const struct graph *graph = &factory->design->graph;
	size_t n_gates = factory->placement.n;
	double *fields = xcalloc(2 * n_gates + 1, sizeof(double));
	struct rng mixer = { seed };

	mixer.state = rng_next(&mixer) ^ ((uint64_t)batch << 32 | number);
	*specimen = (struct specimen){ factory, .rng = { rng_next(&mixer) } };
	specimen->gates = xcalloc(n_gates, sizeof(*specimen->gates));
	specimen->slowing = xcalloc(n_gates, sizeof(float));
	specimen->delay_ps = xcalloc(graph->n_links, sizeof(float));
	specimen->arrival_ps = xcalloc(graph->n_nodes, sizeof(double));
	draw_gates(specimen, fields, fields + n_gates);
	free(fields);
}

void specimen_free(struct specimen *specimen)
{
	free(specimen->gates);
	free(specimen->slowing);
	free(specimen->delay_ps);
	free(specimen->arrival_ps);
}

void specimen_scale_wear(struct specimen *specimen, double times)
{
	for (size_t i = 0; i < specimen->factory->placement.n; i++)
		specimen->gates[i].wear_v *= times;
	for (int i = 0; i < FACTORY_SITES; i++)
		specimen->sites[i].wear_v *= times;
	specimen->wear_v *= times;
}

double specimen_time(struct specimen *specimen, size_t point, double age_years)
{
	const struct factory *factory = specimen->factory;
	const struct design *design = factory->design;
	const float *nominal_ps = design->timings[factory->mesh.corners[point]].delay_ps;
	double worn = pow(age_years / WEAR_YEARS, WEAR_EXPONENT);
	const double *per_v = slowing_at(factory, point);

	for (size_t i = 0; i < design->netlist.n_gates; i++)
		specimen->slowing[i] = slowing(factory, per_v[design->netlist.gates[i].cell],
					       specimen->gates[i], worn);
	for (size_t i = 0; i < design->graph.n_links; i++) {
		uint32_t gate = design->graph.links[i].gate;

		specimen->delay_ps[i] = nominal_ps[i] *
					(gate == NONE ? 1 : specimen->slowing[gate]);
	}
	return timing_arrivals(&design->graph, specimen->delay_ps, specimen->arrival_ps);
}
