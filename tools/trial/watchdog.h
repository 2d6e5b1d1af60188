/* SPDX-License-Identifier: GPL-2.0-only */
/* The hardware watchdog resets a board that a trial has hung. */
#ifndef VFCAL_TRIAL_WATCHDOG_H
#define VFCAL_TRIAL_WATCHDOG_H

#include "trial/machine.h"

struct watchdog {
	char name[32]; /* in /dev; empty if there is none, and then nothing below does anything */
	char identity[64];
	/* The program that has it open already, such as systemd; or 0. */
	pid_t holder;
	int holder_fd;
	char holder_name[32];

	/* Private. */
	const struct machine *machine;
	int fd, old_timeout_s;
};

/* This only reads, so it needs no more of @machine than the root. */
int watchdog_find(struct watchdog *watchdog, const struct machine *machine, struct message *msg);

int watchdog_arm(struct watchdog *watchdog, struct message *msg);
void watchdog_feed(const struct watchdog *watchdog);
/* Leave it as it was found. */
int watchdog_disarm(struct watchdog *watchdog, struct message *msg);

#endif
