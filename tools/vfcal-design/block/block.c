// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/block/block.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "driver/regs.h"
#include "vfcal-design/block/delay-line.h"
#include "vfcal-design/block/replica.h"
#include "vfcal-design/block/scan-rules.h"
#include "vfcal-design/block/seed-search.h"
#include "vfcal-design/util/source.h"

/* The launch pulse lasts this share of the critical path, within the two bounds. */
#define PULSE_SHARE 0.25
#define MIN_PULSE_STEPS 2
#define MAX_PULSE_STEPS 32
#define MIN_SETTLE_CYCLES 2
/* A chip, with its wires, may be this much slower than the slowest corner. */
#define SETTLE_HEADROOM 2
#define COUNTER_STAGES 21
/* Half of what the driver waits. */
#define MAX_SELF_TEST_S 0.5

int block_check(const struct ring_selection *selection, const struct block_options *options,
		struct message *msg)
{
	const struct design *design = selection->process.design;
	uint32_t clock;

	if (selection->ring_cells.buffer.cell == NONE)
		return source_fail(msg, design->library.corners[design->nominal].file, 0,
				   "ABC cannot map the block to a library that has no buffer");
	return options->replicas ? 0 : scan_rules_check(&design->netlist, &clock, msg);
}

double block_count(const struct monitor_block *block, double period_ps)
{
	return VFCAL_GATE_CYCLES * 1e6 / block->readout->reference_mhz / period_ps;
}

double block_self_test_cycles(const struct monitor_block *block)
{
	return (block->options.n_patterns + 1.0) *
	       (2.0 * block->scan.length + 3.0 * block->settle_cycles + 4);
}

static double oscillator_ps(const struct monitor_block *block, const struct oscillator *oscillator,
			    size_t corner)
{
	const struct library *library = &block->design->library;
	struct unrolled_ring ring;
	double period_ps;

	oscillator_unroll(&ring, oscillator, library, &block->readout->selection->ring_cells, true);
	period_ps = unrolled_period_ps(&ring, &library->corners[corner]);
	unrolled_free(&ring);
	return period_ps;
}

static uint32_t ring_home(const struct monitor_block *block, size_t ring)
{
	return ring_entry(selection_ring(block->readout->selection, ring), &block->design->graph)
		.gate;
}

static int add_replicas(struct monitor_block *block, struct gate_builder *b, struct message *msg)
{
	uint32_t runs[MAX_RINGS], outputs[MAX_RINGS];

	b->role = "replica";
	b->unshared = true;
	builder_input(b, "path_run", block->n_rings, runs);
	for (size_t ring = 0; ring < block->n_rings; ring++) {
		int err = replica_design(&block->replicas[ring], block->readout->selection, ring,
					 &block->logic.pool, msg);

		if (err)
			return err;
		b->neighbour = ring_home(block, ring);
		outputs[ring] = oscillator_build(b, &block->replicas[ring], runs[ring]);
		for (size_t corner = 0; corner < block->design->library.n_corners; corner++) {
			block->readings[corner].path_ps[ring] =
				oscillator_ps(block, &block->replicas[ring], corner);
			block->readings[corner].critical_ps =
				block->design->timings[corner].critical_ps;
		}
	}
	builder_port(b, "path_ring", block->n_rings, true, outputs);
	block->part_ends[PART_RINGS] = block->logic.n_gates;
	return 0;
}

static void add_rings(struct monitor_block *block, struct gate_builder *b)
{
	uint32_t select_nets[MAX_RINGS], run_nets[MAX_RINGS], outputs[MAX_RINGS];
	struct literal selects[MAX_RINGS], runs[MAX_RINGS], taps[MAX_RINGS];

	builder_input(b, "path_select", block->n_rings, select_nets);
	builder_input(b, "path_run", block->n_rings, run_nets);
	for (size_t ring = 0; ring < block->n_rings; ring++) {
		selects[ring] = literal_of(select_nets[ring], false);
		runs[ring] = literal_of(run_nets[ring], false);
	}
	ring_muxes_build(b, block->readout->selection, block->readout->muxes, selects, runs, taps);
	b->role = "ring";
	b->unshared = true;
	for (size_t ring = 0; ring < block->n_rings; ring++) {
		block->rings[ring] = (struct ring_wiring){ select_nets[ring], run_nets[ring],
							   taps[ring].net };
		/* The inverter keeps the wire to the counter out of the ring. */
		outputs[ring] = builder_inverter(b, taps[ring].net);
	}
	builder_port(b, "path_ring", block->n_rings, true, outputs);
	block->part_ends[PART_RINGS] = block->logic.n_gates;
}

