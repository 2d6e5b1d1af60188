// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/board/session.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "board/find.h"
#include "loop/host-files.h"
#include "loop/ipc.h"
#include "sim/open.h"
#include "store/profile-file.h"
#include "vfcal/board/simulated.h"
#include "vfcal/input.h"

struct link {
	struct config config;
	size_t n;
	struct snapshot snapshots[MAX_BOARDS];
	size_t numbers[MAX_BOARDS]; /* of each domain, among the daemon's or among the loops */
	struct history *history;
	struct profile profile;
	int deferred_err; /* of a domain that the command has gone on without */
	struct diag deferred;

	/* Through the daemon. */
	bool remote, patient;
	struct answer answer;
	/* With no daemon. */
	struct boards boards;
	struct keeper keeper;
	struct loop *loops;
	bool daemon_is_silent;

	struct simulated *simulated;
};

static const struct request status_request = { VERB_STATUS };

size_t link_count(const struct link *link)
{
	return link->n;
}

const struct snapshot *link_snapshot(const struct link *link, size_t domain)
{
	return &link->snapshots[domain];
}

static int ask_daemon(struct link *link, size_t domain, const struct request *request,
		      struct diag *diag)
{
	struct answer *answer = &link->answer;
	struct request sent = *request;
	int err;

	sent.patient = link->patient;
	err = wire_ask(link->config.run_dir, link->numbers[domain], &sent, answer, diag);
	if (err)
		return err;
	if (answer->snapshot.running)
		link->snapshots[domain] = answer->snapshot;
	*diag = answer->diag;
	return answer->err;
}

int link_ask(struct link *link, size_t domain, const struct request *request, struct diag *diag)
{
	struct loop *loop = link->simulated ? &link->simulated->world.loop : link->loops;
	size_t number = link->numbers[domain];
	struct diag ignored;
	int err;

	if (link->remote)
		return ask_daemon(link, domain, request, diag);
	if (link->daemon_is_silent && request->verb != VERB_STATUS && request->verb != VERB_REVERT)
		return diag_fail(diag, -ETIMEDOUT, "vfcald does not answer; restart it");
	err = loop_serve(loop + number, request, diag);
	link->snapshots[domain] = loop[number].now;
	if (!link->daemon_is_silent)
		return err;
	diag_set(&link->snapshots[domain].warning, "vfcald does not answer; restart it");
	/* If it ever wakes, it finds this waiting. */
	if (request->verb == VERB_REVERT)
		wire_ask(link->config.run_dir, number, request, &link->answer, &ignored);
	return err;
}

static struct diag named(const struct link *link, size_t domain, struct diag diag)
{
	diag_prefix(&diag, link->snapshots[domain].domain.name);
	return diag;
}

/* Keep the domains whose @errs are 0. */
static int keep_sound(struct link *link, const int *errs, const struct diag *causes,
		      struct diag *diag)
{
	size_t kept = 0, gravest = 0;
	bool any = false;

	for (size_t i = 0; i < link->n; i++) {
		any |= !errs[i];
		if (errs[i] && (!errs[gravest] || errs[gravest] == -EOPNOTSUPP))
			gravest = i;
	}
	for (size_t i = 0; i < link->n; i++) {
		bool returned = !any && i == gravest;
		bool deferred = any && errs[i] && errs[i] != -EOPNOTSUPP && !link->deferred_err;

		if (returned)
			*diag = link->n > 1 ? named(link, i, causes[i]) : causes[i];
		else if (deferred)
			link->deferred_err = diag_fail(&link->deferred, errs[i], "%s",
						       named(link, i, causes[i]).text);
		else if (errs[i] && (any || strcmp(causes[i].text, causes[gravest].text) != 0))
			field_warn("%s", named(link, i, causes[i]).text);
	}
	if (!any)
		return errs[gravest];
	for (size_t i = 0; i < link->n; i++) {
		if (errs[i])
			continue;
		link->snapshots[kept] = link->snapshots[i];
		link->numbers[kept++] = link->numbers[i];
	}
	link->n = kept;
	return 0;
}

int link_sift(struct link *link, int (*test)(struct link *link, size_t domain, struct diag *diag),
	      struct diag *diag)
{
	struct diag causes[MAX_BOARDS] = {};
	int errs[MAX_BOARDS] = {};

	for (size_t i = 0; i < link->n; i++)
		errs[i] = test(link, i, &causes[i]);
	return keep_sound(link, errs, causes, diag);
}

int link_ask_all(struct link *link, const struct request *request, struct diag *diag)
{
	struct diag causes[MAX_BOARDS] = {};
	int errs[MAX_BOARDS] = {};

	for (size_t i = 0; i < link->n; i++)
		errs[i] = link_ask(link, i, request, &causes[i]);
	return keep_sound(link, errs, causes, diag);
}

int link_measures(struct link *link, size_t domain, struct diag *diag)
{
	return snapshot_check_measures(&link->snapshots[domain], diag);
}

int link_ensure_sweep(struct link *link, size_t domain, struct diag *diag)
{
	if (link->snapshots[domain].n_calibrations)
		return 0;
	return link_ask(link, domain, &(struct request){ VERB_CALIBRATE }, diag);
}

