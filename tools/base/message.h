/* SPDX-License-Identifier: GPL-2.0-only */
/* Failure is a negative errno, and one line for the user: the cause, then the remedy. */
#ifndef VFCAL_BASE_MESSAGE_H
#define VFCAL_BASE_MESSAGE_H

struct diag {
	char text[512];
};

void diag_set(struct diag *diag, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A macro, so that the analysers see which value comes back. */
#define diag_fail(diag, err, ...) (diag_set(diag, __VA_ARGS__), (err))

/* "@what: <strerror(errno)>"; returns -errno. */
int diag_errno(struct diag *diag, const char *what);

/* Put "<prefix>: " before the message. */
void diag_prefix(struct diag *diag, const char *prefix);

#endif
