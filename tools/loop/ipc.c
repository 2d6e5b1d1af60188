// SPDX-License-Identifier: GPL-2.0-only
#include "loop/ipc.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define BACKLOG 16
/* A calibration takes far less, even with each wait of the driver's run out. */
#define CALIBRATION_TIMEOUT_S 60
#define TIMEOUT_S 10

static int open_socket(const char *run_dir, struct sockaddr_un *address, int flags,
		       struct message *msg)
{
	int fd;

	*address = (struct sockaddr_un){ AF_UNIX };
	if (snprintf(address->sun_path, sizeof(address->sun_path), "%s/socket", run_dir) >=
	    (int)sizeof(address->sun_path))
		return message_fail(msg, -ENAMETOOLONG,
				    "%s: too long for a socket; shorten run_dir", run_dir);
	fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | flags, 0);
	return fd < 0 ? message_errno(msg, "socket") : fd;
}

int ipc_listen(const char *run_dir, struct message *msg)
{
	struct sockaddr_un address;
	int fd = open_socket(run_dir, &address, SOCK_NONBLOCK, msg), err;

	if (fd < 0)
		return fd;
	unlink(address.sun_path);
	/* Anyone may ask for the status. The daemon checks who asks for more. */
	if (!bind(fd, (struct sockaddr *)&address, sizeof(address)) &&
	    !chmod(address.sun_path, 0666) && !listen(fd, BACKLOG))
		return fd;
	err = message_errno(msg, address.sun_path);
	close(fd);
	return err;
}

static int connect_to(const char *run_dir, int timeout_s, struct message *msg)
{
	const struct timeval timeout = { timeout_s };
	struct sockaddr_un address;
	int fd = open_socket(run_dir, &address, 0, msg), err;

	if (fd < 0)
		return fd;
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
	if (!connect(fd, (struct sockaddr *)&address, sizeof(address)))
		return fd;
	err = message_errno(msg, address.sun_path);
	close(fd);
	return err;
}

static int exchange(int fd, const struct ipc_query *query, struct ipc_reply *reply,
		    struct message *msg)
{
	ssize_t length = send(fd, query, sizeof(*query), MSG_NOSIGNAL);

	if (length >= 0)
		length = recv(fd, reply, sizeof(*reply), MSG_TRUNC);
	if (length <= 0)
		return length ? -errno : -ECONNRESET;
	if (length != sizeof(*reply) ||
	    strncmp(reply->release, IPC_RELEASE, sizeof(reply->release)) != 0)
		return message_fail(msg, -EPROTO, "vfcald is of another release; restart it");
	return 0;
}

int ipc_ask(const char *run_dir, size_t domain, const struct request *request,
	    struct ipc_reply *reply, struct message *msg)
{
	const struct ipc_query query = { IPC_RELEASE, domain, *request };
	bool quick = (request->kind == REQUEST_STATUS && !request->patient) ||
		     request->kind == REQUEST_REVERT;
	int fd = connect_to(run_dir, quick ? TIMEOUT_S : CALIBRATION_TIMEOUT_S, msg), err = fd;

	if (fd >= 0) {
		err = exchange(fd, &query, reply, msg);
		close(fd);
	}
	if (err == -ENOENT || err == -ECONNREFUSED)
		return message_fail(msg, -ESRCH, "vfcald is not running; start it first");
	if (err == -EAGAIN || err == -ECONNRESET || err == -EPIPE || err == -EINTR)
		return message_fail(msg, -ETIMEDOUT, "vfcald does not answer; restart it");
	return err;
}
