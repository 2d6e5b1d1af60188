// SPDX-License-Identifier: GPL-2.0-only
#include "base/layout.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct value_name layout_name(const struct layout *layout, size_t value)
{
	static const char *const fixed[] = { "fmax_mhz", "delay_ps", "step_ps" };
	size_t tv = value - layout_tv(layout, 0, 0);
	struct value_name name;

	if (value < VALUE_FIRST_RING)
		snprintf(name.text, sizeof(name.text), "%s", fixed[value]);
	else if (value < layout_tv(layout, 0, 0))
		snprintf(name.text, sizeof(name.text), "ro_path%u_mhz",
			 layout->path_id[value - VALUE_FIRST_RING]);
	else
		snprintf(name.text, sizeof(name.text), "ro_tv%u%c_mhz",
			 layout->sensor_id[tv / RINGS_PER_SENSOR],
			 (int)('a' + tv % RINGS_PER_SENSOR));
	return name;
}

static int insert_id(unsigned int *ids, size_t *n, size_t max, const char *digits)
{
	unsigned int id = strtoul(digits, NULL, 10);
	size_t at = 0;

	while (at < *n && ids[at] < id)
		at++;
	if (at < *n && ids[at] == id)
		return 0;
	if (*n == max)
		return -E2BIG;
	memmove(ids + at + 1, ids + at, (*n - at) * sizeof(*ids));
	ids[at] = id;
	++*n;
	return 0;
}

int layout_add(struct layout *layout, const char *name)
{
	if (!strncmp(name, "ro_path", 7))
		return insert_id(layout->path_id, &layout->n_paths, MAX_PATH_RINGS, name + 7);
	if (!strncmp(name, "ro_tv", 5))
		return insert_id(layout->sensor_id, &layout->n_sensors, MAX_SENSORS, name + 5);
	return 0;
}
