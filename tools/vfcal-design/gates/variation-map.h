/* SPDX-License-Identifier: GPL-2.0-only */
/* This draws a die as SVG, with each gate at its position and coloured by its variation. */
#ifndef VFCAL_DESIGN_GATES_VARIATION_MAP_H
#define VFCAL_DESIGN_GATES_VARIATION_MAP_H

#include "base/message.h"
#include "vfcal-design/infer/suite.h"

/* With @sd_um, a second panel shows how well each gate is known. */
int variation_map_save(const struct suite *suite, const char *chip, const double *variation_um,
		       const double *sd_um, const char *path, struct message *msg);

#endif
