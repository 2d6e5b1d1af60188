// SPDX-License-Identifier: GPL-2.0-only
#include "sim/open.h"

#include <libgen.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"

const char *sim_device_chip(const char *device)
{
	size_t length = strlen(SIM_DEVICE_PREFIX);

	return device && !strncmp(device, SIM_DEVICE_PREFIX, length) ? device + length : NULL;
}

char *sim_device_find_file(const char *chip_path, const char *name)
{
	static const char *const places[] = { "", "../" };
	char *copy = xstrdup(chip_path), *path = NULL;
	const char *directory = dirname(copy);

	for (size_t i = 0; !path && i < ARRAY_SIZE(places); i++) {
		path = xasprintf("%s/%s%s", directory, places[i], name);
		if (access(path, F_OK)) {
			free(path);
			path = NULL;
		}
	}
	free(copy);
	return path;
}

int sim_device_open(struct sim **sim, const struct sim_setup *setup, const struct profile *profile,
		    struct message *msg)
{
	char *found = setup->opp_path ? NULL : sim_device_find_file(setup->chip_path, "opp.csv");
	struct sim_setup full = *setup;
	int err;

	if (found)
		full.opp_path = found;
	full.nominal_v = profile ? profile->nominal_v : NAN;
	full.nominal_c = profile ? profile->nominal_c : NAN;
	err = sim_open(sim, &full, msg);
	free(found);
	return err;
}
