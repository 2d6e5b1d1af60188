// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/lot/tv-sensors.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define MIN_STAGES 8
/* In NAND gates. */
#define MAX_RING_AREA 64
/* The counter follows a ring whose period is this many delays of a flip-flop. */
#define MIN_PERIOD_FLOPS 4
/* They are powered down between readings. */
#define WEAR_SHARE 0.02

static const size_t ballasts[] = { 3, 1, 0 };

struct tv_candidate {
	struct chain_stage stage;
	size_t n_stages;
	/* Of the period's logarithm, across the grid through the nominal point. */
	double to_voltage, to_temperature;
};

struct oscillator cell_chain_oscillator(const struct cell_chain *chain, struct chain_stage *stages)
{
	for (size_t i = 0; i < chain->n_stages; i++)
		stages[i] = chain->stage;
	return (struct oscillator){ chain->n_stages, stages };
}

static void time_chain(struct cell_chain *chain, const struct process_model *process,
		       const struct ring_cells *ring_cells, bool closed)
{
	struct chain_stage stages[TV_MAX_STAGES];
	struct oscillator oscillator = cell_chain_oscillator(chain, stages);
	struct unrolled_ring ring;

	oscillator_unroll(&ring, &oscillator, &process->design->library, ring_cells, closed);
	for (size_t point = 0; point < process->grid.n_points; point++)
		chain->period_ps[point] = unrolled_period_ps(&ring,
							     process_corner(process, point)) *
					  process_cell_scale(process, point, chain->stage.cell);
	unrolled_free(&ring);
}

/* Both edges pass a piece of the line in its period, and a step is two of its stages. */
static double step_ps(const struct cell_chain *line, double period_ps)
{
	return period_ps / line->n_stages;
}

double tv_sensors_step_ps(const struct tv_sensors *sensors, const struct library *library,
			  const struct ring_cells *ring_cells, size_t corner)
{
	struct chain_stage stages[TV_MAX_STAGES];
	struct oscillator piece = cell_chain_oscillator(&sensors->line, stages);
	struct unrolled_ring ring;
	double period_ps;

	oscillator_unroll(&ring, &piece, library, ring_cells, false);
	period_ps = unrolled_period_ps(&ring, &library->corners[corner]);
	unrolled_free(&ring);
	return step_ps(&sensors->line, period_ps);
}

/* The most that fit the area, as an even number. */
static size_t count_stages(const struct corner *corner, const struct ring_cells *ring_cells,
			   const struct chain_stage *stage)
{
	double area = corner->cells[stage->cell].area +
		      stage->n_ballast * corner->cells[ring_cells->inverter.cell].area;
	double most = MAX_RING_AREA * corner->cells[ring_cells->nand.cell].area / area;

	return (size_t)fmin(most, TV_MAX_STAGES) & ~(size_t)1;
}

static bool try_candidate(struct tv_candidate *candidate, const struct process_model *process,
			  const struct ring_cells *ring_cells)
{
	const struct corner_grid *grid = &process->grid;
	size_t column = grid->nominal % grid->n_voltages, row = grid->nominal - column;
	struct cell_chain chain = { candidate->stage, candidate->n_stages };
	const double *ps = chain.period_ps;

	time_chain(&chain, process, ring_cells, true);
	candidate->to_voltage = log(ps[row] / ps[row + grid->n_voltages - 1]);
	candidate->to_temperature =
		log(ps[grid->n_points - grid->n_voltages + column] / ps[column]);
	return ring_cells->flop.cell == NONE ||
	       ps[grid->nominal] >= MIN_PERIOD_FLOPS * process_cell_delay_ps(process, grid->nominal,
									     ring_cells->flop.cell);
}

/* The first is a ring of loaded inverters, which every library can make. */
static size_t list_candidates(struct tv_candidate *list, const struct process_model *process,
			      const struct ring_cells *ring_cells, struct chain_stage inverter)
{
	const struct corner *corner = process_corner(process, process->grid.nominal);
	size_t n = 1;

	inverter.n_ballast = ballasts[0];
	*list = (struct tv_candidate){ inverter, TV_MAX_STAGES };
	try_candidate(list, process, ring_cells);
	for (size_t i = 0; i < corner->n_cells * ARRAY_SIZE(ballasts); i++) {
		struct chain_stage stage = { i / ARRAY_SIZE(ballasts), .inverts = true,
					     .n_ballast = ballasts[i % ARRAY_SIZE(ballasts)] };
		const struct cell *cell = &corner->cells[stage.cell];

		if (cell->dont_use || !cell->n_inputs || cell->n_pins != cell->n_inputs + 1)
			continue;
		stage.output = cell->n_inputs;
		if (!chain_stage_tie(&stage, cell)) {
			stage.inverts = false;
			if (!chain_stage_tie(&stage, cell))
				continue;
		}
		list[n] = (struct tv_candidate){ stage, count_stages(corner, ring_cells, &stage) };
		if (list[n].n_stages >= MIN_STAGES && try_candidate(&list[n], process, ring_cells))
			n++;
	}
	return n;
}

