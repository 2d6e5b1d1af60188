/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Each kernel works one part of a CPU for about a millisecond, and folds every result into a
 * digest. The digest depends on the seed alone, so a run at stock gives the answer.
 */
#ifndef VFCAL_WORKLOAD_KERNELS_H
#define VFCAL_WORKLOAD_KERNELS_H

#include <stdint.h>

#include "base/message.h"

enum kernel {
	KERNEL_INTEGER,
	KERNEL_MULTIPLIER,
	KERNEL_FLOAT,
	KERNEL_VECTOR,
	KERNEL_CACHE,
	KERNEL_MEMORY,
	N_KERNELS,
};

#define KERNEL_SEEDS 8
/* More than a core's share of the last cache, on the SoCs that the driver steers. */
#define KERNEL_SCRATCH_BYTES (4 << 20)

struct kernel_answers {
	uint64_t digests[N_KERNELS][KERNEL_SEEDS];
};

const char *kernel_name(enum kernel kernel);
uint64_t kernel_run(enum kernel kernel, unsigned int seed, uint64_t *scratch);

/* Work each answer out twice. -EBADE: the two differ. */
int kernel_answers_make(struct kernel_answers *answers, struct message *msg);

#endif
