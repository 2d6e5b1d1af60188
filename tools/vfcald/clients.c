// SPDX-License-Identifier: GPL-2.0-only
/* Answer vfcal's queries. Nothing here blocks, so no client can hold up the loop. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/file.h"
#include "base/util.h"
#include "loop/ipc.h"
#include "vfcald/daemon.h"

void clients_accept(struct daemon *daemon)
{
	int fd = accept4(daemon->listen_fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
	size_t slot = daemon->next_client;

	if (fd < 0)
		return;
	/* When all are taken, the slots take turns to lose a client that has said nothing. */
	for (size_t i = 0; i < MAX_CLIENTS; i++)
		if (daemon->clients[i] < 0)
			slot = i;
	daemon->next_client = (daemon->next_client + 1) % MAX_CLIENTS;
	file_close_fd(&daemon->clients[slot]);
	daemon->clients[slot] = fd;
}

static bool is_trusted(int fd)
{
	struct ucred peer;
	socklen_t size = sizeof(peer);

	return !getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) &&
	       (peer.uid == 0 || peer.uid == geteuid());
}

static bool is_sound(const struct daemon *daemon, const struct ipc_query *query)
{
	double confirm_s = query->request.confirm_within_s;

	return !strncmp(query->release, IPC_RELEASE, sizeof(query->release)) &&
	       query->domain < daemon->boards.n && query->request.kind < N_REQUEST_KINDS &&
	       confirm_s >= 0 && confirm_s <= VFCAL_MAX_LEASE_S;
}

/* One that gave up on us has told its user that nothing was done. Only stock is always welcome. */
static bool has_left(int fd, enum request_kind kind)
{
	char byte;

	return kind != REQUEST_REVERT && !recv(fd, &byte, 1, MSG_PEEK);
}

static int serve(struct daemon *daemon, int fd, struct ipc_reply *reply)
{
	struct ipc_query query;
	struct loop *loop;
	int err;

	if (recv(fd, &query, sizeof(query), MSG_TRUNC) != sizeof(query) ||
	    !is_sound(daemon, &query) || has_left(fd, query.request.kind))
		return message_fail(&reply->msg, -EPROTO,
				    "vfcald is of another release; restart it");
	if (query.request.kind != REQUEST_STATUS && !is_trusted(fd))
		return message_fail(&reply->msg, -EACCES,
				    "only root can do that; run it with sudo");
	loop = &daemon->loops[query.domain];
	err = loop_serve(loop, &query.request, &reply->msg);
	reply->snapshot = loop->now;
	return err;
}

void clients_serve(struct daemon *daemon, size_t slot)
{
	struct ipc_reply *reply = xcalloc(1, sizeof(*reply));

	snprintf(reply->release, sizeof(reply->release), IPC_RELEASE);
	memcpy(reply->state_dir, daemon->config.state_dir, sizeof(reply->state_dir));
	reply->trouble = daemon->boards.trouble;
	reply->n_domains = daemon->boards.n;
	reply->err = serve(daemon, daemon->clients[slot], reply);
	send(daemon->clients[slot], reply, sizeof(*reply), MSG_NOSIGNAL);
	file_close_fd(&daemon->clients[slot]);
	free(reply);
}
