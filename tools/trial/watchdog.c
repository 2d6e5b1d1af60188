// SPDX-License-Identifier: GPL-2.0-only
/*
 * A watchdog opens only once. With RuntimeWatchdogSec, systemd keeps it open and feeds it from its
 * main loop, which stops as soon as it writes to a frozen file system. So we copy its descriptor
 * and feed the watchdog too. That changes no setting, and a hang stops both of us.
 */
#include "trial/watchdog.h"

#include <errno.h>
#include <linux/watchdog.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/util.h"
#include "board/platform.h"
#include "board/sysfs.h"

/* The longest that Allwinner's takes is 16 s. */
#define TIMEOUT_S 10
#define SOFTDOG "Software Watchdog"

static bool attribute_is(const struct watchdog *watchdog, const char *name, const char *value)
{
	char *path = xasprintf("sys/class/watchdog/%s/%s", watchdog->name, name);
	char text[64];

	sysfs_read(watchdog->machine->root, path, text, sizeof(text));
	free(path);
	return !strcmp(text, value);
}

static bool is_link_to(const char *link, const char *name)
{
	char target[64] = "";

	if (readlink(link, target, sizeof(target) - 1) < 0 || strncmp(target, "/dev/", 5) != 0)
		return false;
	return !strcmp(target + 5, name) ||
	       (!strcmp(target + 5, "watchdog") && !strcmp(name, "watchdog0"));
}

static void find_holder(struct watchdog *watchdog)
{
	const char *root = watchdog->machine->root;
	glob_t found;

	platform_glob(&found, root, "/proc/[0-9]*/fd/*");
	for (size_t i = 0; !watchdog->holder && i < found.gl_pathc; i++) {
		char *link = found.gl_pathv[i];

		if (!is_link_to(link, watchdog->name))
			continue;
		watchdog->holder = (pid_t)strtol(link + strlen(root) + strlen("/proc/"), NULL, 10);
		watchdog->holder_fd = (int)strtol(strrchr(link, '/') + 1, NULL, 10);
		*strrchr(link, '/') = '\0';
		sysfs_read(link, "../comm", watchdog->holder_name, sizeof(watchdog->holder_name));
	}
	globfree(&found);
}

static int inspect(struct watchdog *watchdog, struct message *msg)
{
	char *path = xasprintf("sys/class/watchdog/%s/identity", watchdog->name);

	sysfs_read(watchdog->machine->root, path, watchdog->identity, sizeof(watchdog->identity));
	free(path);
	if (!strcmp(watchdog->identity, SOFTDOG))
		return message_fail(
			msg, -ENODEV,
			"/dev/%s is softdog, which hangs with the CPU; load the SoC's own watchdog driver",
			watchdog->name);
	find_holder(watchdog);
	if (watchdog->holder && attribute_is(watchdog, "state", "inactive"))
		return message_fail(msg, -EBUSY, "%s holds /dev/%s but has stopped it; end that",
				    watchdog->holder_name, watchdog->name);
	if (!watchdog->holder && attribute_is(watchdog, "nowayout", "1"))
		return message_fail(
			msg, -EBUSY,
			"/dev/%s cannot be stopped once it runs; have systemd feed it, with RuntimeWatchdogSec",
			watchdog->name);
	return 0;
}

int watchdog_find(struct watchdog *watchdog, const struct machine *machine, struct message *msg)
{
	const struct watchdog none = { .machine = machine, .fd = -1 };
	int err = message_fail(
		msg, -ENODEV,
		"no hardware watchdog; load its driver, or enable it in the device tree");
	glob_t found;

	platform_glob(&found, machine->root, "/dev/watchdog[0-9]*");
	for (size_t i = 0; err && i < found.gl_pathc; i++) {
		*watchdog = none;
		snprintf(watchdog->name, sizeof(watchdog->name), "%s",
			 strrchr(found.gl_pathv[i], '/') + 1);
		err = inspect(watchdog, msg);
	}
	globfree(&found);
	if (err)
		*watchdog = none;
	return err;
}

static int control(const struct watchdog *watchdog, unsigned long request, int value)
{
	return watchdog->machine->calls->control_watchdog(watchdog->fd, request, &value) ?: value;
}

static int arm_own(struct watchdog *watchdog, struct message *msg)
{
	char *path = xasprintf("%s/dev/%s", watchdog->machine->root, watchdog->name);

	/* Opening starts it. */
	watchdog->fd = watchdog->machine->calls->open_watchdog(path);
	free(path);
	if (watchdog->fd < 0)
		return message_fail(msg, watchdog->fd, "cannot arm /dev/%s: %s", watchdog->name,
				    strerror(-watchdog->fd));
	watchdog->old_timeout_s = control(watchdog, WDIOC_GETTIMEOUT, 0);
	/* If it has only one timeout, that will do. */
	control(watchdog, WDIOC_SETTIMEOUT, TIMEOUT_S);
	return 0;
}

int watchdog_arm(struct watchdog *watchdog, struct message *msg)
{
	if (!watchdog->name[0])
		return 0;
	/* Its holder may have come or gone since the last trial. */
	watchdog->holder = 0;
	if (inspect(watchdog, msg))
		return -EBUSY;
	if (!watchdog->holder)
		return arm_own(watchdog, msg);
	/* Where this is not allowed, the holder feeds it alone. At worst, a sound trial fails. */
	watchdog->fd = watchdog->machine->calls->borrow_watchdog(watchdog->holder,
								 watchdog->holder_fd);
	return 0;
}

void watchdog_feed(const struct watchdog *watchdog)
{
	if (watchdog->fd >= 0)
		control(watchdog, WDIOC_KEEPALIVE, 0);
}

int watchdog_disarm(struct watchdog *watchdog, struct message *msg)
{
	int err = 0;

	if (watchdog->fd >= 0 && !watchdog->holder) {
		if (watchdog->old_timeout_s > 0)
			control(watchdog, WDIOC_SETTIMEOUT, watchdog->old_timeout_s);
		/* Drivers that lack the option stop when they are closed after a "V". */
		if (control(watchdog, WDIOC_SETOPTIONS, WDIOS_DISABLECARD) == -EBUSY ||
		    write(watchdog->fd, "V", 1) != 1)
			err = message_fail(
				msg, -EBUSY,
				"/dev/%s will not stop, so the board is about to reset; have systemd feed it, with RuntimeWatchdogSec",
				watchdog->name);
	}
	file_close_fd(&watchdog->fd);
	return err;
}
