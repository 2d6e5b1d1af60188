/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This fits the monitor block to a design. It builds all that is made of library cells into one
 * netlist, and works out the parameters that the Verilog of rtl/ then needs.
 */
#ifndef VFCAL_DESIGN_BLOCK_BLOCK_H
#define VFCAL_DESIGN_BLOCK_BLOCK_H

#include "vfcal-design/block/self-test.h"
#include "vfcal-design/insert/readout.h"
#include "vfcal-design/lot/tv-sensors.h"

/* That netlist's module, and its instance in vfcal_top. */
#define LOGIC_MODULE ADDED_PREFIX "logic"
#define LOGIC_INSTANCE ADDED_PREFIX "design"

struct block_options {
	bool wishbone; /* else APB */
	bool replicas;
	size_t n_sensors;
	size_t n_patterns; /* 0 leaves the self-test out */
	size_t n_chains; /* 0 to choose */
	double margin; /* this and the limit give the paths whose coverage is reported */
	size_t max_paths;
};

/* In the order of their gates. */
enum logic_part { PART_DESIGN, PART_RINGS, PART_SCAN, PART_SENSORS, PART_LINE, N_LOGIC_PARTS };

/* What the block should read at one corner of the library. */
struct block_reading {
	double critical_ps; /* of the design with its rings and scan */
	double self_test_ps, step_ps;
	double path_ps[MAX_RINGS], tv_ps[RINGS_PER_SENSOR];
};

/* It must not move. */
struct monitor_block {
	struct block_options options;
	const struct readout *readout; /* its multiplexers are not used for replicas */
	const struct design *design;
	size_t n_rings;

	struct netlist logic; /* it has loops, so it stays unfinished */
	size_t part_ends[N_LOGIC_PARTS];
	uint32_t clock; /* the design's input net that the block takes over; or NONE */
	struct ring_wiring rings[MAX_RINGS];
	struct oscillator replicas[MAX_RINGS];
	struct scan_chains scan; /* empty with replicas */
	struct tv_sensors sensors;

	bool *vectors; /* [ring][scan cell] */
	uint32_t seed, signature;
	size_t settle_cycles;
	struct coverage coverage;
	struct block_reading *readings; /* by corner */
};

/* Refuses, before any work is spent on it, a design that the block cannot take. */
int block_check(const struct ring_selection *selection, const struct block_options *options,
		struct message *msg);
/* Free it even on failure. */
int block_make(struct monitor_block *block, const struct readout *readout,
	       const struct block_options *options, struct message *msg);
void block_free(struct monitor_block *block);

/* What the counter reads in the driver's gate. */
double block_count(const struct monitor_block *block, double period_ps);
/* Reference cycles for one run of the self-test. */
double block_self_test_cycles(const struct monitor_block *block);

#endif
