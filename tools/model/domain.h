/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A domain is a set of CPUs that share a rail and an OPP table. A sweep is what one calibration
 * reads from the domain's monitor, at a few voltages.
 */
#ifndef VFCAL_MODEL_DOMAIN_H
#define VFCAL_MODEL_DOMAIN_H

#include <math.h>
#include <stdbool.h>

#include "driver/core/plan.h"
#include "driver/regs.h"
#include "model/profile/tv-sensor.h"

#define SWEEP_MAX_POINTS TV_SENSOR_MAX_POINTS

enum monitor_kind {
	MONITOR_BLOCK,
	MONITOR_RINGS, /* a vendor's, which say nothing of Fmax */
	MONITOR_NONE,
};

struct domain {
	char name[64], chip_id[64];
	char cpus[64]; /* as the kernel lists them; or empty */
	enum monitor_kind monitor;
	bool lacks_self_test; /* of a block; its delay line goes with it */
	struct layout layout;
	struct sample fuses; /* the chip when new, at the nominal point; NAN with no fuses */
	bool fuses_are_baseline; /* a block with none has taken its first calibration for them */
	struct vfcal_limits limits; /* there may be no OPPs */
	int khz[VFCAL_MAX_OPPS], turbo[VFCAL_MAX_OPPS];
};

static inline bool domain_has_self_test(const struct domain *domain)
{
	return domain->monitor == MONITOR_BLOCK && !domain->lacks_self_test;
}

static inline bool domain_has_fuses(const struct domain *domain)
{
	return !isnan(domain->fuses.voltage_v);
}

/* Voltages are the regulator's, rising, and the temperature is the thermometer's mean; or NAN. */
struct sweep {
	size_t n;
	struct sample points[SWEEP_MAX_POINTS];
};

#endif
