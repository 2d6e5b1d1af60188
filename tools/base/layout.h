/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A layout says which quantities a design measures (Fmax, delay, path rings and TV sensors), and
 * where each stands in a row of values.
 */
#ifndef VFCAL_BASE_LAYOUT_H
#define VFCAL_BASE_LAYOUT_H

#include <stddef.h>

#define MAX_PATH_RINGS 64
#define MAX_SENSORS 16
#define RINGS_PER_SENSOR 3

/* Path rings follow these, then each sensor's rings. What a file lacks is NAN. */
enum { VALUE_FMAX, VALUE_DELAY, VALUE_STEP, VALUE_FIRST_RING };

#define MAX_VALUES (VALUE_FIRST_RING + MAX_PATH_RINGS + MAX_SENSORS * RINGS_PER_SENSOR)

struct layout {
	size_t n_paths, n_sensors;
	/* The numbers in the columns' names, rising. */
	unsigned int path_id[MAX_PATH_RINGS], sensor_id[MAX_SENSORS];
};

static inline size_t layout_path(size_t ring)
{
	return VALUE_FIRST_RING + ring;
}

static inline size_t layout_tv(const struct layout *layout, size_t sensor, size_t ring)
{
	return layout_path(layout->n_paths) + sensor * RINGS_PER_SENSOR + ring;
}

static inline size_t layout_size(const struct layout *layout)
{
	return layout_tv(layout, layout->n_sensors, 0);
}

struct value_name {
	char text[32];
};

struct value_name layout_name(const struct layout *layout, size_t value);

/* Take in the ring that column @name holds, if any. Returns -E2BIG past the limits. */
int layout_add(struct layout *layout, const char *name);

#endif
