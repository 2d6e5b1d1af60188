/* SPDX-License-Identifier: GPL-2.0-only */
/* This finds the pin that makes a scan flip-flop shift. */
#ifndef VFCAL_DESIGN_LIBERTY_READ_SCAN_H
#define VFCAL_DESIGN_LIBERTY_READ_SCAN_H

#include "vfcal-design/liberty/syntax.h"

/* The condition under which the cell in @group shifts, in Liberty's syntax; or NULL. Free it. */
char *liberty_scan_enable(const struct statement *group);

#endif
