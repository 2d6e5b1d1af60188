/* SPDX-License-Identifier: GPL-2.0-only */
/* Run a simulated board through a scenario, and trace the true values that the referee saw. */
#ifndef VFCAL_VFCAL_SIM_LIFE_H
#define VFCAL_VFCAL_SIM_LIFE_H

#include "sim/scenario.h"
#include "sim/tune.h"
#include "vfcal/sim/fault-schedule.h"

/* True values, once a row's frequency is set. Voltages are on the die, before droop. */
struct trace_row {
	double time_s, age_years, temperature_c, frequency_mhz, voltage_v;
	double stock_v, least_v; /* least: the lowest that the referee accepts */
	bool calibrated, capped, alarm;
};

struct life {
	size_t n;
	struct trace_row *rows;
	unsigned long violations, calibrations, saves;
	double least_margin_v; /* between the rows too */
	double longest_park_s;
	double tuning_s; /* by which the system's clock is ahead of the scenario's */
	const struct sim_tuner *tuner; /* or NULL */
};

/* The system's clock starts this long before the first row. */
#define LIFE_BOOT_S 1.0

/* What befalls a board besides its scenario. */
struct life_events {
	const struct fault_schedule *faults;
	/* Called at the first row, and again every @retune_s unless that is 0; or NULL. */
	void (*tune)(struct sim_system *sys);
	double retune_s;
};

/* The scenario waits while a tuning runs. */
void life_run(struct life *life, struct sim_system *sys, const struct scenario *scenario,
	      const struct life_events *events);

void life_print_trace(const struct life *life, const struct cli *cli);
void life_print_summary(const struct life *life, FILE *out, enum format format);
int life_plot(const struct life *life, const char *path, struct message *msg);

#endif
