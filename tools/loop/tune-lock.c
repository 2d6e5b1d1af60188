// SPDX-License-Identifier: GPL-2.0-only
#include "loop/tune-lock.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "base/util.h"
#include "board/sysfs.h"
#include "loop/ipc.h"

#define LOCK_NAME "tune.lock"

/* The daemon reads its inputs before it answers for a domain. */
static int wake_daemon(const char *run_dir, struct message *msg)
{
	const struct request status = { REQUEST_STATUS, .patient = true };
	struct ipc_reply *reply = xcalloc(1, sizeof(*reply));
	size_t domain = 0;
	int err;

	do
		err = ipc_ask(run_dir, domain, &status, reply, msg);
	while (!err && ++domain < reply->n_domains);
	free(reply);
	return err == -ESRCH ? 0 : err;
}

/* Unlike flock(), a record lock can be looked at without being taken, and no child inherits it. */
int tune_lock_take(const char *run_dir, struct message *msg)
{
	struct flock lock = { .l_type = F_WRLCK };
	char *path = xasprintf("%s/" LOCK_NAME, run_dir);
	int err = file_make_directory(run_dir, msg), fd = -1;

	if (!err) {
		fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
		err = fd < 0 ? message_errno(msg, path) : 0;
	}
	free(path);
	if (err == -EACCES)
		return message_fail(msg, err, "only root can tune; run this with sudo");
	if (!err && fcntl(fd, F_SETLK, &lock))
		err = message_fail(msg, -EBUSY,
				   "a tuning is running; 'vfcal tune --show' says how far it is");
	if (!err)
		err = wake_daemon(run_dir, msg);
	if (err)
		file_close_fd(&fd);
	return err ?: fd;
}

void tune_lock_drop(const char *run_dir, int fd)
{
	struct message ignored;

	close(fd);
	wake_daemon(run_dir, &ignored);
}

static bool find_holder(const char *run_dir, pid_t *pid)
{
	struct flock lock = { .l_type = F_RDLCK };
	int fd = sysfs_open(run_dir, LOCK_NAME, O_RDONLY);
	bool held = fd >= 0 && !fcntl(fd, F_GETLK, &lock) && lock.l_type != F_UNLCK;

	file_close_fd(&fd);
	*pid = lock.l_pid;
	return held;
}

bool tune_lock_is_held(const char *run_dir)
{
	pid_t pid;

	return find_holder(run_dir, &pid);
}

bool tune_lock_stop_holder(const char *run_dir)
{
	pid_t pid;

	/* A holder outside our namespace has no number here. */
	return find_holder(run_dir, &pid) && pid > 0 && !kill(pid, SIGTERM);
}
