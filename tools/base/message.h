/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A function that fails returns a negative errno and fills in a message: one line for the user,
 * which gives the cause and then the remedy. The same type holds warnings and other notes.
 */
#ifndef VFCAL_BASE_MESSAGE_H
#define VFCAL_BASE_MESSAGE_H

struct message {
	char text[512];
};

void message_set(struct message *msg, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* A macro, so that the analysers see which value comes back. */
#define message_fail(msg, err, ...) (message_set(msg, __VA_ARGS__), (err))

/* "@what: <strerror(errno)>"; returns -errno. */
int message_errno(struct message *msg, const char *what);

/* Put "<prefix>: " before the message. */
void message_prefix(struct message *msg, const char *prefix);

#endif
