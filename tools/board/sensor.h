/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Read temperatures and voltages from thermal zones, regulators and hwmon. A sensor goes by a name
 * that outlives a reboot, as the kernel's numbers do not: thermal:TYPE, regulator:NAME,
 * hwmon:NAME/temp1 or hwmon:NAME/in0. The path of a file in hwmon's units is a name too.
 */
#ifndef VFCAL_BOARD_SENSOR_H
#define VFCAL_BOARD_SENSOR_H

#include <stdbool.h>
#include <stddef.h>

#include "base/message.h"

#define SENSOR_NAME_BYTES 200

enum quantity { TEMPERATURE, VOLTAGE, N_QUANTITIES };

struct sensor {
	enum quantity quantity;
	char name[SENSOR_NAME_BYTES];
	char path[512];
	double unit; /* of the file, in degrees Celsius or volts */
	int cpu; /* the first that a regulator supplies; or -1 */
};

const char *quantity_name(enum quantity quantity);
/* Whether a working chip can be at @value. */
bool quantity_is_plausible(enum quantity quantity, double value);

/* All that the machine has, in an array for the caller to free. */
size_t sensors_list(struct sensor **sensors, const char *root, enum quantity quantity);

int sensor_find(struct sensor *sensor, const char *root, enum quantity quantity, const char *name,
		struct message *msg);
/* The first sensor that fits the earliest of @patterns, which are a shell's, split by spaces. */
bool sensor_guess(struct sensor *sensor, const char *root, enum quantity quantity,
		  const char *patterns);
/* The regulator that cpufreq drives for @cpu. */
bool sensor_of_cpu(struct sensor *sensor, const char *root, int cpu);

/* A value that is not plausible is an error. */
int sensor_read(const struct sensor *sensor, double *value, struct message *msg);

#endif
