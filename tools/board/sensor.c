// SPDX-License-Identifier: GPL-2.0-only
#include "board/sensor.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "board/platform.h"
#include "board/sysfs.h"

static const struct sensor_class {
	enum quantity quantity;
	const char *prefix, *pattern, *name_file;
	double unit;
} classes[] = {
	{ TEMPERATURE, "thermal", "/sys/class/thermal/thermal_zone*/temp", "type", 1e-3 },
	{ TEMPERATURE, "hwmon", "/sys/class/hwmon/hwmon*/temp[0-9]*_input", "name", 1e-3 },
	{ VOLTAGE, "regulator", "/sys/class/regulator/regulator.*/microvolts", "name", 1e-6 },
	{ VOLTAGE, "hwmon", "/sys/class/hwmon/hwmon*/in[0-9]*_input", "name", 1e-3 },
};

const char *quantity_name(enum quantity quantity)
{
	return quantity == VOLTAGE ? "voltage" : "temperature";
}

bool quantity_is_plausible(enum quantity quantity, double value)
{
	return quantity == VOLTAGE ? value >= 0.05 && value <= 10 : value >= -70 && value <= 180;
}

/* A regulator links to each consumer as DEVICE-SUPPLY. */
static int supplied_cpu(const char *directory)
{
	glob_t found;
	int cpu = -1;

	platform_glob(&found, directory, "/cpu[0-9]*-*");
	for (size_t i = 0; cpu < 0 && i < found.gl_pathc; i++) {
		char *supply;
		long number = strtol(strrchr(found.gl_pathv[i], '/') + strlen("/cpu"), &supply, 10);

		if (!strcmp(supply, "-cpu") || !strcmp(supply, "-cpu0") || !strcmp(supply, "-proc"))
			cpu = (int)number;
	}
	globfree(&found);
	return cpu;
}

static bool describe(struct sensor *sensor, const struct sensor_class *class, char *path)
{
	char *file = strrchr(path, '/') + 1, *suffix = strstr(file, "_input"), name[64];

	*sensor = (struct sensor){ class->quantity, .unit = class->unit };
	if (snprintf(sensor->path, sizeof(sensor->path), "%s", path) >= (int)sizeof(sensor->path))
		return false;
	file[-1] = '\0';
	if (sysfs_read(path, class->name_file, name, sizeof(name)))
		return false;
	snprintf(sensor->name, sizeof(sensor->name), "%s:%s%s%.*s", class->prefix, name,
		 suffix ? "/" : "", suffix ? (int)(suffix - file) : 0, file);
	sensor->cpu = supplied_cpu(path);
	return true;
}

size_t sensors_list(struct sensor **sensors, const char *root, enum quantity quantity)
{
	size_t n = 0;

	*sensors = NULL;
	for (const struct sensor_class *class = classes; class < classes + ARRAY_SIZE(classes);
	     class ++) {
		glob_t found;

		if (class->quantity != quantity)
			continue;
		platform_glob(&found, root, class->pattern);
		*sensors = xreallocarray(*sensors, n + found.gl_pathc + 1, sizeof(**sensors));
		for (size_t i = 0; i < found.gl_pathc; i++)
			n += describe(*sensors + n, class, found.gl_pathv[i]);
		globfree(&found);
	}
	return n;
}

static int find_file(struct sensor *sensor, const char *root, enum quantity quantity,
		     const char *name, struct message *msg)
{
	bool in_microvolts = !strcmp(strrchr(name, '/'), "/microvolts");

	*sensor = (struct sensor){ quantity, .unit = in_microvolts ? 1e-6 : 1e-3, .cpu = -1 };
	snprintf(sensor->name, sizeof(sensor->name), "%s", name);
	snprintf(sensor->path, sizeof(sensor->path), "%s%s", root, name);
	return access(sensor->path, F_OK) ? message_errno(msg, sensor->path) : 0;
}

int sensor_find(struct sensor *sensor, const char *root, enum quantity quantity, const char *name,
		struct message *msg)
{
	struct sensor *all;
	size_t n, n_found = 0;

	if (name[0] == '/')
		return find_file(sensor, root, quantity, name, msg);
	n = sensors_list(&all, root, quantity);
	for (size_t i = 0; i < n; i++)
		if (!strcmp(all[i].name, name) && !n_found++)
			*sensor = all[i];
	free(all);
	if (!n_found)
		return message_fail(
			msg, -ENOENT,
			"no %s sensor is called '%s'; 'vfcal doctor --sensors' lists them",
			quantity_name(quantity), name);
	if (n_found > 1)
		return message_fail(msg, -EINVAL,
				    "%zu sensors are called '%s'; set %s_sensor to the path of one",
				    n_found, name, quantity_name(quantity));
	return 0;
}

bool sensor_guess(struct sensor *sensor, const char *root, enum quantity quantity,
		  const char *patterns)
{
	struct sensor *all;
	size_t n = sensors_list(&all, root, quantity);
	char *copy = xstrdup(patterns), *rest = copy;
	bool found = false;

	for (const char *pattern; !found && (pattern = strsep(&rest, " "));) {
		for (size_t i = 0; !found && i < n; i++) {
			struct message ignored;

			/* A name that two sensors share may mean the other after a reboot. */
			found = !fnmatch(pattern, all[i].name, FNM_CASEFOLD) &&
				!sensor_find(sensor, root, quantity, all[i].name, &ignored);
		}
	}
	free(copy);
	free(all);
	return found;
}

bool sensor_of_cpu(struct sensor *sensor, const char *root, int cpu)
{
	struct sensor *all;
	size_t n = sensors_list(&all, root, VOLTAGE), i = 0;

	while (i < n && all[i].cpu != cpu)
		i++;
	if (i < n)
		*sensor = all[i];
	free(all);
	return i < n;
}

int sensor_read(const struct sensor *sensor, double *value, struct message *msg)
{
	int count = 0, err = sysfs_read_int("", sensor->path, &count);

	if (err == -ENODATA)
		return message_fail(msg, err, "%s is disabled; enable it, or choose another sensor",
				    sensor->name);
	if (err)
		return message_fail(msg, -EIO, "cannot read %s: %s", sensor->name,
				    err == -EPROTO ? "it gives no whole number" : strerror(-err));
	*value = count * sensor->unit;
	if (!quantity_is_plausible(sensor->quantity, *value))
		return message_fail(msg, -ERANGE, "%s gives %g %s, which cannot be true",
				    sensor->name, *value, sensor->quantity == VOLTAGE ? "V" : "C");
	return 0;
}
