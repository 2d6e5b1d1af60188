// SPDX-License-Identifier: GPL-2.0-only
#include "trial/storage.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "trial/mounts.h"

struct held_volume {
	char *path;
	int fd;
	bool frozen; /* or else read-only */
};

/* Another mount may cover this one. */
static int open_mount(const struct storage *storage, const struct mount_entry *mount)
{
	char *path = xasprintf("%s%s", storage->machine->root, mount->path);
	int fd = mount->covered ? -1 : open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	free(path);
	return fd;
}

static int hold_volume(struct storage *storage, const struct mounts *mounts, size_t first,
		       struct message *msg)
{
	const struct machine_calls *calls = storage->machine->calls;
	const struct mount_entry *mount = &mounts->at[first];
	int fd = -1, err;
	bool frozen;

	for (size_t i = first; fd < 0 && i < mounts->n; i++) {
		if (strcmp(mounts->at[i].device, mounts->at[first].device) != 0)
			continue;
		mount = &mounts->at[i];
		fd = open_mount(storage, mount);
	}
	if (fd < 0)
		return message_fail(msg, -EOPNOTSUPP, "the %s at %s is out of reach", mount->type,
				    mount->path);
	err = calls->freeze(fd, true);
	frozen = err != -EOPNOTSUPP;
	if (!frozen)
		err = calls->make_read_only(fd, true);
	if (!err) {
		storage->volumes = xgrow(storage->volumes, storage->n, sizeof(*storage->volumes));
		storage->volumes[storage->n++] = (struct held_volume){ xstrdup(mount->path), fd,
								       frozen };
		return 0;
	}
	close(fd);
	if (frozen)
		return message_fail(msg, err, "cannot freeze %s: %s", mount->path,
				    err == -EBUSY ? "another program has" : strerror(-err));
	return message_fail(msg, -EOPNOTSUPP,
			    "the %s at %s can be neither frozen nor made read-only (%s)",
			    mount->type, mount->path, strerror(-err));
}

static bool is_first_of_its_device(const struct mounts *mounts, size_t at)
{
	for (size_t i = 0; i < at; i++)
		if (!strcmp(mounts->at[i].device, mounts->at[at].device))
			return false;
	return true;
}

int storage_hold(struct storage *storage, struct message *msg)
{
	struct mounts mounts;
	struct message cause;
	int err = mounts_read(&mounts, storage->machine->root, msg);

	/* The latest goes first: one on a loop device must flush into the one that it lies on. */
	for (size_t i = mounts.n; !err && i--;) {
		if (!mounts.at[i].writes_storage || !is_first_of_its_device(&mounts, i))
			continue;
		err = hold_volume(storage, &mounts, i, &cause);
		if (err == -EOPNOTSUPP && storage->lenient)
			err = 0;
		else if (err)
			message_set(msg, "%s%s", cause.text,
				    err == -EOPNOTSUPP ? "; unmount it, or give --allow-writes" :
							 "");
	}
	mounts_free(&mounts);
	if (err)
		storage_release(storage, &cause);
	return err;
}

int storage_release(struct storage *storage, struct message *msg)
{
	const struct machine_calls *calls = storage->machine->calls;
	int first_err = 0;

	while (storage->n) {
		struct held_volume *volume = &storage->volumes[--storage->n];
		int err = (volume->frozen ? calls->freeze : calls->make_read_only)(volume->fd,
										   false);

		/* Someone else may have thawed it, and then it was not safe. */
		if (err && !first_err)
			first_err = message_fail(msg, err, "cannot make %s writable again: %s",
						 volume->path, strerror(-err));
		close(volume->fd);
		free(volume->path);
	}
	free(storage->volumes);
	storage->volumes = NULL;
	return first_err;
}
