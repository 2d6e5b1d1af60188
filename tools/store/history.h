/* SPDX-License-Identifier: GPL-2.0-only */
/* The history keeps past calibrations and events in SQLite. docs/daemon.md describes its tables. */
#ifndef VFCAL_STORE_HISTORY_H
#define VFCAL_STORE_HISTORY_H

#include "base/message.h"
#include "model/domain.h"
#include "model/record.h"

/* For each chip. Past the first, older records are thinned; past the second, the oldest go. */
#define HISTORY_MAX_RECORDS 2000
#define HISTORY_MAX_EVENTS 1000

struct event {
	double time_s;
	char kind[16];
	struct message message;
};

struct history;

/* A NULL @path keeps it in memory. These return -EBADMSG for a damaged file. */
int history_open(struct history **history, const char *path, bool writable, struct message *msg);
void history_close(struct history *history);

/* @since_s have passed since the last record; with NAN the wall clock is asked. */
int history_add(struct history *history, const struct domain *domain, const struct record *record,
		double since_s, struct message *msg);
int history_add_event(struct history *history, const struct domain *domain,
		      const struct event *event, struct message *msg);

/* Oldest first, in an array for the caller to free. */
int history_records(struct history *history, const struct domain *domain, struct record **records,
		    size_t *n, struct message *msg);
int history_events(struct history *history, const struct domain *domain, struct event **events,
		   size_t *n, struct message *msg);

#endif
