/* SPDX-License-Identifier: GPL-2.0-only */
/* These faults can be injected into an emulated monitor block and its supply. */
#ifndef VFCAL_SIM_FAULT_H
#define VFCAL_SIM_FAULT_H

#include <stdbool.h>

enum fault {
	FAULT_NONE,
	FAULT_RING_DEAD,
	FAULT_RING_STUCK,
	FAULT_RING_OVERFLOW,
	FAULT_RING_FAST,
	FAULT_SENSOR_SPIKE,
	FAULT_SENSOR_LIE,
	FAULT_THERMOMETER_SPIKE,
	FAULT_THERMOMETER_LIE,
	FAULT_HOT_SPOT,
	FAULT_LOST_INTERRUPT,
	FAULT_SELF_TEST_PASSES,
	FAULT_REGULATOR_SLOW,
	FAULT_REGULATOR_REFUSES,
	FAULT_REGULATOR_IGNORES,
	N_FAULTS,
};

const char *fault_name(enum fault fault);
/* Leaves @fault alone, and returns false, if no fault has that name. */
bool fault_find(const char *name, enum fault *fault);

#endif
