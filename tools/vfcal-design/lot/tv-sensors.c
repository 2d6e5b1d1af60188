// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/lot/tv-sensors.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define RING_STAGES 31
#define STAGES_A_STEP 2
/* They are powered down between readings. */
#define WEAR_SHARE 0.02

static const double fanouts[] = { 1, 4, 12 };

/* The arc from the first input of a gate whose output that can invert; or NULL. */
static const struct arc *inverting_arc(const struct cell *cell)
{
	const struct pin *output;

	if (cell->dont_use || cell->next_state || !cell->n_inputs ||
	    cell->n_pins != cell->n_inputs + 1)
		return NULL;
	output = &cell->pins[cell->n_inputs];
	for (const struct arc *arc = output->arcs; arc < output->arcs + output->n_arcs; arc++)
		if (!arc->from && arc_joins(arc, RISE, FALL) && arc_joins(arc, FALL, RISE))
			return arc;
	return NULL;
}

/* Each stage's slew is the next one's input, so follow a few until it settles. */
static double stage_ps(const struct cell *cell, double fanout)
{
	const struct arc *arc = inverting_arc(cell);
	double slew_ps = 0, delay_ps[2] = {};

	for (int i = 0; arc && i < 12; i++) {
		double load_ff = fanout * cell->pins->load_ff[i % 2];

		delay_ps[i % 2] = lut_at(arc->delay_ps[i % 2], slew_ps, load_ff);
		slew_ps = fmin(lut_at(arc->slew_ps[i % 2], slew_ps, load_ff), 1e9);
	}
	return fmax((delay_ps[RISE] + delay_ps[FALL]) / 2, 0.1);
}

static void time_chain(struct cell_chain *chain, const struct process_model *process, uint32_t cell,
		       double fanout)
{
	chain->cell = cell;
	chain->fanout = fanout;
	for (size_t point = 0; point < process->grid.n_points; point++)
		chain->stage_ps[point] = stage_ps(&process_corner(process, point)->cells[cell],
						  fanout) *
					 process_cell_scale(process, point, cell);
}

/* Of the delay's logarithm, across the grid through the nominal point. */
struct chain_response {
	double to_voltage, to_temperature;
};

static struct chain_response response_of(const struct cell_chain *chain,
					 const struct corner_grid *grid)
{
	size_t column = grid->nominal % grid->n_voltages, row = grid->nominal - column;
	const double *ps = chain->stage_ps;

	return (struct chain_response){ log(ps[row] / ps[row + grid->n_voltages - 1]),
					log(ps[grid->n_points - grid->n_voltages + column] /
					    ps[column]) };
}

/*
 * Ring a is the least sensitive to voltage and ring b the most. In the plane of both
 * sensitivities, ring c lies furthest from the line through those two.
 */
static double merit_of(const struct tv_sensors *sensors, size_t ring,
		       const struct cell_chain *chain, const struct corner_grid *grid)
{
	struct chain_response a, b, c = response_of(chain, grid);

	if (ring < 2)
		return ring ? c.to_voltage : -c.to_voltage;
	a = response_of(&sensors->rings[0], grid);
	b = response_of(&sensors->rings[1], grid);
	return fabs((b.to_voltage - a.to_voltage) * (c.to_temperature - a.to_temperature) -
		    (b.to_temperature - a.to_temperature) * (c.to_voltage - a.to_voltage));
}

void tv_sensors_design(struct tv_sensors *sensors, const struct process_model *process,
		       uint32_t inverter)
{
	const struct corner *corner = process_corner(process, 0);

	time_chain(&sensors->line, process, inverter, 2);
	for (size_t ring = 0; ring < RINGS_PER_SENSOR; ring++) {
		double best = -INFINITY;

		sensors->rings[ring] = sensors->line;
		for (size_t i = 0; i < corner->n_cells * ARRAY_SIZE(fanouts); i++) {
			uint32_t cell = i / ARRAY_SIZE(fanouts);
			struct cell_chain chain;

			if (!inverting_arc(&corner->cells[cell]))
				continue;
			time_chain(&chain, process, cell, fanouts[i % ARRAY_SIZE(fanouts)]);
			if (merit_of(sensors, ring, &chain, &process->grid) > best) {
				best = merit_of(sensors, ring, &chain, &process->grid);
				sensors->rings[ring] = chain;
			}
		}
	}
}

/* A chain averages out most of what its gates have alone. */
static struct gate_deviation draw_chain(const struct virtual_chip *chip, size_t site,
					struct rng *rng)
{
	const struct technology *technology = &chip->process->technology;
	double share = sqrt(technology->random_share / RING_STAGES);
	struct gate_deviation deviation = chip->sites[site];

	deviation.length_um += share * technology->length_sd_um * rng_gaussian(rng);
	deviation.threshold_v += share * technology->threshold_sd_mv / 1e3 * rng_gaussian(rng);
	deviation.wear_v *= WEAR_SHARE;
	return deviation;
}

void tv_sensors_draw(struct tv_sensor_deviations *deviations, const struct virtual_chip *chip)
{
	struct rng rng = { ~chip->rng.state };

	for (size_t site = 0; site < SENSOR_SITES; site++)
		for (size_t ring = 0; ring < RINGS_PER_SENSOR; ring++)
			deviations->rings[site][ring] = draw_chain(chip, site, &rng);
	deviations->line = draw_chain(chip, 0, &rng);
}

void tv_sensors_read(const struct tv_sensors *sensors,
		     const struct tv_sensor_deviations *deviations,
		     const struct process_model *process, size_t point, double age_years,
		     const struct layout *layout, double *values)
{
	values[VALUE_STEP] = STAGES_A_STEP * sensors->line.stage_ps[point] *
			     process_delay_factor(process, point, sensors->line.cell,
						  deviations->line, age_years);
	for (size_t site = 0; site < SENSOR_SITES; site++) {
		for (size_t ring = 0; ring < RINGS_PER_SENSOR; ring++) {
			const struct cell_chain *chain = &sensors->rings[ring];
			double delay_factor = process_delay_factor(process, point, chain->cell,
								   deviations->rings[site][ring],
								   age_years);

			values[layout_tv(layout, site, ring)] =
				1e6 / (2 * RING_STAGES * chain->stage_ps[point] * delay_factor);
		}
	}
}