void link_wait(struct link *link, double span_s)
{
	if (link->simulated)
		simulated_wait(link->simulated, span_s);
	else
		board_real_pause(NULL, span_s);
}

int link_history(struct link *link, struct history **history, struct diag *diag)
{
	char *path = keeper_history_path(link->config.state_dir);
	int err = 0;

	if (!link->simulated && !link->history) {
		if (access(path, F_OK) && errno == ENOENT)
			err = diag_fail(diag, -ENOENT, "%s: no history yet; run 'vfcal calibrate'",
					path);
		else
			err = history_open(&link->history, path, false, diag);
	}
	*history = link->simulated ? link->simulated->world.history : link->history;
	free(path);
	return err;
}

int link_profile(struct link *link, size_t domain, const struct profile **profile,
		 struct diag *diag)
{
	const char *path = link->snapshots[domain].config.profile;

	*profile = link->simulated ? link->simulated->world.profile : NULL;
	if (link->simulated || !*path)
		return 0;
	profile_free(&link->profile);
	*profile = &link->profile;
	return profile_load(&link->profile, path, diag);
}

static int open_remote(struct link *link, const char *name, struct diag *diag)
{
	size_t number = 0;

	link->remote = true;
	do {
		int err;

		link->numbers[link->n] = number;
		err = ask_daemon(link, link->n, &status_request, diag);
		if (err)
			return err;
		link->n += !name || !strcmp(name, link->snapshots[link->n].domain.name);
	} while (++number < link->answer.n_domains && number < MAX_BOARDS);
	memcpy(link->config.state_dir, link->answer.state_dir, sizeof(link->config.state_dir));
	if (!name && link->answer.trouble.text[0])
		field_warn("%s", link->answer.trouble.text);
	if (!link->n)
		return diag_fail(diag, -ENODEV,
				 "no device is called '%s'; 'vfcal status' lists them", name);
	return 0;
}

static int open_local(struct link *link, const char *name, struct diag *diag)
{
	int err = boards_find(&link->boards, &link->config, name, diag);

	link->remote = false;
	if (err)
		return err;
	if (!name && link->boards.trouble.text[0])
		field_warn("%s", link->boards.trouble.text);
	keeper_init(&link->keeper, link->config.state_dir);
	link->n = link->boards.n;
	link->loops = xcalloc(link->n, sizeof(*link->loops));
	for (size_t i = 0; i < link->n; i++) {
		struct board *board = link->boards.at[i];
		struct state state;

		link->numbers[i] = i;
		keeper_load(&link->keeper, &board->domain, false, &state);
		loop_init(&link->loops[i], board, &link->keeper.host,
			  config_domain(&link->config, board->domain.name), &state, NULL);
	}
	return link_ask_all(link, &status_request, diag);
}

static int open_real(struct link *link, const struct cli *cli, struct diag *diag)
{
	static const char *const only_simulated[] = { "profile", "opp", "years" };
	const char *name = cli_text(cli, "device", NULL);
	struct diag silence;
	int err;

	for (size_t i = 0; i < ARRAY_SIZE(only_simulated); i++)
		if (cli_given(cli, only_simulated[i]))
			return diag_fail(diag, CLI_USAGE, "--%s needs a file, or --device sim:CHIP",
					 only_simulated[i]);
	err = config_load(&link->config, cli_text(cli, "config", NULL), diag);
	/* A slip in the file must not bar the way back to stock. */
	if (err && strcmp(cli->command->name, "revert") != 0)
		return err;
	/* Through a PMIC on a slow bus, a sweep outlasts the wait for a status. */
	link->patient = strcmp(cli->command->name, "status") != 0 &&
			strcmp(cli->command->name, "revert") != 0;
	err = open_remote(link, name, diag);
	if (err != -ESRCH && err != -ETIMEDOUT)
		return err;
	link->daemon_is_silent = err == -ETIMEDOUT;
	link->n = 0;
	silence = *diag;
	err = open_local(link, name, diag);
	if (err && (link->daemon_is_silent || stand_in_chip(link->config.device)))
		*diag = silence;
	return err;
}

static int open_simulated(struct link *link, const struct cli *cli, const char *chip_path,
			  struct diag *diag)
{
	int err = simulated_open(&link->simulated, cli, chip_path, diag);

	link->n = 1;
	return err ?: link_ask(link, 0, &status_request, diag);
}

int link_with(const struct cli *cli,
	      int (*run)(const struct cli *cli, struct link *link, struct diag *diag),
	      struct diag *diag)
{
	const char *chip_path = stand_in_chip(cli_text(cli, "device", NULL));
	struct link *link = xcalloc(1, sizeof(*link));
	int err = chip_path ? open_simulated(link, cli, chip_path, diag) :
			      open_real(link, cli, diag);

	if (!err)
		err = run(cli, link, diag);
	if (link->deferred_err) {
		fflush(stdout);
		if (err)
			field_warn("%s", link->deferred.text);
		else
			err = diag_fail(diag, link->deferred_err, "%s", link->deferred.text);
	}
	for (size_t i = 0; link->loops && i < link->boards.n; i++)
		loop_free(&link->loops[i]);
	free(link->loops);
	boards_close(&link->boards);
	simulated_close(link->simulated);
	history_close(link->history);
	profile_free(&link->profile);
	free(link);
	return err;
}
