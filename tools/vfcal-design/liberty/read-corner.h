/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This reads one Liberty file as a corner: its units, operating conditions, wire load model and
 * cells.
 */
#ifndef VFCAL_DESIGN_LIBERTY_READ_CORNER_H
#define VFCAL_DESIGN_LIBERTY_READ_CORNER_H

#include "base/message.h"
#include "vfcal-design/liberty/library.h"

int liberty_read_corner(struct corner *corner, struct pool *pool, const char *file,
			const char *text, struct message *msg);

#endif
