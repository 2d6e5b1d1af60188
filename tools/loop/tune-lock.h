/* SPDX-License-Identifier: GPL-2.0-only */
/* While 'vfcal tune' holds this lock, vfcald keeps every domain at stock and measures nothing. */
#ifndef VFCAL_LOOP_TUNE_LOCK_H
#define VFCAL_LOOP_TUNE_LOCK_H

#include <stdbool.h>

#include "base/message.h"

/* Returns a descriptor, or -EBUSY. A daemon that runs has gone to stock when this returns. */
int tune_lock_take(const char *run_dir, struct message *msg);
void tune_lock_drop(const char *run_dir, int fd);
/* By another process. The holder itself must not ask: that would drop its lock. */
bool tune_lock_is_held(const char *run_dir);
/* Ask the tuning to end, as Ctrl-C does. Returns whether there was one to ask. */
bool tune_lock_stop_holder(const char *run_dir);

#endif
