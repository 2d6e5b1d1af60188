// SPDX-License-Identifier: GPL-2.0-only
#include "sim/fault.h"

#include <string.h>

const char *fault_name(enum fault fault)
{
	static const char *const names[] = {
		[FAULT_NONE] = "none",
		[FAULT_RING_DEAD] = "ring-dead",
		[FAULT_RING_STUCK] = "ring-stuck",
		[FAULT_RING_OVERFLOW] = "ring-overflow",
		[FAULT_RING_FAST] = "ring-fast",
		[FAULT_SENSOR_SPIKE] = "sensor-spike",
		[FAULT_SENSOR_LIE] = "sensor-lie",
		[FAULT_THERMOMETER_SPIKE] = "thermometer-spike",
		[FAULT_THERMOMETER_LIE] = "thermometer-lie",
		[FAULT_HOT_SPOT] = "hot-spot",
		[FAULT_LOST_INTERRUPT] = "lost-interrupt",
		[FAULT_SELF_TEST_PASSES] = "self-test-passes",
		[FAULT_REGULATOR_SLOW] = "regulator-slow",
		[FAULT_REGULATOR_REFUSES] = "regulator-refuses",
		[FAULT_REGULATOR_IGNORES] = "regulator-ignores",
	};

	return names[fault];
}

bool fault_find(const char *name, enum fault *fault)
{
	for (enum fault i = 0; i < N_FAULTS; i++) {
		if (!strcmp(name, fault_name(i))) {
			*fault = i;
			return true;
		}
	}
	return false;
}
