// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/board/session.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "board/find.h"
#include "loop/host-files.h"
#include "loop/ipc.h"
#include "loop/tune-lock.h"
#include "sim/open.h"
#include "store/profile-file.h"
#include "vfcal/board/simulated.h"
#include "vfcal/input.h"

struct session {
	struct config config;
	size_t n;
	struct snapshot snapshots[MAX_BOARDS];
	size_t numbers[MAX_BOARDS]; /* of each domain, among the daemon's or among the loops */
	struct history *history;
	struct profile profile;
	int deferred_err; /* of a domain that the command has gone on without */
	struct message deferred;

	/* Through the daemon. */
	bool remote, patient;
	struct ipc_reply reply;
	/* With no daemon. */
	struct boards boards;
	struct host_files files;
	struct loop *loops;
	bool daemon_is_silent;

	struct simulated *simulated;
};

static const struct request status_request = { REQUEST_STATUS };

size_t session_count(const struct session *session)
{
	return session->n;
}

const struct snapshot *session_snapshot(const struct session *session, size_t domain)
{
	return &session->snapshots[domain];
}

static int ask_daemon(struct session *session, size_t domain, const struct request *request,
		      struct message *msg)
{
	struct ipc_reply *reply = &session->reply;
	struct request sent = *request;
	int err;

	sent.patient = session->patient;
	err = ipc_ask(session->config.run_dir, session->numbers[domain], &sent, reply, msg);
	if (err)
		return err;
	if (reply->snapshot.running)
		session->snapshots[domain] = reply->snapshot;
	*msg = reply->msg;
	return reply->err;
}

int session_ask(struct session *session, size_t domain, const struct request *request,
		struct message *msg)
{
	struct loop *loop = session->simulated ? &session->simulated->sys.loop : session->loops;
	size_t number = session->numbers[domain];
	struct message ignored;
	int err;

	if (session->remote)
		return ask_daemon(session, domain, request, msg);
	if (session->daemon_is_silent && request->kind != REQUEST_STATUS &&
	    request->kind != REQUEST_REVERT)
		return message_fail(msg, -ETIMEDOUT, "vfcald does not answer; restart it");
	err = loop_serve(loop + number, request, msg);
	session->snapshots[domain] = loop[number].now;
	if (!session->daemon_is_silent)
		return err;
	message_set(&session->snapshots[domain].warning, "vfcald does not answer; restart it");
	/* If it ever wakes, it finds this waiting. */
	if (request->kind == REQUEST_REVERT)
		ipc_ask(session->config.run_dir, number, request, &session->reply, &ignored);
	return err;
}

static struct message named(const struct session *session, size_t domain, struct message msg)
{
	message_prefix(&msg, session->snapshots[domain].domain.name);
	return msg;
}

/* Keep the domains whose @errs are 0. */
static int keep_sound(struct session *session, const int *errs, const struct message *causes,
		      struct message *msg)
{
	size_t kept = 0, gravest = 0;
	bool any = false;

	for (size_t i = 0; i < session->n; i++) {
		any |= !errs[i];
		if (errs[i] && (!errs[gravest] || errs[gravest] == -EOPNOTSUPP))
			gravest = i;
	}
	for (size_t i = 0; i < session->n; i++) {
		bool returned = !any && i == gravest;
		bool deferred = any && errs[i] && errs[i] != -EOPNOTSUPP && !session->deferred_err;

		if (returned)
			*msg = session->n > 1 ? named(session, i, causes[i]) : causes[i];
		else if (deferred)
			session->deferred_err = message_fail(&session->deferred, errs[i], "%s",
							     named(session, i, causes[i]).text);
		else if (errs[i] && (any || strcmp(causes[i].text, causes[gravest].text) != 0))
			input_warn("%s", named(session, i, causes[i]).text);
	}
	if (!any)
		return errs[gravest];
	for (size_t i = 0; i < session->n; i++) {
		if (errs[i])
			continue;
		session->snapshots[kept] = session->snapshots[i];
		session->numbers[kept++] = session->numbers[i];
	}
	session->n = kept;
	return 0;
}

int session_filter(struct session *session,
		   int (*test)(struct session *session, size_t domain, struct message *msg),
		   struct message *msg)
{
	struct message causes[MAX_BOARDS] = {};
	int errs[MAX_BOARDS] = {};

	for (size_t i = 0; i < session->n; i++)
		errs[i] = test(session, i, &causes[i]);
	return keep_sound(session, errs, causes, msg);
}

int session_ask_all(struct session *session, const struct request *request, struct message *msg)
{
	struct message causes[MAX_BOARDS] = {};
	int errs[MAX_BOARDS] = {};

	for (size_t i = 0; i < session->n; i++)
		errs[i] = session_ask(session, i, request, &causes[i]);
	return keep_sound(session, errs, causes, msg);
}

int session_measures(struct session *session, size_t domain, struct message *msg)
{
	return snapshot_check_measures(&session->snapshots[domain], msg);
}

int session_keeps_records(struct session *session, size_t domain, struct message *msg)
{
	return session->snapshots[domain].tuned ? 0 : session_measures(session, domain, msg);
}

bool session_stop_tuning(const struct session *session)
{
	return !session->simulated && tune_lock_stop_holder(session->config.run_dir);
}

int session_ensure_sweep(struct session *session, size_t domain, struct message *msg)
{
	if (session->snapshots[domain].n_calibrations)
		return 0;
	return session_ask(session, domain, &(struct request){ REQUEST_CALIBRATE }, msg);
}

