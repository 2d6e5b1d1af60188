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
		       struct diag *diag)
{
	int fd;

	*address = (struct sockaddr_un){ AF_UNIX };
	if (snprintf(address->sun_path, sizeof(address->sun_path), "%s/socket", run_dir) >=
	    (int)sizeof(address->sun_path))
		return diag_fail(diag, -ENAMETOOLONG, "%s: too long for a socket; shorten run_dir",
				 run_dir);
	fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | flags, 0);
	return fd < 0 ? diag_errno(diag, "socket") : fd;
}

int wire_listen(const char *run_dir, struct diag *diag)
{
	struct sockaddr_un address;
	int fd = open_socket(run_dir, &address, SOCK_NONBLOCK, diag), err;

	if (fd < 0)
		return fd;
	unlink(address.sun_path);
	/* Anyone may ask for the status. The daemon checks who asks for more. */
	if (!bind(fd, (struct sockaddr *)&address, sizeof(address)) &&
	    !chmod(address.sun_path, 0666) && !listen(fd, BACKLOG))
		return fd;
	err = diag_errno(diag, address.sun_path);
	close(fd);
	return err;
}

static int connect_to(const char *run_dir, int timeout_s, struct diag *diag)
{
	const struct timeval timeout = { timeout_s };
	struct sockaddr_un address;
	int fd = open_socket(run_dir, &address, 0, diag), err;

	if (fd < 0)
		return fd;
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
	if (!connect(fd, (struct sockaddr *)&address, sizeof(address)))
		return fd;
	err = diag_errno(diag, address.sun_path);
	close(fd);
	return err;
}

static int exchange(int fd, const struct question *question, struct answer *answer,
		    struct diag *diag)
{
	ssize_t length = send(fd, question, sizeof(*question), MSG_NOSIGNAL);

	if (length >= 0)
		length = recv(fd, answer, sizeof(*answer), MSG_TRUNC);
	if (length <= 0)
		return length ? -errno : -ECONNRESET;
	if (length != sizeof(*answer) ||
	    strncmp(answer->release, WIRE_RELEASE, sizeof(answer->release)) != 0)
		return diag_fail(diag, -EPROTO, "vfcald is of another release; restart it");
	return 0;
}

int wire_ask(const char *run_dir, size_t domain, const struct request *request,
	     struct answer *answer, struct diag *diag)
{
	const struct question question = { WIRE_RELEASE, domain, *request };
	bool quick = (request->verb == VERB_STATUS && !request->patient) ||
		     request->verb == VERB_REVERT;
	int fd = connect_to(run_dir, quick ? TIMEOUT_S : CALIBRATION_TIMEOUT_S, diag), err = fd;

	if (fd >= 0) {
		err = exchange(fd, &question, answer, diag);
		close(fd);
	}
	if (err == -ENOENT || err == -ECONNREFUSED)
		return diag_fail(diag, -ESRCH, "vfcald is not running; start it first");
	if (err == -EAGAIN || err == -ECONNRESET || err == -EPIPE || err == -EINTR)
		return diag_fail(diag, -ETIMEDOUT, "vfcald does not answer; restart it");
	return err;
}
