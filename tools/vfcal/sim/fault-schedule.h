/* SPDX-License-Identifier: GPL-2.0-only */
/* Parse each --fault NAME[@START[:END]] into a list of changes, in order of time. */
#ifndef VFCAL_VFCAL_SIM_FAULT_SCHEDULE_H
#define VFCAL_VFCAL_SIM_FAULT_SCHEDULE_H

#include "cli/options.h"

struct fault_change {
	double at_s; /* from the scenario's first row */
	int fault;
	bool begins;
	size_t order;
};

struct fault_schedule {
	size_t n;
	struct fault_change *changes;
};

int fault_schedule_parse(struct fault_schedule *schedule, struct cli_words words,
			 struct message *msg);

#endif
