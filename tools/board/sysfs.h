/* SPDX-License-Identifier: GPL-2.0-only */
/* Read or write one of the kernel's small files in a single call. These functions return -errno. */
#ifndef VFCAL_BOARD_SYSFS_H
#define VFCAL_BOARD_SYSFS_H

#include <stddef.h>

#define SYSFS_MAX_BYTES 4096

/* The last newline is dropped. */
int sysfs_read(const char *directory, const char *name, char *text, size_t size);
/* Returns how many numbers the file has. More than @max is an error. */
int sysfs_read_ints(const char *directory, const char *name, int *values, size_t max);
int sysfs_read_int(const char *directory, const char *name, int *value);
int sysfs_write(const char *directory, const char *name, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
int sysfs_open(const char *directory, const char *name, int flags);

#endif
