// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/scan/activity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "cli/progress.h"

struct energy_meter {
	const struct circuit *circuit;
	const struct energy_model *model;
	uint64_t *bits, *values;
	unsigned char *last; /* by node: its value in the cycle before */
	double energy_fj[LANES];
	uint32_t toggles[LANES];
};

struct scan_replay {
	struct energy_meter meter;
	const struct patterns *patterns;
	struct test_phase *phases;
	struct table_writer *log;
	uint64_t **streams; /* by chain: its contents from the far end, then the bits to come */
	size_t stream_words;
};

/* Take the first @n cycles of @bits. */
static void meter_run(struct energy_meter *meter, size_t n)
{
	const struct circuit *circuit = meter->circuit;

	circuit_simulate(circuit, meter->bits, meter->values);
	for (size_t lane = 0; lane < n; lane++) {
		meter->energy_fj[lane] = meter->model->clock_fj;
		meter->toggles[lane] = 0;
	}
	for (size_t i = FIRST_BIT; i < circuit->first_observed; i++) {
		uint64_t now = meter->values[i];
		uint64_t changes = (now ^ (now << 1 | meter->last[i])) & first_lanes(n);
		const double *edge_fj = meter->model->edge_fj[i];
		bool is_net = circuit->nodes[i].net != NONE;

		for (; changes; changes &= changes - 1) {
			int lane = __builtin_ctzll(changes);

			meter->energy_fj[lane] += edge_fj[now >> lane & 1 ? RISE : FALL];
			meter->toggles[lane] += is_net;
		}
		meter->last[i] = now >> (n - 1) & 1;
	}
}

static void meter_init(struct energy_meter *meter, const struct circuit *circuit,
		       const struct energy_model *model)
{
	*meter = (struct energy_meter){
		.circuit = circuit,
		.model = model,
		.bits = xcalloc(circuit->n_bits, sizeof(uint64_t)),
		.values = xcalloc(circuit->n_nodes, sizeof(uint64_t)),
		.last = xcalloc(circuit->n_nodes, 1),
	};
	meter_run(meter, 1);
}

static void meter_free(struct energy_meter *meter)
{
	free(meter->bits);
	free(meter->values);
	free(meter->last);
}

static void record(struct scan_replay *replay, size_t which, size_t lane)
{
	struct test_phase *phase = &replay->phases[which], *all = &replay->phases[PHASE_ALL];
	double energy_pj = replay->meter.energy_fj[lane] / 1e3;

	phase->cycles++;
	all->cycles++;
	phase->energy_pj = fmax(phase->energy_pj, energy_pj);
	all->energy_pj = fmax(all->energy_pj, energy_pj);
	if (!replay->log)
		return;
	table_put_number(replay->log, all->cycles);
	table_put_text(replay->log, phase_names[which]);
	table_put_number(replay->log, replay->meter.toggles[lane]);
	table_put_number(replay->log, energy_pj);
}

static void stream_put(uint64_t *stream, size_t at, bool value)
{
	stream[at / LANES] |= (uint64_t)value << at % LANES;
}

static uint64_t stream_window(const uint64_t *stream, size_t at)
{
	const uint64_t *word = stream + at / LANES;

	return word[0] >> at % LANES | word[1] << 1 << (LANES - 1 - at % LANES);
}

/* Start each stream with what its chain holds now, and zeros to come. */
static void start_streams(struct scan_replay *replay)
{
	for (size_t i = 0; i < replay->patterns->n_chains; i++) {
		const struct scan_chain *chain = &replay->patterns->chains[i];

		memset(replay->streams[i], 0, replay->stream_words * sizeof(uint64_t));
		for (size_t k = 0; k < chain->n; k++)
			stream_put(replay->streams[i], chain->n - 1 - k,
				   replay->meter.last[FIRST_BIT + chain->bits[k]]);
	}
}

/* Shift @n_shifts bits of the streams in; then capture vector @row, unless that is NONE. */
static void play(struct scan_replay *replay, size_t n_shifts, size_t row)
{
	const struct patterns *patterns = replay->patterns;
	struct energy_meter *meter = &replay->meter;
	size_t n_cycles = n_shifts + (row != NONE);

	for (size_t done = 0; done < n_cycles; done += LANES) {
		size_t n = n_cycles - done < LANES ? n_cycles - done : LANES;
		uint64_t shifting = first_lanes(n_shifts - done);

		for (size_t i = 0; i < patterns->n_chains; i++) {
			const struct scan_chain *chain = &patterns->chains[i];

			for (size_t k = 0; k < chain->n; k++) {
				uint64_t *word = &meter->bits[chain->bits[k]];

				*word = stream_window(replay->streams[i], chain->n - k + done) &
					shifting;
				if (row != NONE && patterns_captured(patterns, meter->circuit, row,
								     chain->bits[k]))
					*word |= ~shifting;
			}
		}
		meter_run(meter, n);
		for (size_t lane = 0; lane < n; lane++)
			record(replay, done + lane < n_shifts ? PHASE_SHIFT : PHASE_CAPTURE, lane);
	}
}

