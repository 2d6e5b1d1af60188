/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This mock runs the supervisor on the simulator's cpufreq and regulator core, over hardware that
 * fails on demand. It fails the test at any move of the rail or the clock that breaks a rule.
 */
#ifndef VFCAL_TESTS_SUPPORT_MOCK_PLATFORM_H
#define VFCAL_TESTS_SUPPORT_MOCK_PLATFORM_H

#include "base/rng.h"
#include "sim/cpufreq.h"

#define MOCK_MAX_LICENCES 256
#define MOCK_LOG_ENTRIES 48

struct mock_faults {
	bool cap_fails, table_fails, regulator_refuses, regulator_ignores;
};

struct mock_entry {
	const char *what;
	int value;
};

struct mock {
	struct vfcal_platform platform;
	/* The test sets these before mock_start(). */
	struct vfcal_limits limits;
	int khz[VFCAL_MAX_OPPS];
	int max_step_uv;
	bool cached; /* the regulator reports its setting, and not its output */
	bool has_ring, has_interrupt;
	bool restless; /* the governor strikes in the middle of the supervisor's calls */
	struct rng rng;

	struct mock_faults faults;
	int temp_mc, temp_err;

	struct vfcal_supervisor sup;
	struct sim_regulator regulator;
	struct sim_cpufreq cpufreq;
	int rail_uv, clock_khz; /* the truth */
	int governor_khz, boost_khz, limit_khz, thermal_khz;
	int low_mc, high_mc;
	long long now_us;
	bool woken, locked, changing, neighbour_moves;
	int n_events[VFCAL_EVENT_SWEEP_ABANDONED + 1];
	int n_rail_moves;

	/* A fall of the rail or a rise of the clock must suit one of these, or stock and its cap.
	 */
	struct vfcal_band licences[MOCK_MAX_LICENCES];
	int n_licences, stock_cap_khz;
	bool tolerant; /* count the moves that suit none, rather than fail */
	int n_unlicensed;

	struct mock_entry log[MOCK_LOG_ENTRIES];
	unsigned int n_logged;
};

void mock_start(struct mock *mock);
struct vfcal_band mock_stock(const struct mock *mock);
void mock_license(struct mock *mock, const struct vfcal_band *band);

/* The last things that happened, to print when a test has failed. */
void mock_log(struct mock *mock, const char *what, int value);
void mock_print_log(const struct mock *mock);

void mock_govern(struct mock *mock, int khz);
/* Limit the clock as a thermal governor does; 0 is no limit. */
void mock_throttle(struct mock *mock, int khz);
void mock_neighbour(struct mock *mock, int uv);
/* End all faults. A regulator that has ignored its setting takes it up. */
void mock_heal(struct mock *mock);
/* Run the polls that a wake or an interrupt asks for, and those that fall due in @ms. */
void mock_run(struct mock *mock, int ms);

#endif
