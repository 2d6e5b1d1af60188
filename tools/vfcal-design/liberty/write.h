/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This writes a corner in a small subset of Liberty, which Yosys and ABC can read whatever the
 * original files held.
 */
#ifndef VFCAL_DESIGN_LIBERTY_WRITE_H
#define VFCAL_DESIGN_LIBERTY_WRITE_H

#include <stdio.h>

#include "vfcal-design/liberty/library.h"

void liberty_write(FILE *out, const struct corner *corner);

#endif
