// SPDX-License-Identifier: GPL-2.0-only
/* Attach vfcal.ko to the cpufreq policies that the device tree does not describe to it. */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "board/platform.h"
#include "board/sysfs.h"
#include "board/vfcal-sysfs.h"

/* @floor_uv is 0 for the driver's default, the lowest stock voltage. */
static bool has_floor(const char *directory, int floor_uv)
{
	int stock_uv[VFCAL_MAX_OPPS] = {}, found_uv = 0;

	sysfs_read_ints(directory, "stock_uv", stock_uv, VFCAL_MAX_OPPS);
	return !sysfs_read_int(directory, "floor_uv", &found_uv) &&
	       found_uv == (floor_uv ?: stock_uv[0]);
}

static int attach_policy(const struct config *config, int cpu)
{
	char name[32], directory[sizeof(DRIVER_DIRECTORY) + sizeof(name)];
	int floor_uv, err;

	snprintf(name, sizeof(name), DRIVER_ATTACHED "%d", cpu);
	snprintf(directory, sizeof(directory), DRIVER_DIRECTORY "/%s", name);
	floor_uv = (int)lround(1e3 * config_domain(config, name)->floor_mv);
	if (has_floor(directory, floor_uv))
		return 0;
	/* It may be there from an earlier start, with another floor. */
	sysfs_write(DRIVER_DIRECTORY, "detach", "%d", cpu);
	err = floor_uv ? sysfs_write(DRIVER_DIRECTORY, "attach", "%d floor_uv=%d", cpu, floor_uv) :
			 sysfs_write(DRIVER_DIRECTORY, "attach", "%d", cpu);
	/* A node of the tree describes the policy, and goes first. */
	return err == -EEXIST ? 0 : err;
}

static int take_cpu(const struct config *config, int cpu, struct message *msg)
{
	int first = platform_policy_cpu("", cpu), err;

	if (first < 0)
		return message_fail(
			msg, -ENODEV,
			"cannot attach CPU %d: it has no cpufreq policy; see 'vfcal doctor'", cpu);
	err = attach_policy(config, first);
	if (err == -ENOENT)
		return message_fail(
			msg, err,
			"cannot attach CPU %d: the vfcal module is too old; use the module of this release",
			cpu);
	if (err)
		return message_fail(msg, err, "cannot attach CPU %d: %s/attach: %s", cpu,
				    DRIVER_DIRECTORY, strerror(-err));
	return 0;
}

int driver_attach(const struct config *config, struct message *msg)
{
	int first_err = 0;

	for (size_t i = 0; i < config->attach.n; i++) {
		struct message cause;
		int err = take_cpu(config, config->attach.at[i], &cause);

		if (err && !first_err)
			first_err = message_fail(msg, err, "%s", cause.text);
	}
	return first_err;
}
