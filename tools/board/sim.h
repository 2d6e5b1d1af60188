/* SPDX-License-Identifier: GPL-2.0-only */
/* A simulated board: the driver's own plan logic, on the emulator's die, in virtual time. */
#ifndef VFCAL_BOARD_SIM_H
#define VFCAL_BOARD_SIM_H

#include "board/board.h"
#include "emul/instruments.h"

#define SECONDS_PER_YEAR (365.25 * 86400)

struct sim_setup {
	const char *chip_path, *opp_path;
	double nominal_v, nominal_c; /* of the fuses; NAN: the middle OPP's, and 40 C */
	double temperature_c, rail_error_v;
	double age_years; /* at time 0 */
	uint64_t seed;
	bool real_time;
};

/* Only those who play the world look inside. The code under test has the board alone. */
struct sim {
	struct board board;
	struct chip *chip;
	struct die die;
	struct instruments instruments;
	double first_age_years, real_start_s;

	/* What the driver keeps. */
	struct vfcal_lease lease;
	enum vfcal_cause cause;
	int opp, stock_cap_khz, sweep_uv, rail_delays;
	bool parked, rail_short, changed;
	int64_t next_poll_ns;

	int governor_khz, neighbour_uv;
	double parked_s, longest_park_s;
};

int sim_open(struct sim **sim, const struct sim_setup *setup, struct diag *diag);

/* Run until @until_s. Returns false, perhaps sooner, when a plan has ended by itself. */
bool sim_run(struct sim *sim, double until_s);

/* The governor asks for the lowest OPP at or above @khz, or else the highest. */
void sim_govern(struct sim *sim, int khz);
/* A second consumer asks for @uv, or with 0 for nothing. */
void sim_neighbour(struct sim *sim, int uv);
void sim_set_fault(struct sim *sim, enum fault fault);
/* The driver ends any plan and sweep. */
void sim_halt(struct sim *sim, enum vfcal_cause cause);
/* The driver starts afresh, as after a reboot. */
void sim_reset(struct sim *sim);

/* For sim-board.c: what the driver's files do. These return -errno. */
int sim_commit(struct sim *sim, const struct vfcal_plan *plan);
int sim_hold(struct sim *sim, int uv);
int sim_settle(struct sim *sim);
void sim_wait(struct sim *sim, double span_s);
double sim_now_s(const struct sim *sim);

#endif
