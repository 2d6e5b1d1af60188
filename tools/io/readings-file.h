/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Load a plain table of readings, such as an emulated chip. The daemon links this; files from a
 * tester go through io/chip-reader.h.
 */
#ifndef VFCAL_IO_READINGS_FILE_H
#define VFCAL_IO_READINGS_FILE_H

#include "base/readings.h"

/* Each column in @required must be there; voltage and temperature are needed in every row. */
int readings_load(struct readings *readings, const char *path, const char *const *required,
		  struct message *msg);

#endif
