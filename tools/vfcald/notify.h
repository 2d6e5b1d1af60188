/* SPDX-License-Identifier: GPL-2.0-only */
/* Notify the service manager by the protocol of sd_notify(3), without linking its library. */
#ifndef VFCAL_VFCALD_NOTIFY_H
#define VFCAL_VFCALD_NOTIFY_H

#include <sys/socket.h>
#include <sys/un.h>

struct notifier {
	struct sockaddr_un address;
	socklen_t address_bytes; /* 0 if nobody listens */
	double watchdog_s; /* how often to say that we are alive; INFINITY for never */
};

void notifier_init(struct notifier *notifier);
/* Never blocks. A manager that misses a message acts on that by itself. */
void notifier_send(const struct notifier *notifier, const char *message);

#endif
