/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The loader reads a set of Liberty files, groups them into corners, and checks that all corners
 * have the same cells.
 */
#ifndef VFCAL_DESIGN_LIBERTY_LOAD_H
#define VFCAL_DESIGN_LIBERTY_LOAD_H

#include "base/message.h"
#include "vfcal-design/liberty/library.h"

/* Files for one corner are merged if they hold different cells. */
int library_load(struct library *library, const char *const *paths, size_t n_paths,
		 struct message *msg);

#endif
