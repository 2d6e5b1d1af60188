/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This reads constraints from the records that OpenSTA has made of an SDC file. Loads, drivers and
 * slews are not among them, because those are in the delays that OpenSTA gives.
 */
#ifndef VFCAL_DESIGN_TIMING_SDC_READ_H
#define VFCAL_DESIGN_TIMING_SDC_READ_H

#include "vfcal-design/timing/constraints.h"
#include "vfcal-design/timing/names.h"

/* @constraints must have its file. Unless @quiet, commands that are ignored are warned of. */
int sdc_read(struct constraints *constraints, const struct name_finder *finder, char *records,
	     bool quiet, struct message *msg);

#endif
