// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/process/virtual-chip.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal-design/process/spatial-variation.h"

#define WEAR_EXPONENT 0.2
#define WEAR_YEARS 10

static double delay_factor(const struct process_model *process, double per_v,
			   struct gate_deviation deviation, double worn)
{
	return exp(process->technology.delay_per_um * deviation.length_um +
		   per_v * (deviation.threshold_v + worn * deviation.wear_v));
}

static const double *sensitivity_at(const struct process_model *process, size_t point)
{
	return process->sensitivity_per_v + point * process_corner(process, point)->n_cells;
}

double process_delay_factor(const struct process_model *process, size_t point, uint32_t cell,
			    struct gate_deviation deviation, double age_years)
{
	return delay_factor(process, sensitivity_at(process, point)[cell], deviation,
			    pow(age_years / WEAR_YEARS, WEAR_EXPONENT));
}

static void draw_gates(struct virtual_chip *s, double *length, double *threshold)
{
	const struct process_model *process = s->process;
	const struct technology *t = &process->technology;
	double threshold_sd_v = t->threshold_sd_mv / 1e3;

	s->wear_v = t->wear_mv / 1e3 * exp(t->wear_chip_spread * rng_gaussian(&s->rng));
	variation_regional(t, &process->placement, &s->rng, length);
	variation_regional(t, &process->placement, &s->rng, threshold);
	for (int i = 0; i < SENSOR_SITES; i++)
		s->sites[i] =
			(struct gate_deviation){ t->length_sd_um * length[process->sites[i]],
						 threshold_sd_v * threshold[process->sites[i]],
						 s->wear_v };
	variation_add_random(t, &process->placement, &s->rng, length);
	variation_add_random(t, &process->placement, &s->rng, threshold);
	for (size_t i = 0; i < process->placement.n; i++)
		s->gates[i] = (struct gate_deviation){
			t->length_sd_um * length[i], threshold_sd_v * threshold[i],
			s->wear_v * exp(t->wear_gate_spread * rng_gaussian(&s->rng))
		};
}

void virtual_chip_make(struct virtual_chip *chip, const struct process_model *process,
		       uint64_t seed, enum chip_set set, size_t number)
{
	const struct graph *graph = &process->design->graph;
	size_t n_gates = process->placement.n;
	double *fields = xcalloc(2 * n_gates + 1, sizeof(double));
	struct rng mixer = { seed };

	mixer.state = rng_next(&mixer) ^ ((uint64_t)set << 32 | number);
	*chip = (struct virtual_chip){ process, .rng = { rng_next(&mixer) } };
	chip->gates = xcalloc(n_gates, sizeof(*chip->gates));
	chip->delay_factor = xcalloc(n_gates, sizeof(float));
	chip->delay_ps = xcalloc(graph->n_links, sizeof(float));
	chip->arrival_ps = xcalloc(graph->n_nodes, sizeof(double));
	draw_gates(chip, fields, fields + n_gates);
	free(fields);
}

void virtual_chip_free(struct virtual_chip *chip)
{
	free(chip->gates);
	free(chip->delay_factor);
	free(chip->delay_ps);
	free(chip->arrival_ps);
}

void virtual_chip_scale_wear(struct virtual_chip *chip, double times)
{
	for (size_t i = 0; i < chip->process->placement.n; i++)
		chip->gates[i].wear_v *= times;
	for (int i = 0; i < SENSOR_SITES; i++)
		chip->sites[i].wear_v *= times;
	chip->wear_v *= times;
}

double virtual_chip_time(struct virtual_chip *chip, size_t point, double age_years)
{
	const struct process_model *process = chip->process;
	const struct design *design = process->design;
	const float *nominal_ps = process->timings[point].delay_ps;
	double worn = pow(age_years / WEAR_YEARS, WEAR_EXPONENT);
	const double *per_v = sensitivity_at(process, point);

	for (size_t i = 0; i < design->netlist.n_gates; i++)
		chip->delay_factor[i] = delay_factor(process, per_v[design->netlist.gates[i].cell],
						     chip->gates[i], worn);
	for (size_t i = 0; i < design->graph.n_links; i++) {
		uint32_t gate = design->graph.links[i].gate;

		chip->delay_ps[i] = nominal_ps[i] * (gate == NONE ? 1 : chip->delay_factor[gate]);
	}
	return timing_arrivals(&design->graph, chip->delay_ps, chip->arrival_ps);
}
