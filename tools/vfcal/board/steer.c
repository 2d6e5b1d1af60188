// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal calibrate', 'apply' and 'revert' send a request to the loop and wait for it to settle. */
#include <poll.h>
#include <unistd.h>

#include "base/units.h"
#include "cli/progress.h"
#include "vfcal/board/rows.h"
#include "vfcal/board/status.h"
#include "vfcal/commands.h"

#define POLL_S 0.1
#define MAX_POLLS 1200

static bool is_settling(const struct snapshot *now)
{
	return now->applying && now->status.plan.n_bands && !now->settled;
}

/* A plan comes down a step at a time. */
static int await_settling(struct session *session, size_t domain, struct message *msg)
{
	const struct snapshot *now = session_snapshot(session, domain);
	unsigned long first = now->n_calibrations;
	int err = 0;

	for (int polls = 0; !err && polls < MAX_POLLS && is_settling(now); polls++) {
		progress_show("Lowering, step", now->n_calibrations - first + 1, 0);
		session_wait(session, POLL_S);
		err = session_ask(session, domain, &(struct request){ REQUEST_STATUS }, msg);
	}
	if (!err && now->applying && !now->status.plan.n_bands && isnan(now->retry_s))
		err = message_fail(msg, -EIO, "back at stock: %s", now->why_stock.text);
	progress_end();
	return err;
}

static int ask(const struct cli *cli, struct session *session, const struct request *request,
	       struct message *msg)
{
	int err;

	if (request->kind != REQUEST_REVERT)
		progress_show("Calibrating", 0, session_count(session));
	err = session_ask_all(session, request, msg);
	progress_end();
	if (!err)
		err = session_filter(session, await_settling, msg);
	if (!err && cli_given(cli, "lot"))
		err = lot_rows_add(cli, session, msg);
	if (!err && !cli_is(cli, "lot", "-"))
		status_print(cli, session);
	return err;
}

static int calibrate_session(const struct cli *cli, struct session *session, struct message *msg)
{
	return ask(cli, session, &(struct request){ REQUEST_CALIBRATE }, msg);
}

static int revert_session(const struct cli *cli, struct session *session, struct message *msg)
{
	/* Stock alone would end a trial, but not a tuning that is between two. */
	if (session_stop_tuning(session))
		fputs("A tuning was running, and has been told to end.\n", stderr);
	return ask(cli, session, &(struct request){ REQUEST_REVERT }, msg);
}

static int offer_confirmation(struct session *session, struct message *msg)
{
	double left_s = session_snapshot(session, 0)->confirm_s;
	struct pollfd input = { STDIN_FILENO, POLLIN };

	if (!isatty(STDIN_FILENO) || !isatty(STDERR_FILENO) || !(left_s > 0))
		return 0;
	fflush(stdout);
	fprintf(stderr, "\nPress Enter within %s to keep these voltages. ",
		span_format(left_s).text);
	if (poll(&input, 1, (int)(1e3 * left_s)) > 0 && getchar() != EOF)
		return session_ask_all(session, &(struct request){ REQUEST_CONFIRM }, msg);
	fputc('\n', stderr);
	return message_fail(msg, -ETIME, "not confirmed; the voltages return to stock");
}

static int apply_session(const struct cli *cli, struct session *session, struct message *msg)
{
	struct request request = { cli_given(cli, "confirm") ? REQUEST_CONFIRM : REQUEST_APPLY,
				   cli_number(cli, "confirm-within", 0) };

	return ask(cli, session, &request, msg) ?: offer_confirmation(session, msg);
}

static int calibrate(const struct cli *cli, struct message *msg)
{
	if (cli_given(cli, "temperature") && !cli_given(cli, "lot"))
		return message_fail(msg, CLI_USAGE, "--temperature needs --lot");
	return session_run(cli, calibrate_session, msg);
}

static int apply(const struct cli *cli, struct message *msg)
{
	if (cli_given(cli, "confirm") && cli_given(cli, "confirm-within"))
		return message_fail(msg, CLI_USAGE,
				    "give --confirm-within first, and --confirm later");
	return session_run(cli, apply_session, msg);
}

static int revert(const struct cli *cli, struct message *msg)
{
	return session_run(cli, revert_session, msg);
}

const struct cli_command calibrate_command = {
	.name = "calibrate",
	.summary = "Calibrate now, and show the status",
	.details = "The voltages change only if they are being applied already.",
	.examples = "sudo vfcal calibrate\nsudo vfcal calibrate --lot lot.csv --temperature 85\n"
		    "vfcal calibrate --device sim:examples/n45/chips/slow.csv",
	.options =
		(const struct cli_option[]){
			{ "lot", CLI_TEXT, "FILE", "add the readings to this lot; - prints them" },
			{ "temperature", CLI_NUMBER, "C",
			  "the chamber's, for the lot (default: the chip's)", -100, 200 },
			SESSION_OPTIONS,
			SESSION_PROFILE_OPTION,
			CLI_FORMAT_OPTION,
			{},
		},
	.run = calibrate,
};

const struct cli_command apply_command = {
	.name = "apply",
	.summary = "Run on calibrated voltages",
	.details =
		"It needs vfcald, and a profile or a tuning. The choice outlives a reboot, until\n"
		"'vfcal revert' or a change of mode in the configuration. It also ends a lockout, and\n"
		"takes off the guard that interrupted trials have added.",
	.examples = "sudo vfcal apply\nsudo vfcal apply --confirm-within 60 </dev/null\n"
		    "sudo vfcal apply --confirm",
	.options =
		(const struct cli_option[]){
			{ "confirm-within", CLI_NUMBER, "SECONDS",
			  "go back to stock unless confirmed by then", .min = 2,
			  .max = SECONDS_PER_DAY },
			{ "confirm", CLI_FLAG, NULL, "keep the voltages that await confirmation" },
			SESSION_OPTIONS,
			SESSION_PROFILE_OPTION,
			CLI_FORMAT_OPTION,
			{},
		},
	.run = apply,
};

const struct cli_command revert_command = {
	.name = "revert",
	.summary = "Go back to the stock voltages, and stay there",
	.details =
		"It works without vfcald, and ends a tuning that is running. A frequency cap stays,\n"
		"since it is what makes stock safe.",
	.examples = "sudo vfcal revert",
	.options =
		(const struct cli_option[]){
			SESSION_OPTIONS,
			SESSION_PROFILE_OPTION,
			CLI_FORMAT_OPTION,
			{},
		},
	.run = revert,
};
