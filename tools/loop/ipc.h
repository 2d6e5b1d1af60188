/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * vfcal sends vfcald a query and gets a reply, each as one packet on a Unix socket. The protocol is
 * private, so the two programs must be of the same release.
 */
#ifndef VFCAL_LOOP_IPC_H
#define VFCAL_LOOP_IPC_H

#include "loop/loop.h"

#define IPC_RELEASE "vfcal " VFCAL_VERSION_TEXT

struct ipc_query {
	char release[32];
	size_t domain;
	struct request request;
};

struct ipc_reply {
	char release[32];
	size_t n_domains;
	int err;
	struct message msg;
	struct message trouble; /* why a device is not served; or empty */
	char state_dir[CONFIG_TEXT_BYTES];
	struct snapshot snapshot;
};

/* Returns a descriptor, or an error. */
int ipc_listen(const char *run_dir, struct message *msg);

/* -ESRCH: nobody listens. -ETIMEDOUT: the daemon is there, but silent. */
int ipc_ask(const char *run_dir, size_t domain, const struct request *request,
	    struct ipc_reply *reply, struct message *msg);

#endif
