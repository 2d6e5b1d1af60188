// SPDX-License-Identifier: GPL-2.0-only
#include "vfcald/notify.h"

#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/number.h"

static double from_environment(const char *name, double fallback)
{
	double value;

	return number_parse(getenv(name) ?: "", &value) ? value : fallback;
}

void notifier_init(struct notifier *notifier)
{
	const char *path = getenv("NOTIFY_SOCKET") ?: "";
	double timeout_us = from_environment("WATCHDOG_USEC", 0);
	size_t length = strlen(path);

	*notifier = (struct notifier){ .address.sun_family = AF_UNIX, .watchdog_s = INFINITY };
	if ((path[0] != '/' && path[0] != '@') || length >= sizeof(notifier->address.sun_path))
		return;
	memcpy(notifier->address.sun_path, path, length + 1);
	/* The abstract namespace. */
	if (path[0] == '@')
		notifier->address.sun_path[0] = '\0';
	notifier->address_bytes = offsetof(struct sockaddr_un, sun_path) + length;
	if (timeout_us > 0 && from_environment("WATCHDOG_PID", getpid()) == getpid())
		notifier->watchdog_s = timeout_us / 1e6 / 2;
}

void notifier_send(const struct notifier *notifier, const char *message)
{
	int fd = notifier->address_bytes ? socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0) : -1;

	if (fd < 0)
		return;
	sendto(fd, message, strlen(message), MSG_DONTWAIT | MSG_NOSIGNAL,
	       (const struct sockaddr *)&notifier->address, notifier->address_bytes);
	close(fd);
}
