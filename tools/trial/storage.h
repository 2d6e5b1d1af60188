/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Keep every program from writing to storage. A file system is frozen, which flushes it and leaves
 * it clean, while its writers wait. One that cannot freeze, such as FAT, is made read-only.
 */
#ifndef VFCAL_TRIAL_STORAGE_H
#define VFCAL_TRIAL_STORAGE_H

#include <stddef.h>

#include "trial/machine.h"

struct storage {
	const struct machine *machine;
	bool lenient; /* go on without a file system that can be neither */
	size_t n;
	struct held_volume *volumes;
};

/* All or none. Until storage_release(), the caller must write no file, nor its standard error. */
int storage_hold(struct storage *storage, struct message *msg);
int storage_release(struct storage *storage, struct message *msg);

#endif
