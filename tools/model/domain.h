/* SPDX-License-Identifier: GPL-2.0-only */
/* A voltage domain as its board describes it, and what one calibration reads from it. */
#ifndef VFCAL_MODEL_DOMAIN_H
#define VFCAL_MODEL_DOMAIN_H

#include "driver/core/plan.h"
#include "driver/regs.h"
#include "model/conditions.h"

#define SWEEP_MAX_POINTS CONDITIONS_MAX_POINTS

struct domain {
	char name[64], chip_id[64];
	struct layout layout;
	struct sample fuses; /* the chip when new, at the nominal point */
	struct vfcal_limits limits;
	int khz[VFCAL_MAX_OPPS], turbo[VFCAL_MAX_OPPS];
	int rail_step_uv;
};

/* Voltages are the regulator's, rising. The temperature is the thermometer's mean. */
struct sweep {
	size_t n;
	struct sample points[SWEEP_MAX_POINTS];
};

#endif
