/* SPDX-License-Identifier: GPL-2.0-only */
/* Start a process that puts load on some CPUs. */
#ifndef VFCAL_WORKLOAD_CHILD_H
#define VFCAL_WORKLOAD_CHILD_H

#include <sched.h>
#include <sys/types.h>

#include "base/message.h"

/*
 * As fork(), but it returns -errno. The child runs only on @cpus, dies with its parent, and leaves
 * no core file.
 */
pid_t child_fork(const cpu_set_t *cpus, struct message *msg);

/* "@who exited with 2", or "@who died of ...", from a status of wait(). Returns -EBADE. */
int child_describe_end(const char *who, int status, struct message *msg);

#endif
