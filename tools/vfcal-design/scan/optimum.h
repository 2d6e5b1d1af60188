/* SPDX-License-Identifier: GPL-2.0-only */
/* These functions find the supply voltage at which a scan test is shortest. They do no I/O. */
#ifndef VFCAL_DESIGN_SCAN_OPTIMUM_H
#define VFCAL_DESIGN_SCAN_OPTIMUM_H

#include "vfcal-design/scan/delay-law.h"

/* The flush that tests the chains is this much longer than they are. */
#define FLUSH_BITS 4

/* Cycles that share one clock. */
struct test_phase {
	double cycles; /* NAN if unknown */
	double energy_pj; /* switched in the worst cycle, at the nominal voltage */
	double delay_share; /* its longest path, over the critical path */
};

enum { PHASE_ALL, PHASE_SHIFT, PHASE_CAPTURE, N_PHASES };

extern const char *const phase_names[N_PHASES];

struct scan_test {
	double nominal_v;
	double power_mw;
	double leakage_mw, leakage_exponent; /* at the nominal voltage, and its power of voltage */
	double tester_mhz; /* INFINITY if any clock will do */
	double floor_v, ceiling_v;
	double step_v; /* 0 if the supply is continuous */
	double droop_v; /* the paths see this much less than the supply */
	struct delay_law delay;
	struct test_phase phases[N_PHASES];
};

/* The shortest period that each limit allows, and the longest of them. */
struct clock_periods {
	double power_ns, delay_ns, tester_ns, clock_ns;
};

enum clock_limit { LIMIT_POWER, LIMIT_DELAY, LIMIT_BOTH, LIMIT_TESTER };
/* What keeps the voltage from a better value. */
enum voltage_limit { VOLTAGE_FREE, VOLTAGE_CEILING, VOLTAGE_FLOOR, VOLTAGE_RANGE, VOLTAGE_STEP };

struct voltage_optimum {
	double voltage_v; /* NAN if the test can run at none */
	enum voltage_limit limit;
};

/* Set the phases' cycles: a flush of the chains, then each vector's shift and capture. */
void scan_test_count(struct scan_test *test, double n_vectors, double chain_length);

/* The voltages that both the supply and the delay law allow. */
double scan_test_low_v(const struct scan_test *test);
double scan_test_high_v(const struct scan_test *test);

struct clock_periods scan_test_periods(const struct scan_test *test, const struct test_phase *phase,
				       double voltage_v);
enum clock_limit periods_limit(const struct clock_periods *periods);

/* One voltage for @n phases, each with its own clock. Of equal voltages, the highest. */
struct voltage_optimum scan_test_optimum(const struct scan_test *test,
					 const struct test_phase *phases, size_t n);

#endif
