// SPDX-License-Identifier: GPL-2.0-only
#include "base/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/util.h"

int file_read(const char *path, size_t max_bytes, char **text, size_t *length, struct message *msg)
{
	FILE *file = fopen(path, "re");
	size_t room = 4096, n = 0;
	char *data = NULL;
	int err = 0;

	if (!file && errno == ENOMEM)
		out_of_memory();
	if (!file)
		return message_errno(msg, path);
	do {
		room = 2 * room > max_bytes ? max_bytes + 1 : 2 * room;
		data = xreallocarray(data, room + 1, 1);
		n += fread(data + n, 1, room - n, file);
	} while (n == room && n <= max_bytes);

	if (ferror(file))
		err = message_errno(msg, path);
	else if (n > max_bytes)
		err = message_fail(msg, -E2BIG, "%s: larger than %zu bytes", path, max_bytes);
	fclose(file);
	if (err) {
		free(data);
		return err;
	}
	data[n] = '\0';
	*text = data;
	*length = n;
	return 0;
}

static bool write_file(const char *path, const char *mode, const void *data, size_t length,
		       bool sync)
{
	FILE *file = fopen(path, mode);
	bool ok;

	if (!file)
		return false;
	ok = fwrite(data, 1, length, file) == length && !fflush(file) &&
	     !(sync && fsync(fileno(file)));
	return !fclose(file) && ok;
}

static bool sync_parent(const char *path)
{
	char *copy = xstrdup(path);
	int fd = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	bool ok = fd >= 0 && !fsync(fd);

	if (fd >= 0)
		close(fd);
	free(copy);
	return ok;
}

int file_replace(const char *path, const char *text, struct message *msg)
{
	return file_replace_bytes(path, text, strlen(text), msg);
}

int file_replace_bytes(const char *path, const void *data, size_t length, struct message *msg)
{
	char *target, *temporary;
	struct stat old;
	int err = 0;

	/* A rename would replace the pipe or device itself. */
	if (!stat(path, &old) && !S_ISREG(old.st_mode))
		return write_file(path, "we", data, length, false) ? 0 : message_errno(msg, path);

	target = realpath(path, NULL) ?: xstrdup(path);
	temporary = xasprintf("%s.%d.tmp", target, getpid());
	unlink(temporary);
	if (!write_file(temporary, "wxe", data, length, true) || rename(temporary, target) ||
	    !sync_parent(target)) {
		err = message_errno(msg, path);
		unlink(temporary);
	}
	free(temporary);
	free(target);
	return err;
}

/* Whether @name is "@of.PID.tmp". */
static bool is_temporary(const char *name, const char *of)
{
	size_t length = strlen(of), n_digits;

	if (strncmp(name, of, length) != 0 || name[length] != '.')
		return false;
	name += length + 1;
	n_digits = strspn(name, "0123456789");
	return n_digits && !strcmp(name + n_digits, ".tmp");
}

void file_remove_stale(const char *path)
{
	char *target = realpath(path, NULL) ?: xstrdup(path), *copy = xstrdup(target);
	DIR *directory = opendir(dirname(copy));
	const char *name = basename(target);

	for (struct dirent *entry; directory && (entry = readdir(directory));)
		if (is_temporary(entry->d_name, name))
			unlinkat(dirfd(directory), entry->d_name, 0);
	if (directory)
		closedir(directory);
	free(copy);
	free(target);
}

int file_make_directory(const char *path, struct message *msg)
{
	char *part = xstrdup(path);
	int err = 0;

	for (size_t i = 1; !err && i <= strlen(path); i++) {
		if (path[i] && path[i] != '/')
			continue;
		part[i] = '\0';
		if (mkdir(part, 0755) && errno != EEXIST)
			err = message_errno(msg, part);
		part[i] = path[i];
	}
	free(part);
	return err;
}

void file_close_fd(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}
