/* SPDX-License-Identifier: GPL-2.0-only */
/* The domains that a command is about: through the daemon, straight to the board, or simulated. */
#ifndef VFCAL_VFCAL_BOARD_SESSION_H
#define VFCAL_VFCAL_BOARD_SESSION_H

#include "cli/options.h"
#include "loop/loop.h"

/* clang-format off */
/* A command that has these also has --profile. */
#define LINK_OPTIONS \
	{ "device", CLI_TEXT, "NAME|sim:CHIP", "one domain, or a simulated chip (default: all)" }, \
	{ "config", CLI_TEXT, "FILE", "the daemon's (default: " CONFIG_PATH ")" }, \
	{ "opp", CLI_TEXT, "OPP", "a simulated chip's stock table (default: opp.csv near it)" }, \
	{ "years", CLI_NUMBER, "N", "how long a simulated chip has run (default: 1)", .max = 30 }
#define LINK_PROFILE_OPTION \
	{ "profile", CLI_TEXT, "PROFILE", "for a simulated chip (default: fit lot.csv near it)" }
/* clang-format on */

struct link;

/* Open the link, call @run, and close it. */
int link_with(const struct cli *cli,
	      int (*run)(const struct cli *cli, struct link *link, struct diag *diag),
	      struct diag *diag);

size_t link_count(const struct link *link);
const struct snapshot *link_snapshot(const struct link *link, size_t domain);

/* Each refreshes the domain's snapshot. */
int link_ask(struct link *link, size_t domain, const struct request *request, struct diag *diag);
/*
 * Call @test on every domain, and go on with those that pass. It fails if none does. Otherwise
 * each failure is told, and fails the command at its end unless it is -EOPNOTSUPP.
 */
int link_sift(struct link *link, int (*test)(struct link *link, size_t domain, struct diag *diag),
	      struct diag *diag);
/* The same, with a request for the test. */
int link_ask_all(struct link *link, const struct request *request, struct diag *diag);
/* A test for link_sift(): whether the domain has a monitor. */
int link_measures(struct link *link, size_t domain, struct diag *diag);
/* Calibrate unless the snapshot has a sweep already. */
int link_ensure_sweep(struct link *link, size_t domain, struct diag *diag);
void link_wait(struct link *link, double span_s);

/* Both belong to the link. With no profile configured, @profile becomes NULL. */
int link_history(struct link *link, struct history **history, struct diag *diag);
int link_profile(struct link *link, size_t domain, const struct profile **profile,
		 struct diag *diag);

#endif
