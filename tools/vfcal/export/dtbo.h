/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Write a device-tree overlay. Its fragments name their targets by path, so the base needs no
 * symbols.
 */
#ifndef VFCAL_VFCAL_EXPORT_DTBO_H
#define VFCAL_VFCAL_EXPORT_DTBO_H

#include <stddef.h>

#include "base/message.h"

struct dtbo {
	char *blob;
	int n_fragments;
	int trouble; /* libfdt's first error; dtbo_save() reports it */
};

void dtbo_init(struct dtbo *dtbo);
void dtbo_free(struct dtbo *dtbo);

/* The properties that follow are for the node at @path. */
void dtbo_target(struct dtbo *dtbo, const char *path);
void dtbo_set(struct dtbo *dtbo, const char *name, const void *value, size_t length);

int dtbo_save(struct dtbo *dtbo, const char *path, struct message *msg);

#endif
