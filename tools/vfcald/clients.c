// SPDX-License-Identifier: GPL-2.0-only
/* Answering vfcal. Nothing here blocks, so no client can hold up the loop. */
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

static bool is_sound(const struct daemon *daemon, const struct question *question)
{
	double confirm_s = question->request.confirm_within_s;

	return !strncmp(question->release, WIRE_RELEASE, sizeof(question->release)) &&
	       question->domain < daemon->boards.n && question->request.verb < N_VERBS &&
	       confirm_s >= 0 && confirm_s <= VFCAL_MAX_LEASE_S;
}

/* One that gave up on us has told its user that nothing was done. Only stock is always welcome. */
static bool has_left(int fd, enum verb verb)
{
	char byte;

	return verb != VERB_REVERT && !recv(fd, &byte, 1, MSG_PEEK);
}

static int serve(struct daemon *daemon, int fd, struct answer *answer)
{
	struct question question;
	struct loop *loop;
	int err;

	if (recv(fd, &question, sizeof(question), MSG_TRUNC) != sizeof(question) ||
	    !is_sound(daemon, &question) || has_left(fd, question.request.verb))
		return diag_fail(&answer->diag, -EPROTO,
				 "vfcald is of another release; restart it");
	if (question.request.verb != VERB_STATUS && !is_trusted(fd))
		return diag_fail(&answer->diag, -EACCES, "only root can do that; run it with sudo");
	loop = &daemon->loops[question.domain];
	err = loop_serve(loop, &question.request, &answer->diag);
	answer->snapshot = loop->now;
	return err;
}

void clients_serve(struct daemon *daemon, size_t slot)
{
	struct answer *answer = xcalloc(1, sizeof(*answer));

	snprintf(answer->release, sizeof(answer->release), WIRE_RELEASE);
	memcpy(answer->state_dir, daemon->config.state_dir, sizeof(answer->state_dir));
	answer->trouble = daemon->boards.trouble;
	answer->n_domains = daemon->boards.n;
	answer->err = serve(daemon, daemon->clients[slot], answer);
	send(daemon->clients[slot], answer, sizeof(*answer), MSG_NOSIGNAL);
	file_close_fd(&daemon->clients[slot]);
	free(answer);
}
