/* SPDX-License-Identifier: GPL-2.0-only */
/* This runs independent jobs on all the cores that the process may use. */
#ifndef VFCAL_DESIGN_UTIL_PARALLEL_H
#define VFCAL_DESIGN_UTIL_PARALLEL_H

#include <stddef.h>

void parallel_run(size_t n_jobs, void (*job)(void *context, size_t i), void *context);

#endif
