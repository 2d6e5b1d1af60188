/* SPDX-License-Identifier: GPL-2.0-only */
/* This reads the delays and setup times of an SDF file. Of a triple it takes the longest. */
#ifndef VFCAL_DESIGN_TIMING_SDF_READ_H
#define VFCAL_DESIGN_TIMING_SDF_READ_H

#include "vfcal-design/timing/annotation.h"
#include "vfcal-design/timing/names.h"

int sdf_read(struct annotation *annotation, const struct name_finder *finder, const char *file,
	     const char *text, struct message *msg);

#endif
