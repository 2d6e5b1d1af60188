/* SPDX-License-Identifier: GPL-2.0-only */
/* A corner as plain Liberty, for tools that know less of the format than we do. */
#ifndef VFCAL_DESIGN_LIBERTY_WRITE_H
#define VFCAL_DESIGN_LIBERTY_WRITE_H

#include <stdio.h>

#include "vfcal-design/liberty/library.h"

void liberty_write(FILE *out, const struct corner *corner);

#endif
