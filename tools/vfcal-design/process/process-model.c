// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/process/process-model.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/fmax/alpha-power.h"

#define SLOPE_STEP_V 0.001
#define ZERO_C_K 273.15
/* Of the nominal voltage, if the technology file gives no threshold. */
#define THRESHOLD_SHARE (1.0 / 3)

/*
 * With d = k V / (V - Vth)^a, a higher threshold acts as a lower supply but for the factor V:
 * dln d / dVth = 1 / V - dln d / dV. So the library's own curve gives it, with no a or Vth.
 */
static void find_sensitivity(struct process_model *process, size_t point, const double *log_delays)
{
	const struct corner_grid *grid = &process->grid;
	size_t n_cells = process_corner(process, point)->n_cells, n = grid->n_voltages;
	double voltage_v = grid->voltages_v[point % n];
	double low_v = fmax(voltage_v - SLOPE_STEP_V, grid->voltages_v[0]);
	double high_v = fmin(voltage_v + SLOPE_STEP_V, grid->voltages_v[n - 1]);
	double below[LIBRARY_MAX_FILES], above[LIBRARY_MAX_FILES];

	corner_grid_voltage_weights(grid, low_v, below);
	corner_grid_voltage_weights(grid, high_v, above);
	for (size_t cell = 0; cell < n_cells; cell++) {
		const double *row = log_delays + (point - point % n) * n_cells + cell;
		/* With one voltage there is no curve: take delay to fall as 1 / V. */
		double slope = n > 1 ? 0 : -1 / voltage_v;

		for (size_t v = 0; v < n && n > 1; v++)
			slope += (above[v] - below[v]) * row[v * n_cells] / (high_v - low_v);
		process->sensitivity_per_v[point * n_cells + cell] = 1 / voltage_v - fmin(slope, 0);
	}
}

double process_cell_delay_ps(const struct process_model *process, size_t point, uint32_t cell)
{
	return cell_typical_delay_ps(&process_corner(process, point)->cells[cell]) *
	       process_cell_scale(process, point, cell);
}

static void find_sensitivities(struct process_model *process)
{
	size_t n_cells = process_corner(process, 0)->n_cells, n_points = process->grid.n_points;
	double *log_delays = xcalloc(n_points * n_cells, sizeof(double));

	for (size_t point = 0; point < n_points; point++)
		for (size_t cell = 0; cell < n_cells; cell++)
			log_delays[point * n_cells + cell] =
				log(fmax(process_cell_delay_ps(process, point, cell), 1e-3));
	for (size_t point = 0; point < n_points; point++)
		find_sensitivity(process, point, log_delays);
	free(log_delays);
}

static double assumed_threshold_v(const struct process_model *process)
{
	return process->technology.threshold_v ?:
		       THRESHOLD_SHARE * process_corner(process, process->grid.nominal)->voltage_v;
}

/* The alpha-power law, from the corner's voltage to the point's. */
static double voltage_scale(const struct process_model *process, size_t point)
{
	struct alpha_power law = { .k_ns = 1,
				   .vth_v = assumed_threshold_v(process),
				   .alpha = process->technology.alpha };

	if (!process->grid.assumes_voltage)
		return 1;
	return alpha_power_delay_ns(&law, corner_grid_voltage_v(&process->grid, point), 0) /
	       alpha_power_delay_ns(&law, process_corner(process, point)->voltage_v, 0);
}

/* Heat lowers both mobility and threshold, and each cell has its own gain from the latter. */
static double temperature_scale(const struct process_model *process, size_t point,
				double sensitivity_per_v)
{
	const struct technology *technology = &process->technology;
	double from_c = process_corner(process, point)->temperature_c;
	double to_c = corner_grid_temperature_c(&process->grid, point);

	return pow((to_c + ZERO_C_K) / (from_c + ZERO_C_K), technology->mobility_exponent) *
	       exp(sensitivity_per_v * technology->threshold_mv_per_c / 1e3 * (to_c - from_c));
}

static void learn_cells(struct process_model *process)
{
	size_t n_cells = process_corner(process, 0)->n_cells, n_points = process->grid.n_points;

	process->scales = xcalloc(n_points * n_cells, sizeof(double));
	process->sensitivity_per_v = xcalloc(n_points * n_cells, sizeof(double));
	for (size_t point = 0; point < n_points; point++)
		for (size_t i = point * n_cells; i < (point + 1) * n_cells; i++)
			process->scales[i] = voltage_scale(process, point);
	find_sensitivities(process);
	for (size_t point = 0; point < n_points; point++)
		for (size_t i = point * n_cells; i < (point + 1) * n_cells; i++)
			process->scales[i] *= temperature_scale(process, point,
								process->sensitivity_per_v[i]);
	find_sensitivities(process);
}

/* What happens outside the chip, at its ports, does not scale. */
static void time_assumed_point(struct process_model *process, size_t point)
{
	const struct graph *graph = &process->design->graph;
	struct timing *timing = &process->timings[point];
	double *arrival_ps = xcalloc(graph->n_nodes, sizeof(double));
	float *delay_ps = xcalloc(graph->n_links, sizeof(float));

	for (size_t i = 0; i < graph->n_links; i++) {
		uint32_t gate = graph->links[i].gate;

		delay_ps[i] = timing->delay_ps[i];
		if (gate != NONE)
			delay_ps[i] *= process_cell_scale(process, point,
							  graph->netlist->gates[gate].cell);
	}
	timing->delay_ps = delay_ps;
	timing->critical_ps = timing_arrivals(graph, delay_ps, arrival_ps);
	free(arrival_ps);
}

static void time_points(struct process_model *process)
{
	process->timings = xcalloc(process->grid.n_points, sizeof(struct timing));
	for (size_t point = 0; point < process->grid.n_points; point++) {
		process->timings[point] = process->design->timings[process->grid.corners[point]];
		if (process->grid.assumed[point])
			time_assumed_point(process, point);
	}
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

int process_model_init(struct process_model *process, const struct design *design,
		       const struct cli *cli, struct message *msg)
{
	struct placement *placement = &process->placement;
	int err = technology_load(&process->technology, cli_text(cli, "technology", NULL), msg);

	if (err)
		return err;
	process->design = design;
	corner_grid_find(&process->grid, &design->library, design->nominal);
	if (process->grid.assumes_voltage &&
	    assumed_threshold_v(process) >= process->grid.voltages_v[0])
		return message_fail(
			msg, -EINVAL,
			"a threshold of %g V is not below the lowest corner's %g V; set threshold_v in the technology file",
			assumed_threshold_v(process), process->grid.voltages_v[0]);
	placement_builtin(placement, &design->netlist);
	learn_cells(process);
	time_points(process);
	for (int i = 0; i < SENSOR_SITES; i++)
		process->sites[i] = nearest_gate(placement,
						 placement->width_um * (i & 1 ? 0.75 : 0.25),
						 placement->height_um * (i & 2 ? 0.75 : 0.25));
	return 0;
}

void process_model_free(struct process_model *process)
{
	placement_free(&process->placement);
	for (size_t point = 0; point < process->grid.n_points; point++)
		if (process->grid.assumed[point])
			free(process->timings[point].delay_ps);
	free(process->timings);
	free(process->scales);
	free(process->sensitivity_per_v);
}
