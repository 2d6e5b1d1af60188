// SPDX-License-Identifier: GPL-2.0-only
#include "trial/mounts.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/util.h"

#define MAX_TABLE_BYTES (16 << 20)

/* These need no block device. An overlay is not here, since it writes through another mount. */
static const char *const other_storage[] = { "ubifs", "jffs2", "zfs", "nfs",	  "nfs4",
					     "cifs",  "smb3",  "9p",  "virtiofs", "ceph" };

char *proc_unescape(char *path)
{
	char *to = path;

	for (const char *from = path; *from; from++) {
		if (*from == '\\' && strspn(from + 1, "01234567") >= 3) {
			*to++ = (char)((from[1] - '0') << 6 | (from[2] - '0') << 3 |
				       (from[3] - '0'));
			from += 3;
		} else {
			*to++ = *from;
		}
	}
	*to = '\0';
	return path;
}

/* In /proc/filesystems, the line of a type that lives on a block device begins with a tab. */
static bool is_storage(const char *type, const char *source, const char *types)
{
	char *line = xasprintf("\n\t%.*s\n", (int)strcspn(type, "."), type);
	bool found = strstr(types, line) || strstr(types, line + 1) == types;

	free(line);
	for (size_t i = 0; i < ARRAY_SIZE(other_storage); i++)
		found |= !strcmp(type, other_storage[i]);
	return found && strncmp(source, "/dev/zram", strlen("/dev/zram")) != 0;
}

/* ID PARENT MAJOR:MINOR ROOT PATH OPTIONS [TAG...] - TYPE SOURCE SUPERBLOCK-OPTIONS */
static bool parse_line(struct mount_entry *mount, char *line, const char *types)
{
	char *after = strstr(line, " - "), *fields[5], *source;

	if (!after)
		return false;
	*after = '\0';
	after += strlen(" - ");
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		fields[i] = strsep(&line, " ");
	mount->type = strsep(&after, " ");
	source = strsep(&after, " ");
	if (!line || !after)
		return false;
	*mount = (struct mount_entry){ fields[0], fields[1], fields[2], proc_unescape(fields[4]),
				       mount->type };
	mount->writes_storage = !strncmp(after, "rw", 2) && is_storage(mount->type, source, types);
	return true;
}

/* Whether @upper is mounted on top of @mount, or beside it on a folder that leads to it. */
static bool covers(const struct mount_entry *upper, const struct mount_entry *mount)
{
	size_t length = strlen(upper->path);

	if (upper == mount || strncmp(upper->path, mount->path, length) != 0)
		return false;
	if (!mount->path[length])
		return !strcmp(upper->parent_id, mount->id);
	return mount->path[length] == '/' && !strcmp(upper->parent_id, mount->parent_id);
}

static int read_table(char **text, const char *root, const char *name, struct message *msg)
{
	char *path = xasprintf("%s/proc/%s", root, name);
	size_t length;
	int err = file_read(path, MAX_TABLE_BYTES, text, &length, msg);

	free(path);
	return err;
}

int mounts_read(struct mounts *mounts, const char *root, struct message *msg)
{
	char *types = NULL, *rest;
	int err;

	*mounts = (struct mounts){};
	err = read_table(&types, root, "filesystems", msg) ?:
		      read_table(&mounts->text, root, "self/mountinfo", msg);
	rest = mounts->text;
	while (!err && rest && *rest) {
		mounts->at = xgrow(mounts->at, mounts->n, sizeof(*mounts->at));
		if (parse_line(&mounts->at[mounts->n], strsep(&rest, "\n"), types))
			mounts->n++;
		else
			err = message_fail(msg, -EPROTO, "/proc/self/mountinfo:%zu: not a mount",
					   mounts->n + 1);
	}
	for (struct mount_entry *mount = mounts->at; mount < mounts->at + mounts->n; mount++)
		for (size_t i = 0; mount->writes_storage && i < mounts->n; i++)
			mount->covered |= covers(&mounts->at[i], mount);
	free(types);
	return err;
}

void mounts_free(struct mounts *mounts)
{
	free(mounts->at);
	free(mounts->text);
}
