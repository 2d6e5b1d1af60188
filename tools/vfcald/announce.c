// SPDX-License-Identifier: GPL-2.0-only
/* Tell the service manager and the metrics file how the daemon is doing. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "vfcald/daemon.h"

static void write_metrics(struct daemon *daemon)
{
	if (daemon->config.metrics_file[0])
		metrics_update(&daemon->metrics, &daemon->config, daemon->loops, daemon->boards.n);
}

/* The line that 'systemctl status' shows: the first domain with an alarm, or else the first. */
static void send_status(const struct daemon *daemon, const char *news)
{
	const struct snapshot *now = &daemon->loops[0].now;
	char message[2 * sizeof(struct message)];
	const char *words;

	for (size_t i = 1; i < daemon->boards.n && !now->alarm; i++)
		if (daemon->loops[i].now.alarm)
			now = &daemon->loops[i].now;
	words = now->shortfall.text[0] ? now->shortfall.text : now->why_stock.text;
	snprintf(message, sizeof(message), "%s\nSTATUS=%s: %s%s%.*s", news, now->domain.name,
		 snapshot_state(now), *words ? ": " : "", (int)strcspn(words, "\n"), words);
	notifier_send(&daemon->notifier, message);
}

void announce_ready(struct daemon *daemon)
{
	notifier_init(&daemon->notifier);
	notifier_send(&daemon->notifier, "READY=1");
}

double announce_step(struct daemon *daemon)
{
	double refresh_s = daemon->config.metrics_file[0] ? METRICS_REFRESH_S : INFINITY;

	write_metrics(daemon);
	send_status(daemon, "WATCHDOG=1");
	return fmin(refresh_s, daemon->notifier.watchdog_s);
}

void announce_stopped(struct daemon *daemon)
{
	write_metrics(daemon);
	metrics_free(&daemon->metrics);
	send_status(daemon, "STOPPING=1");
}
