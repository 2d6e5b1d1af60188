/* SPDX-License-Identifier: GPL-2.0-only */
/* On a real machine, the loop keeps its state and its history as files in one directory. */
#ifndef VFCAL_LOOP_HOST_FILES_H
#define VFCAL_LOOP_HOST_FILES_H

#include "loop/loop.h"

struct host_files {
	struct loop_host host;
	const char *directory;
	bool off;
	struct message repaired; /* how the history was lost, until the next record reports it */
	/* The owner may set these. */
	struct loop_inputs (*read_inputs)(struct host_files *files);
	void (*log)(struct host_files *files, const struct loop *loop, const struct event *event);
};

void host_files_init(struct host_files *files, const char *directory);

/*
 * Never fails: a state that cannot be trusted locks the domain out. With @repair, such a file is
 * also kept under another name and replaced, and what a crash left half written is removed.
 */
void host_files_load_state(const struct host_files *files, const struct domain *domain, bool repair,
			   struct state *state);

/* For the caller to free. */
char *host_files_history_path(const char *directory);

#endif
