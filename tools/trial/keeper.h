/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The keeper is a process that restarts the board if its parent dies or sticks during a trial.
 * Storage would otherwise stay frozen for ever, while another program feeds the watchdog.
 */
#ifndef VFCAL_TRIAL_KEEPER_H
#define VFCAL_TRIAL_KEEPER_H

#include "trial/machine.h"

struct keeper {
	pid_t pid;
	int fd;
};

/* The next call must come within @within_s. */
int keeper_start(struct keeper *keeper, const struct machine *machine, double within_s,
		 struct message *msg);
void keeper_expect(const struct keeper *keeper, double within_s);
void keeper_dismiss(struct keeper *keeper);

#endif
