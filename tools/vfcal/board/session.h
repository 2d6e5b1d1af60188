/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A session connects a command to its domains: through the daemon, straight to the board, or to a
 * simulation.
 */
#ifndef VFCAL_VFCAL_BOARD_SESSION_H
#define VFCAL_VFCAL_BOARD_SESSION_H

#include "cli/options.h"
#include "loop/loop.h"

/* clang-format off */
/* A command that has these also has --profile. */
#define SESSION_OPTIONS \
	{ "device", CLI_TEXT, "NAME|sim:CHIP", "one domain, or a simulated chip (default: all)" }, \
	{ "config", CLI_TEXT, "FILE", "the daemon's (default: " CONFIG_PATH ")" }, \
	{ "opp", CLI_TEXT, "OPP", "a simulated chip's stock table (default: opp.csv near it)" }, \
	{ "monitor", CLI_TEXT, "none|RING", "simulate a tuned board with no block" }, \
	{ "years", CLI_NUMBER, "N", "how long a simulated chip has run (default: 1)", .max = 30 }
#define SESSION_PROFILE_OPTION \
	{ "profile", CLI_TEXT, "PROFILE", "for a simulated chip (default: fit lot.csv near it)" }
/* clang-format on */

struct session;

/* Open the session, call @run, and close it. */
int session_run(const struct cli *cli,
		int (*run)(const struct cli *cli, struct session *session, struct message *msg),
		struct message *msg);

size_t session_count(const struct session *session);
const struct snapshot *session_snapshot(const struct session *session, size_t domain);

/* Each refreshes the domain's snapshot. */
int session_ask(struct session *session, size_t domain, const struct request *request,
		struct message *msg);
/*
 * Call @test on every domain, and go on with those that pass. It fails if none does. Otherwise
 * each failure is told, and fails the command at its end unless it is -EOPNOTSUPP.
 */
int session_filter(struct session *session,
		   int (*test)(struct session *session, size_t domain, struct message *msg),
		   struct message *msg);
/* The same, with a request for the test. */
int session_ask_all(struct session *session, const struct request *request, struct message *msg);
/* A test for session_filter(): whether the domain has a monitor. */
int session_measures(struct session *session, size_t domain, struct message *msg);
/* Another: whether its calibrations are recorded, as those of a tuned domain are too. */
int session_keeps_records(struct session *session, size_t domain, struct message *msg);
/* Returns whether a tuning was running on this board, and has been asked to end. */
bool session_stop_tuning(const struct session *session);
/* Calibrate unless the snapshot has a sweep already. */
int session_ensure_sweep(struct session *session, size_t domain, struct message *msg);
void session_wait(struct session *session, double span_s);

/* Both belong to the session. With no profile configured, @profile becomes NULL. */
int session_history(struct session *session, struct history **history, struct message *msg);
int session_profile(struct session *session, size_t domain, const struct profile **profile,
		    struct message *msg);

#endif
