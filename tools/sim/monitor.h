/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The simulated board reaches the monitor block through these calls, which use only its registers.
 */
#ifndef VFCAL_SIM_MONITOR_H
#define VFCAL_SIM_MONITOR_H

#include "sim/sim.h"

/* Fill in the domain's layout, chip and fuses. */
void sim_monitor_probe(struct sim *sim);

/*
 * Run a command of driver/regs.h to its end; meanwhile nothing else does. Unless @polled, it fails
 * with -ETIMEDOUT if it raises no interrupt, and the caller owes the time-out.
 */
int sim_monitor_run(struct sim *sim, uint32_t command, uint32_t select, uint32_t period,
		    bool polled, uint32_t *result);
double sim_monitor_mhz(uint32_t count);

/* Of a board with a vendor's ring. */
uint32_t sim_monitor_count_ring(struct sim *sim);

int sim_monitor_read_temp(struct sim *sim, int *temp_mc);
void sim_monitor_watch_temp(struct sim *sim, int low_mc, int high_mc);
/* Whether a reading has left that window, with an interrupt or without. */
bool sim_monitor_left_window(struct sim *sim);
/* The interrupt handler. Returns true, once, if the window has raised the line. */
bool sim_monitor_interrupt(struct sim *sim);

#endif