/* Summed over the pairs of some rings, this is the determinant of their information matrix. */
static double separation(const struct tv_candidate *a, const struct tv_candidate *b)
{
	return pow(a->to_voltage * b->to_temperature - a->to_temperature * b->to_voltage, 2);
}

/* A D-optimal design: the best pair, and then the ring of another cell that adds most to it. */
static void choose(size_t *chosen, const struct tv_candidate *list, size_t n)
{
	double best = -1;

	for (size_t a = 0; a < n; a++) {
		for (size_t b = a + 1; b < n; b++) {
			if (separation(&list[a], &list[b]) > best) {
				best = separation(&list[a], &list[b]);
				chosen[0] = a;
				chosen[1] = b;
			}
		}
	}
	best = -1;
	for (size_t c = 0; c < n; c++) {
		const struct tv_candidate *a = &list[chosen[0]], *b = &list[chosen[1]];
		double gain = separation(a, &list[c]) + separation(b, &list[c]);

		if (list[c].stage.cell != a->stage.cell && list[c].stage.cell != b->stage.cell &&
		    gain > best) {
			best = gain;
			chosen[2] = c;
		}
	}
}

void tv_sensors_design(struct tv_sensors *sensors, const struct process_model *process,
		       const struct ring_cells *ring_cells)
{
	struct chain_stage inverter = { ring_cells->inverter.cell, .output = 1, .inverts = true };
	struct tv_candidate *list =
		xcalloc(1 + process_corner(process, 0)->n_cells * ARRAY_SIZE(ballasts),
			sizeof(*list));
	size_t chosen[RINGS_PER_SENSOR] = {};

	choose(chosen, list, list_candidates(list, process, ring_cells, inverter));
	for (size_t ring = 0; ring < RINGS_PER_SENSOR; ring++) {
		sensors->rings[ring].stage = list[chosen[ring]].stage;
		sensors->rings[ring].n_stages = list[chosen[ring]].n_stages;
		time_chain(&sensors->rings[ring], process, ring_cells, true);
	}
	sensors->line.stage = inverter;
	sensors->line.n_stages = TV_MAX_STAGES;
	time_chain(&sensors->line, process, ring_cells, false);
	free(list);
}

/* A chain averages out most of what its gates have alone. */
static struct gate_deviation draw_chain(const struct cell_chain *chain,
					const struct virtual_chip *chip, size_t site,
					struct rng *rng)
{
	const struct technology *technology = &chip->process->technology;
	double share = sqrt(technology->random_share / chain->n_stages);
	struct gate_deviation deviation = chip->sites[site];

	deviation.length_um += share * technology->length_sd_um * rng_gaussian(rng);
	deviation.threshold_v += share * technology->threshold_sd_mv / 1e3 * rng_gaussian(rng);
	deviation.wear_v *= WEAR_SHARE;
	return deviation;
}

void tv_sensors_draw(struct tv_sensor_deviations *deviations, const struct tv_sensors *sensors,
		     const struct virtual_chip *chip)
{
	struct rng rng = { ~chip->rng.state };

	for (size_t site = 0; site < SENSOR_SITES; site++)
		for (size_t ring = 0; ring < RINGS_PER_SENSOR; ring++)
			deviations->rings[site][ring] = draw_chain(&sensors->rings[ring], chip,
								   site, &rng);
	deviations->line = draw_chain(&sensors->line, chip, 0, &rng);
}

void tv_sensors_read(const struct tv_sensors *sensors,
		     const struct tv_sensor_deviations *deviations,
		     const struct process_model *process, size_t point, double age_years,
		     const struct layout *layout, double *values)
{
	values[VALUE_STEP] = step_ps(&sensors->line, sensors->line.period_ps[point]) *
			     process_delay_factor(process, point, sensors->line.stage.cell,
						  deviations->line, age_years);
	for (size_t site = 0; site < layout->n_sensors; site++) {
		for (size_t ring = 0; ring < RINGS_PER_SENSOR; ring++) {
			const struct cell_chain *chain = &sensors->rings[ring];
			double delay_factor =
				process_delay_factor(process, point, chain->stage.cell,
						     deviations->rings[site][ring], age_years);

			values[layout_tv(layout, site, ring)] =
				1e6 / (chain->period_ps[point] * delay_factor);
		}
	}
}