/* What a vector leaves open, it gives as 0. */
static void find_vectors(struct monitor_block *block)
{
	size_t n_sources = netlist_n_sources(&block->design->netlist);
	char *vector = xcalloc(n_sources + 1, 1);

	block->vectors = xcalloc(block->n_rings * block->scan.n_cells, sizeof(bool));
	for (size_t ring = 0; ring < block->n_rings; ring++) {
		bool *cells = block->vectors + ring * block->scan.n_cells;

		if (!readout_vector(block->readout, ring, vector))
			continue;
		for (size_t i = 0; i < n_sources; i++)
			if (block->scan.cell_of[i] != NONE)
				cells[block->scan.cell_of[i]] = vector[i] == '1';
	}
	free(vector);
}

static void plan_self_test(struct monitor_block *block, struct open_logic *logic)
{
	const struct constraints *constraints = block->design->graph.constraints;
	struct block_options *options = &block->options;
	struct self_test_result result;

	block->seed = seed_search(logic, options->n_patterns);
	open_logic_time(logic, block->design->nominal);
	coverage_init(&block->coverage, block->design, options->margin, options->max_paths);
	result = self_test_run(logic, block->seed, options->n_patterns, &block->coverage);
	block->signature = result.signature;
	if (!result.delay_ps) {
		fputs("note: no pattern captures an edge, so the block has no self-test\n", stderr);
		options->n_patterns = 0;
	} else if (result.failing_ps < result.delay_ps) {
		fprintf(stderr,
			"note: the self-test's last edge is a glitch, so its delay may read anywhere from %.0f to %.0f ps\n",
			result.failing_ps, result.delay_ps);
	}
	if (options->n_patterns && (constraints->n_exceptions || constraints->n_cases)) {
		fputs("note: the self-test ignores the constraints' exceptions and cases\n",
		      stderr);
	}
}

static int read_corner(struct monitor_block *block, struct open_logic *logic, size_t corner,
		       struct message *msg)
{
	struct block_reading *reading = &block->readings[corner];

	open_logic_time(logic, corner);
	reading->critical_ps = open_logic_idle_ps(logic, corner);
	if (block->options.n_patterns)
		reading->self_test_ps =
			self_test_run(logic, block->seed, block->options.n_patterns, NULL).delay_ps;
	for (size_t ring = 0; ring < block->n_rings; ring++) {
		reading->path_ps[ring] =
			open_logic_ring_ps(logic, ring,
					   block->vectors + ring * block->scan.n_cells);
		if (isnan(reading->path_ps[ring]))
			return source_fail(
				msg, block->design->netlist.file, 0,
				"ring %zu does not oscillate under a vector that scan can load; try --replicas",
				ring);
	}
	return 0;
}

static int add_scanned_rings(struct monitor_block *block, struct gate_builder *b,
			     struct message *msg)
{
	struct open_logic logic;
	int err = scan_rules_check(&block->design->netlist, &block->clock, msg);

	if (err)
		return err;
	add_rings(block, b);
	scan_insert(&block->scan, b, &block->design->netlist, block->clock,
		    block->options.n_chains);
	find_vectors(block);
	err = open_logic_init(&logic, &block->logic, block->readout->selection, &block->scan,
			      block->rings, msg);
	if (!err && block->options.n_patterns)
		plan_self_test(block, &logic);
	for (size_t corner = 0; corner < block->design->library.n_corners && !err; corner++)
		err = read_corner(block, &logic, corner, msg);
	open_logic_free(&logic);
	return err;
}

static void add_sensors(struct monitor_block *block, struct gate_builder *b)
{
	size_t n = block->options.n_sensors * RINGS_PER_SENSOR;
	uint32_t runs[VFCAL_MAX_TV_RINGS], outputs[VFCAL_MAX_TV_RINGS];
	struct chain_stage stages[TV_MAX_STAGES];

	builder_input(b, "tv_run", n, runs);
	for (size_t i = 0; i < n; i++) {
		size_t sensor = i / RINGS_PER_SENSOR, ring = i % RINGS_PER_SENSOR;
		struct oscillator oscillator = cell_chain_oscillator(&block->sensors.rings[ring],
								     stages);

		b->role = pool_printf(&block->logic.pool, "tv%zu%c", sensor, (int)('a' + ring));
		b->neighbour = block->readout->selection->process.sites[sensor];
		outputs[i] = oscillator_build(b, &oscillator, runs[i]);
		for (size_t corner = 0; !sensor && corner < block->design->library.n_corners;
		     corner++)
			block->readings[corner].tv_ps[ring] = oscillator_ps(block, &oscillator,
									    corner);
	}
	builder_port(b, "tv_ring", n, true, outputs);
}

