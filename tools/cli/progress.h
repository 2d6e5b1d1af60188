/* SPDX-License-Identifier: GPL-2.0-only */
/* Show one line of progress on standard error, if that is a terminal. */
#ifndef VFCAL_CLI_PROGRESS_H
#define VFCAL_CLI_PROGRESS_H

#include <stddef.h>

/* A @total of 0 is unknown. */
void progress_show(const char *what, size_t done, size_t total);
void progress_end(void);

#endif
