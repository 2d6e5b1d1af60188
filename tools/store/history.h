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

/* When a record was made, by the clocks that do not jump. */
struct history_clock {
	const char *boot_id;
	double awake_s; /* since that boot, without the time spent suspended */
	double since_s; /* the last record, with that time; NAN leaves it to the wall clock */
};

struct history;

/* A NULL @path keeps it in memory. These return -EBADMSG for a damaged file. */
int history_open(struct history **history, const char *path, bool writable, struct message *msg);
/* The same, but this and each later call return -EBUSY rather than wait for another program. */
int history_open_now(struct history **history, const char *path, bool writable,
		     struct message *msg);
void history_close(struct history *history);

/* The history works out the record's watched_s and elapsed_s. */
int history_add(struct history *history, const struct domain *domain, const struct record *record,
		const struct history_clock *clock, struct message *msg);
int history_add_event(struct history *history, const struct domain *domain,
		      const struct event *event, struct message *msg);
/*
 * Keep an event in a file beside the history at @path, which is locked. Readers find it there, and
 * the next writer moves it in.
 */
int history_defer_event(const char *path, const struct domain *domain, const struct event *event,
			struct message *msg);

bool history_has_records(struct history *history, const struct domain *domain);

/* Oldest first, in an array for the caller to free. */
int history_records(struct history *history, const struct domain *domain, struct record **records,
		    size_t *n, struct message *msg);
int history_events(struct history *history, const struct domain *domain, struct event **events,
		   size_t *n, struct message *msg);

#endif
