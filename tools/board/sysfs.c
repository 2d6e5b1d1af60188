// SPDX-License-Identifier: GPL-2.0-only
#include "board/sysfs.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int sysfs_open(const char *directory, const char *name, int flags)
{
	char path[PATH_MAX];
	int fd;

	if (snprintf(path, sizeof(path), "%s/%s", directory, name) >= (int)sizeof(path))
		return -ENAMETOOLONG;
	fd = open(path, flags | O_CLOEXEC);
	return fd < 0 ? -errno : fd;
}

int sysfs_read(const char *directory, const char *name, char *text, size_t size)
{
	int fd = sysfs_open(directory, name, O_RDONLY), err;
	ssize_t length;

	text[0] = '\0';
	if (fd < 0)
		return fd;
	length = read(fd, text, size - 1);
	err = length < 0 ? -errno : 0;
	close(fd);
	if (length > 0)
		text[length - (text[length - 1] == '\n')] = '\0';
	return err;
}

int sysfs_read_ints(const char *directory, const char *name, int *values, size_t max)
{
	char text[SYSFS_MAX_BYTES], *end;
	int err = sysfs_read(directory, name, text, sizeof(text));
	size_t n = 0;

	if (err)
		return err;
	for (char *next = text; *next; next = end) {
		long long value = strtoll(next, &end, 10);

		if (end == next || n == max || value < INT_MIN || value > INT_MAX)
			return -EPROTO;
		values[n++] = (int)value;
	}
	return (int)n;
}

int sysfs_read_int(const char *directory, const char *name, int *value)
{
	int n = sysfs_read_ints(directory, name, value, 1);

	return n == 1 ? 0 : n ? n : -EPROTO;
}

int sysfs_write(const char *directory, const char *name, const char *format, ...)
{
	int fd = sysfs_open(directory, name, O_WRONLY), err;
	char text[SYSFS_MAX_BYTES];
	va_list args;
	int length;

	if (fd < 0)
		return fd;
	va_start(args, format);
	length = vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (length >= (int)sizeof(text))
		err = -E2BIG;
	else
		err = write(fd, text, length) < 0 ? -errno : 0;
	close(fd);
	return err;
}
