/* SPDX-License-Identifier: GPL-2.0-only */
/* The loop's host on a real machine: its state and history are files in one directory. */
#ifndef VFCAL_LOOP_HOST_FILES_H
#define VFCAL_LOOP_HOST_FILES_H

#include "loop/loop.h"

struct keeper {
	struct loop_host host;
	const char *directory;
	bool off;
	struct diag mended; /* how the history was damaged, until the next record reports it */
	/* The owner may set these. */
	struct loop_inputs (*sense)(struct keeper *keeper);
	void (*log)(struct keeper *keeper, const struct loop *loop, const struct event *event);
};

void keeper_init(struct keeper *keeper, const char *directory);

/*
 * Never fails: a state that cannot be trusted locks the domain out. With @mend, such a file is
 * also kept under another name, and replaced.
 */
void keeper_load(const struct keeper *keeper, const struct domain *domain, bool mend,
		 struct state *state);

/* For the caller to free. */
char *keeper_history_path(const char *directory);

#endif
