/* SPDX-License-Identifier: GPL-2.0-only */
/* A simulated board runs the driver's own supervisor on the emulator's die, in virtual time. */
#ifndef VFCAL_SIM_SIM_H
#define VFCAL_SIM_SIM_H

#include "board/board.h"
#include "sim/cpufreq.h"
#include "sim/instruments.h"
#include "sim/regmodel.h"

struct sim_setup {
	const char *chip_path, *opp_path;
	double nominal_v, nominal_c; /* of the fuses; NAN: the middle OPP's, and 40 C */
	double temperature_c, rail_error_v;
	double age_years; /* at time 0 */
	uint64_t seed;
	bool real_time;
	/* With either of these there is no block: the board has no monitor, or that one ring. */
	bool no_monitor;
	const char *ring; /* a column of the chip's file */
	bool no_fuses;
};

/* The supervisor's delayed work. */
struct sim_work {
	int64_t due_ns; /* 0: not queued */
	bool woken;
	bool idle; /* its last run changed nothing, and nothing has happened since */
};

/* Only the simulation looks inside. The code under test has the board alone. */
struct sim {
	struct board board;
	double first_age_years, real_start_s;

	/* The hardware. */
	struct chip *chip;
	struct die die;
	struct regmodel regmodel;
	struct regblock *block; /* on a board without one, only its thermometer is used */
	struct instruments instruments; /* of a vendor's ring */
	size_t ring; /* its value in the chip's layout */

	/* The kernel. */
	struct sim_regulator regulator;
	struct sim_cpufreq cpufreq;
	struct sim_work work;
	struct vfcal_platform platform;
	struct vfcal_supervisor supervisor;
	bool changed; /* a plan has ended since the last status */

	double parked_s, longest_park_s;
};

int sim_open(struct sim **sim, const struct sim_setup *setup, struct message *msg);

double sim_now_s(const struct sim *sim);
/* Run until @until_s. Returns false, perhaps sooner, when a plan has ended by itself. */
bool sim_run(struct sim *sim, double until_s);
void sim_wait(struct sim *sim, double span_s);

/* The governor asks for the lowest OPP at or above @khz, or else the highest. */
void sim_govern(struct sim *sim, int khz);
/* A second consumer asks for @uv, or with 0 for nothing. */
void sim_neighbour(struct sim *sim, int uv);
void sim_set_fault(struct sim *sim, enum fault fault);
void sim_suspend(struct sim *sim, bool suspended);
/* The driver starts afresh, as after a reboot. */
void sim_reset(struct sim *sim);

/* The rest is for the simulator's own files. */

/* Let time pass for the hardware alone. Returns when the block next needs it to. */
int64_t sim_advance(struct sim *sim, int64_t to_ns);
/* Call this after each call of the supervisor, and whatever else its poll might act on. */
void sim_schedule(struct sim *sim);

/* sim-platform.c: start the kernel on a die that runs at the lowest OPP. */
void sim_boot(struct sim *sim);
void sim_bind(struct sim *sim);
int sim_rail_uv(const struct sim *sim);

#endif
