/* SPDX-License-Identifier: GPL-2.0-only */
/* These functions read and write a suite as gates.csv and paths.csv. */
#ifndef VFCAL_DESIGN_GATES_SUITE_FILE_H
#define VFCAL_DESIGN_GATES_SUITE_FILE_H

#include "base/message.h"
#include "vfcal-design/infer/suite.h"

#define SUITE_MAX_GATES 100000
#define SUITE_MAX_PATHS 500000

/* @suite is to be freed, whatever comes back. */
int suite_load(struct suite *suite, const char *gates_path, const char *paths_path,
	       struct message *msg);

/* Write both files into @folder. */
int suite_save(const struct suite *suite, const char *folder, struct message *msg);

/* A path's stages as paths.csv spells them, for the caller to free. */
char *suite_stages(const struct suite *suite, const struct suite_path *path);

#endif