static void add_line(struct monitor_block *block, struct gate_builder *b)
{
	const struct design *design = block->design;
	const struct block_reading *nominal = &block->readings[design->nominal];
	double steps;

	for (size_t corner = 0; corner < design->library.n_corners; corner++)
		block->readings[corner].step_ps = tv_sensors_step_ps(&block->sensors,
								     &design->library,
								     b->ring_cells, corner);
	steps = PULSE_SHARE * nominal->self_test_ps / nominal->step_ps;
	b->neighbour = ring_home(block, 0);
	delay_line_build(b, (size_t)fmin(fmax(steps, MIN_PULSE_STEPS), MAX_PULSE_STEPS));
}

static void find_settle_cycles(struct monitor_block *block)
{
	const struct library *library = &block->design->library;
	uint32_t flop = block->readout->selection->ring_cells.flop.cell;
	double longest_ps = 0;

	for (size_t corner = 0; corner < library->n_corners; corner++) {
		const struct block_reading *reading = &block->readings[corner];
		double flop_ps = cell_typical_delay_ps(&library->corners[corner].cells[flop]);

		longest_ps = fmax(longest_ps, fmax(reading->critical_ps, reading->self_test_ps));
		longest_ps = fmax(longest_ps,
				  (VFCAL_MAX_CODE + LINE_FIXED_STAGES) * reading->step_ps);
		longest_ps = fmax(longest_ps, COUNTER_STAGES * flop_ps);
	}
	block->settle_cycles = (size_t)fmax(ceil(SETTLE_HEADROOM * longest_ps *
						 block->readout->reference_mhz / 1e6),
					    MIN_SETTLE_CYCLES);
}

static double shortest_period_ps(const struct monitor_block *block)
{
	double shortest_ps = INFINITY;

	for (size_t corner = 0; corner < block->design->library.n_corners; corner++) {
		const struct block_reading *reading = &block->readings[corner];

		for (size_t ring = 0; ring < block->n_rings; ring++)
			shortest_ps = fmin(shortest_ps, reading->path_ps[ring]);
		for (size_t ring = 0; block->options.n_sensors && ring < RINGS_PER_SENSOR; ring++)
			shortest_ps = fmin(shortest_ps, reading->tv_ps[ring]);
		if (block->options.n_patterns)
			shortest_ps = fmin(shortest_ps, LINE_FIXED_STAGES * reading->step_ps);
	}
	return shortest_ps;
}

static int check_limits(const struct monitor_block *block, struct message *msg)
{
	double count = block_count(block, shortest_period_ps(block));
	double test_s = block_self_test_cycles(block) / block->readout->reference_mhz / 1e6;

	if (COUNTER_HEADROOM * count > VFCAL_MAX_COUNT)
		return message_fail(
			msg, -ERANGE,
			"a ring counts %.0f in the driver's gate, which leaves too little of the counter's %d; raise --reference-mhz",
			count, VFCAL_MAX_COUNT);
	if (block->options.n_patterns && test_s > MAX_SELF_TEST_S)
		return message_fail(
			msg, -ERANGE,
			"the self-test would take %.1f s, and the driver would give up; lower --patterns, or raise --chains",
			test_s);
	return 0;
}

int block_make(struct monitor_block *block, const struct readout *readout,
	       const struct block_options *options, struct message *msg)
{
	const struct ring_selection *selection = readout->selection;
	const struct design *design = selection->process.design;
	struct gate_builder b = { &block->logic, &selection->ring_cells, "ring",
				  design->netlist.n_gates };
	int err;

	*block = (struct monitor_block){ *options,	readout,  design, selection->chosen.n,
					 .clock = NONE, .seed = 1 };
	block->readings = xcalloc(design->library.n_corners, sizeof(*block->readings));
	if (options->replicas)
		block->options.n_patterns = 0;
	netlist_copy(&block->logic, &design->netlist);
	block->logic.name = LOGIC_MODULE;
	block->part_ends[PART_DESIGN] = block->logic.n_gates;
	err = (options->replicas ? add_replicas : add_scanned_rings)(block, &b, msg);
	if (err)
		return err;
	block->part_ends[PART_SCAN] = block->logic.n_gates;
	tv_sensors_design(&block->sensors, &selection->process, &selection->ring_cells);
	if (options->n_sensors)
		add_sensors(block, &b);
	block->part_ends[PART_SENSORS] = block->logic.n_gates;
	if (block->options.n_patterns)
		add_line(block, &b);
	block->part_ends[PART_LINE] = block->logic.n_gates;
	find_settle_cycles(block);
	return check_limits(block, msg);
}

void block_free(struct monitor_block *block)
{
	netlist_free(&block->logic);
	coverage_free(&block->coverage);
	free(block->vectors);
	free(block->readings);
}