/* 0011 over and over gives each flip-flop both edges and both levels. */
static void play_flush(struct scan_replay *replay, size_t n_shifts)
{
	start_streams(replay);
	for (size_t i = 0; i < replay->patterns->n_chains; i++)
		for (size_t k = 0; k < n_shifts; k++)
			stream_put(replay->streams[i], replay->patterns->chains[i].n + k, k & 2);
	play(replay, n_shifts, NONE);
}

/* The inputs take their values with the first shift. */
static void play_vector(struct scan_replay *replay, size_t n_shifts, size_t row)
{
	const struct patterns *patterns = replay->patterns;

	start_streams(replay);
	for (size_t bit = 0; bit < replay->meter.circuit->n_inputs; bit++)
		replay->meter.bits[bit] = -(uint64_t)vectors_get(&patterns->vectors, row, bit);
	for (size_t i = 0; i < patterns->n_chains; i++) {
		const struct scan_chain *chain = &patterns->chains[i];

		for (size_t k = 0; k < chain->n; k++)
			stream_put(replay->streams[i], chain->n - 1 - k + n_shifts,
				   vectors_get(&patterns->vectors, row, chain->bits[k]));
	}
	play(replay, n_shifts, row);
}

static void play_test(struct scan_replay *replay, size_t length)
{
	size_t n_vectors = replay->patterns->vectors.n;

	if (length)
		play_flush(replay, length + FLUSH_BITS);
	for (size_t row = 0; row < n_vectors; row++) {
		progress_show("vectors simulated", row, n_vectors);
		play_vector(replay, length, row);
	}
	progress_end();
	start_streams(replay);
	play(replay, length, NONE);
}

void activity_of_test(struct test_phase phases[N_PHASES], const struct circuit *circuit,
		      const struct energy_model *model, const struct patterns *patterns, FILE *log)
{
	static const struct table_column columns[] = {
		{ "cycle", 0 }, { "phase", COLUMN_TEXT }, { "toggles", 0 }, { "energy_pj", 6 }
	};
	size_t length = patterns_longest_chain(patterns);
	struct scan_replay replay = {
		.patterns = patterns,
		.phases = phases,
		.log = log ? table_open(log, FORMAT_CSV, columns, ARRAY_SIZE(columns)) : NULL,
		.streams = xcalloc(patterns->n_chains, sizeof(uint64_t *)),
		.stream_words = (2 * length + FLUSH_BITS) / LANES + 2,
	};

	for (size_t i = 0; i < N_PHASES; i++) {
		phases[i].cycles = 0;
		phases[i].energy_pj = 0;
	}
	for (size_t i = 0; i < patterns->n_chains; i++)
		replay.streams[i] = xcalloc(replay.stream_words, sizeof(uint64_t));
	meter_init(&replay.meter, circuit, model);
	play_test(&replay, length);
	meter_free(&replay.meter);
	for (size_t i = 0; i < patterns->n_chains; i++)
		free(replay.streams[i]);
	free(replay.streams);
	if (replay.log)
		table_close(replay.log);
}

double activity_functional_pj(const struct circuit *circuit, const struct energy_model *model,
			      size_t n_cycles, uint64_t seed)
{
	struct rng rng = { seed };
	struct energy_meter meter;
	double peak_fj = 0;

	/* Each state follows from the last, so this takes one cycle at a time. */
	meter_init(&meter, circuit, model);
	while (n_cycles--) {
		for (size_t bit = 0; bit < circuit->n_inputs; bit++)
			meter.bits[bit] = rng_next(&rng);
		memcpy(meter.bits + circuit->n_inputs,
		       meter.values + circuit->first_observed + circuit->n_outputs,
		       circuit->n_flops * sizeof(uint64_t));
		meter_run(&meter, 1);
		peak_fj = fmax(peak_fj, meter.energy_fj[0]);
	}
	meter_free(&meter);
	return peak_fj / 1e3;
}