void session_wait(struct session *session, double span_s)
{
	if (session->simulated)
		simulated_wait(session->simulated, span_s);
	else
		board_real_pause(NULL, span_s);
}

int session_history(struct session *session, struct history **history, struct message *msg)
{
	char *path = host_files_history_path(session->config.state_dir);
	int err = 0;

	if (!session->simulated && !session->history) {
		if (access(path, F_OK) && errno == ENOENT)
			err = message_fail(msg, -ENOENT,
					   "%s: no history yet; run 'vfcal calibrate'", path);
		else
			err = history_open(&session->history, path, false, msg);
	}
	*history = session->simulated ? session->simulated->sys.history : session->history;
	free(path);
	return err;
}

int session_profile(struct session *session, size_t domain, const struct profile **profile,
		    struct message *msg)
{
	const char *path = session->snapshots[domain].config.profile;

	*profile = session->simulated ? session->simulated->sys.profile : NULL;
	if (session->simulated || !*path)
		return 0;
	profile_free(&session->profile);
	*profile = &session->profile;
	return profile_load(&session->profile, path, msg);
}

static int open_remote(struct session *session, const char *name, struct message *msg)
{
	size_t number = 0;

	session->remote = true;
	do {
		int err;

		session->numbers[session->n] = number;
		err = ask_daemon(session, session->n, &status_request, msg);
		if (err)
			return err;
		session->n += !name || !strcmp(name, session->snapshots[session->n].domain.name);
	} while (++number < session->reply.n_domains && number < MAX_BOARDS);
	memcpy(session->config.state_dir, session->reply.state_dir,
	       sizeof(session->config.state_dir));
	if (!name && session->reply.trouble.text[0])
		input_warn("%s", session->reply.trouble.text);
	if (!session->n)
		return message_fail(msg, -ENODEV,
				    "no device is called '%s'; 'vfcal status' lists them", name);
	return 0;
}

static int open_local(struct session *session, const char *name, struct message *msg)
{
	int err = boards_find(&session->boards, &session->config, name, msg);

	session->remote = false;
	if (err)
		return err;
	if (!name && session->boards.trouble.text[0])
		input_warn("%s", session->boards.trouble.text);
	host_files_init(&session->files, session->config.state_dir);
	session->n = session->boards.n;
	session->loops = xcalloc(session->n, sizeof(*session->loops));
	for (size_t i = 0; i < session->n; i++) {
		struct board *board = session->boards.at[i];
		struct state state;

		session->numbers[i] = i;
		host_files_load_state(&session->files, &board->domain, false, &state);
		loop_init(&session->loops[i], board, &session->files.host,
			  config_domain(&session->config, board->domain.name), &state, NULL);
	}
	return session_ask_all(session, &status_request, msg);
}

static int open_real(struct session *session, const struct cli *cli, struct message *msg)
{
	static const char *const only_simulated[] = { "profile", "opp", "years", "monitor" };
	const char *name = cli_text(cli, "device", NULL);
	struct message silence;
	int err;

	for (size_t i = 0; i < ARRAY_SIZE(only_simulated); i++)
		if (cli_given(cli, only_simulated[i]))
			return message_fail(msg, CLI_USAGE,
					    "--%s needs a file, or --device sim:CHIP",
					    only_simulated[i]);
	err = config_load(&session->config, cli_text(cli, "config", NULL), msg);
	/* A slip in the file must not bar the way back to stock. */
	if (err && strcmp(cli->command->name, "revert") != 0)
		return err;
	/* Through a PMIC on a slow bus, a sweep outlasts the wait for a status. */
	session->patient = strcmp(cli->command->name, "status") != 0 &&
			   strcmp(cli->command->name, "revert") != 0;
	err = open_remote(session, name, msg);
	if (err != -ESRCH && err != -ETIMEDOUT)
		return err;
	session->daemon_is_silent = err == -ETIMEDOUT;
	session->n = 0;
	silence = *msg;
	err = open_local(session, name, msg);
	if (err && (session->daemon_is_silent || sim_device_chip(session->config.device)))
		*msg = silence;
	return err;
}

static int open_simulated(struct session *session, const struct cli *cli, const char *chip_path,
			  struct message *msg)
{
	int err = simulated_open(&session->simulated, cli, chip_path, msg);

	session->n = 1;
	return err ?: session_ask(session, 0, &status_request, msg);
}

int session_run(const struct cli *cli,
		int (*run)(const struct cli *cli, struct session *session, struct message *msg),
		struct message *msg)
{
	const char *chip_path = sim_device_chip(cli_text(cli, "device", NULL));
	struct session *session = xcalloc(1, sizeof(*session));
	int err = chip_path ? open_simulated(session, cli, chip_path, msg) :
			      open_real(session, cli, msg);

	if (!err)
		err = run(cli, session, msg);
	if (session->deferred_err) {
		fflush(stdout);
		if (err)
			input_warn("%s", session->deferred.text);
		else
			err = message_fail(msg, session->deferred_err, "%s",
					   session->deferred.text);
	}
	for (size_t i = 0; session->loops && i < session->boards.n; i++)
		loop_free(&session->loops[i]);
	free(session->loops);
	boards_close(&session->boards);
	simulated_close(session->simulated);
	history_close(session->history);
	profile_free(&session->profile);
	free(session);
	return err;
}
