/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VFCAL_DESIGN_LIBERTY_READ_CORNER_H
#define VFCAL_DESIGN_LIBERTY_READ_CORNER_H

#include "base/diag.h"
#include "vfcal-design/liberty/library.h"

int liberty_read_corner(struct corner *corner, struct pool *pool, const char *file,
			const char *text, struct diag *diag);

#endif
