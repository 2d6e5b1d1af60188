/* SPDX-License-Identifier: GPL-2.0-only */
/* The mishaps of --fault NAME[@START[:END]], in order of time. */
#ifndef VFCAL_VFCAL_SIM_FAULT_SCHEDULE_H
#define VFCAL_VFCAL_SIM_FAULT_SCHEDULE_H

#include "cli/options.h"

struct incident {
	double at_s; /* from the scenario's first row */
	int mishap;
	bool begins;
	size_t order;
};

struct schedule {
	size_t n;
	struct incident *incidents;
};

int schedule_parse(struct schedule *schedule, struct cli_words words, struct diag *diag);

#endif
