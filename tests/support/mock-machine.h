/* SPDX-License-Identifier: GPL-2.0-only */
/* This machine is a folder of files. Its calls touch nothing, and are only written down. */
#ifndef VFCAL_TESTS_SUPPORT_MOCK_MACHINE_H
#define VFCAL_TESTS_SUPPORT_MOCK_MACHINE_H

#include "trial/machine.h"

/* It is shared with child processes. */
struct mock_machine {
	struct machine machine;
	char root[32];
	char log[16384]; /* each call, ended by "; " */
	const char *refused; /* a call that begins so fails with @refusal */
	int refusal;
	int n_held, n_fed; /* file systems, and keep-alives */
};

/* A new one, with an ext4 at / and a watchdog. */
struct mock_machine *mock_machine_new(void);
void mock_machine_put(const char *path, const char *text);
void mock_machine_link(const char *path, const char *target);
/* Returns the call's result. */
int mock_machine_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
