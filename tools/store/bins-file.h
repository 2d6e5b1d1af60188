/* SPDX-License-Identifier: GPL-2.0-only */
/* Load a list of V-F bins, which has the best bin first. */
#ifndef VFCAL_STORE_BINS_FILE_H
#define VFCAL_STORE_BINS_FILE_H

#include "base/message.h"
#include "model/fmax/bins.h"

#define BINS_MAX_ROWS 1000

int bins_load(struct bins *bins, const char *path, struct message *msg);
void bins_free(struct bins *bins);

#endif
