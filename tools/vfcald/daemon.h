/* SPDX-License-Identifier: GPL-2.0-only */
/* The files of the daemon share this state. */
#ifndef VFCAL_VFCALD_DAEMON_H
#define VFCAL_VFCALD_DAEMON_H

#include "board/find.h"
#include "board/gpio.h"
#include "loop/host-files.h"
#include "vfcald/metrics.h"
#include "vfcald/notify.h"

#define MAX_CLIENTS 8

struct daemon {
	struct host_files files;
	const char *config_path; /* or NULL */
	struct config config;
	struct boards boards;
	struct loop *loops; /* one for each board */
	struct gpio *safe_mode, *busy, *alarm; /* NULL unless configured */
	int lock_fd, listen_fd, signal_fd, timer_fd;
	int clients[MAX_CLIENTS];
	size_t next_client;
	struct notifier notifier;
	struct metrics metrics;
};

/* reload.c */
int check_profiles(const struct config *config, struct message *msg);
int check_sections(const struct config *config, const struct boards *boards, struct message *msg);
/* A configuration that is not sound is logged, and changes nothing. */
void daemon_reload(struct daemon *daemon);

/* setup.c: all that needs privileges, and then dropping them. */
int daemon_open(struct daemon *daemon, struct message *msg);
void daemon_close(struct daemon *daemon);

/* events.c: until a signal ends it. */
int daemon_run(struct daemon *daemon, struct message *msg);

/* clients.c */
void clients_accept(struct daemon *daemon);
void clients_serve(struct daemon *daemon, size_t slot);

/* announce.c */
void announce_ready(struct daemon *daemon);
/* After each step of the loops. Returns within how many seconds it wants the next. */
double announce_step(struct daemon *daemon);
void announce_stopped(struct daemon *daemon);

#endif
