// SPDX-License-Identifier: GPL-2.0-only
/* Begin, resume, show or abandon a tuning of this machine. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "board/find.h"
#include "board/vfcal-sysfs.h"
#include "loop/host-files.h"
#include "loop/tune-lock.h"
#include "sim/open.h"
#include "store/tuning-file.h"
#include "trial/campaign.h"
#include "trial/stop-signals.h"
#include "vfcal/board/status.h"
#include "vfcal/input.h"
#include "vfcal/tune/tune.h"

/* At boot, the drivers of the regulator, cpufreq and the watchdog may still be loading. */
#define BOOT_PATIENCE_S 120
/* A tuning counts as made at one age, so it does not carry on once the board has run for long. */
#define MOST_UPTIME_S 3600

#define NO_CPUS "the driver has no CPUs to steer; 'vfcal doctor' says how to attach it"

struct tuner {
	struct campaign campaign;
	const struct cli *cli;
	struct config config;
	struct boards boards;
	struct host_files files;
	struct machine machine;
	struct watchdog watchdog;
	bool has_run; /* a trial, in this boot */
};

static struct message explain(const struct rig *rig, const struct trial *trial,
			      enum trial_outcome outcome)
{
	struct message note = {};

	if (trial_failed(outcome))
		message_set(&note, "%s; restarting", rig->cause.text);
	else if (outcome != TRIAL_PASSED)
		note = rig->cause;
	else if (!isnan(rig->clock_loss) && rig->failing_loss > rig->settings.clock_loss)
		message_set(&note, "clock too unsteady to show a loss under %.1f %%",
			    100 * rig->failing_loss);
	else if (!isnan(rig->clock_loss))
		message_set(&note, "clock %+.1f %%", -100 * rig->clock_loss);
	else if (trial->phase == SEARCH_DESCENDING && rig->settings.clock_loss > 0)
		message_set(&note, "clock not measurable");
	return note;
}

static void progress(struct search_host *host, const struct search *search,
		     const struct trial *trial, const struct trial_result *result)
{
	struct tuner *tuner = (struct tuner *)host;
	const struct rig *rig = &tuner->campaign.rig;
	struct message note = { "the board was reset" };

	if (!result && !search->n_trials && tuner->campaign.journal.n_domains > 1)
		fprintf(stderr, "%s:\n", rig->board->domain.name);
	if (result && tuner->has_run)
		note = explain(rig, trial, result->outcome);
	tuner->has_run |= !result;
	tune_tell_trial(search, trial, result, note.text);
}

/* NULL is all. */
static const char *wanted_device(const struct tuner *tuner)
{
	return cli_text(tuner->cli, "device",
			tuner->config.device[0] ? tuner->config.device : NULL);
}

static int open_boards(struct tuner *tuner, struct message *msg)
{
	const struct config *config = &tuner->config;
	int err = 0;

	boards_close(&tuner->boards);
	if (!config->root[0] && (config->attach.n || boards_need_driver(config)))
		err = driver_load(msg) ?: driver_attach(config, msg);
	if (err)
		return err;
	err = boards_find(&tuner->boards, config, NULL, msg);
	if (err == -ENODEV && !boards_need_driver(config))
		message_set(msg, NO_CPUS);
	return err;
}

static int find_watchdog(struct tuner *tuner, struct message *msg)
{
	struct message cause;
	int err = watchdog_find(&tuner->watchdog, &tuner->machine, &cause);

	if (!err || tuner->campaign.journal.rig_settings.without_watchdog)
		return 0;
	return message_fail(msg, err, "%s, or give --no-watchdog and stay by the board",
			    cause.text);
}

static int print_results(struct tuner *tuner, struct message *msg)
{
	struct tunings *tunings = xcalloc(1, sizeof(*tunings));
	struct table_writer *writer = NULL;
	int err = 0;

	for (size_t i = 0; !err && i < tuner->boards.n; i++) {
		const struct domain *domain = &tuner->boards.at[i]->domain;

		err = tunings_load(tunings, tuner->config.state_dir, domain, msg);
		if (err || !tunings->n)
			continue;
		writer = writer ?: tune_result_open(tuner->cli);
		tune_result_put(writer, domain, tunings,
				&config_domain(&tuner->config, domain->name)->policy);
	}
	free(tunings);
	if (writer)
		table_close(writer);
	else if (!err)
		err = message_fail(msg, -ENOENT, "no tuning has ended yet; run 'sudo vfcal tune'");
	return err;
}

static int run_campaign(struct tuner *tuner, struct message *msg)
{
	struct campaign *campaign = &tuner->campaign;
	int err;

	campaign->host.progress = progress;
	campaign->rig = (struct rig){ .ops = &driver_trial_ops,
				      .machine = &tuner->machine,
				      .run_dir = tuner->config.run_dir };
	campaign->state_dir = tuner->config.state_dir;
	campaign->clock = &tuner->files.host;
	stop_signals_hold();
	err = campaign_run(campaign, msg);
	/* Storage is frozen, and the keeper or the watchdog is about to end this. */
	if (err == -ERESTART)
		_exit(EXIT_FAILURE);
	if (campaign->warning.text[0])
		input_warn("%s", campaign->warning.text);
	if (!err)
		err = print_results(tuner, msg);
	fflush(stdout);
	if (!err)
		fputs("The tuning has ended. 'sudo vfcal apply' runs on the planned voltages.\n",
		      stderr);
	return err;
}

static int check_switched_on(const struct tuner *tuner, struct message *msg)
{
	if (!tuner->files.off)
		return 0;
	return message_fail(msg, -EPERM,
			    "vfcal.off is on the kernel's command line; boot without it");
}

static int check_resumable(struct tuner *tuner, struct message *msg)
{
	const struct journal *journal = &tuner->campaign.journal;
	struct board *board;
	int err = open_boards(tuner, msg);

	if (err)
		return err;
	board = campaign_board(&tuner->campaign, journal->n_done);
	if (!board)
		return message_fail(msg, -ENODEV, "chip %s is not here",
				    journal->chip_ids[journal->n_done]);
	return driver_check_trials(board, msg) ?: find_watchdog(tuner, msg);
}

static int await_resumable(struct tuner *tuner, struct message *msg)
{
	struct loop_host *clock = &tuner->files.host;
	int err;

	if (clock->awake_s(clock) > MOST_UPTIME_S)
		return message_fail(msg, -ESTALE,
				    "the board has run for over an hour since its reset");
	while ((err = check_resumable(tuner, msg)) && clock->awake_s(clock) < BOOT_PATIENCE_S)
		board_real_pause(NULL, 1);
	return err;
}

/* What cannot carry on now must not reset the board at some later boot. */
static int resume(struct tuner *tuner, struct message *msg)
{
	struct message cause, ignored;
	int err = journal_load(&tuner->campaign.journal, tuner->config.state_dir, &cause) ?:
			  check_switched_on(tuner, &cause);

	if (!err)
		err = machine_open(&tuner->machine, tuner->config.root, &cause) ?:
			      await_resumable(tuner, &cause);
	if (!err) {
		fputs("Carrying on with the tuning that a reset cut short.\n", stderr);
		return run_campaign(tuner, msg);
	}
	journal_remove(tuner->config.state_dir, &ignored);
	return message_fail(msg, err, "the open tuning is abandoned: %s", cause.text);
}

static int choose_domains(struct tuner *tuner, struct message *msg)
{
	const char *name = wanted_device(tuner);
	struct journal *journal = &tuner->campaign.journal;
	int err = open_boards(tuner, msg);

	if (!err && name)
		err = boards_keep(&tuner->boards, name, msg);
	if (err)
		return err;
	message_set(msg, NO_CPUS);
	for (size_t i = 0; i < tuner->boards.n; i++) {
		struct board *board = tuner->boards.at[i];
		struct message cause;

		if (!driver_check_trials(board, &cause))
			memcpy(journal->chip_ids[journal->n_domains++], board->domain.chip_id,
			       sizeof(*journal->chip_ids));
		else if (name || board->domain.cpus[0])
			message_set(msg, "cannot tune %s: %s", board->domain.name, cause.text);
	}
	if (journal->n_domains > 1 && journal->rows_path[0])
		return message_fail(msg, CLI_USAGE, "--rows needs one --device");
	return journal->n_domains ? 0 : -ENODEV;
}

static int ask(const struct cli *cli, struct message *msg)
{
	char answer[16] = "";

	if (cli_given(cli, "yes"))
		return 0;
	fputs("Tune now? [y/N] ", stderr);
	if (!fgets(answer, sizeof(answer), stdin))
		fputc('\n', stderr);
	answer[strcspn(answer, "\r\n")] = '\0';
	if (!strcasecmp(answer, "y") || !strcasecmp(answer, "yes"))
		return 0;
	return message_fail(msg, -ECANCELED, "not tuned; answer y, or give --yes");
}

static int prepare(struct tuner *tuner, const struct journal *wanted, struct message *msg)
{
	struct journal *journal = &tuner->campaign.journal;
	int err;

	*journal = *wanted;
	err = machine_open(&tuner->machine, tuner->config.root, msg);
	if (!err)
		err = check_switched_on(tuner, msg);
	if (!err)
		err = choose_domains(tuner, msg) ?: find_watchdog(tuner, msg);
	if (err)
		return err;
	for (int i = 0; i < journal->n_domains; i++)
		tune_tell_domain(&campaign_board(&tuner->campaign, i)->domain, journal);
	tune_tell_risks(&tuner->watchdog, &journal->rig_settings);
	return ask(tuner->cli, msg);
}

static int abandon(struct tuner *tuner, struct message *msg)
{
	return journal_remove(tuner->config.state_dir, msg);
}

static int with_lock(struct tuner *tuner, int (*run)(struct tuner *tuner, struct message *msg),
		     struct message *msg)
{
	int lock = tune_lock_take(tuner->config.run_dir, msg), err;

	if (lock < 0)
		return lock;
	err = run(tuner, msg);
	tune_lock_drop(tuner->config.run_dir, lock);
	return err;
}

static void tell_open_tuning(const struct tuner *tuner)
{
	const struct journal *journal = &tuner->campaign.journal;

	fprintf(stderr, "A tuning is open, at domain %d of %d", journal->n_done + 1,
		journal->n_domains);
	if (journal->searching)
		fprintf(stderr, ", after %d trials and %d resets, with at most %s to go there",
			journal->search.n_trials, journal->search.n_resets,
			span_format(search_most_s(&journal->search)).text);
	fputs(".\n", stderr);
}

static int show(struct tuner *tuner, bool is_open, struct message *msg)
{
	const char *name = wanted_device(tuner);
	int err;

	if (is_open)
		tell_open_tuning(tuner);
	err = boards_find(&tuner->boards, &tuner->config, name, msg) ?: print_results(tuner, msg);
	return is_open && err == -ENOENT ? 0 : err;
}

static int dispatch(struct tuner *tuner, const struct journal *wanted, struct message *msg)
{
	const struct cli *cli = tuner->cli;
	int err = journal_load(&tuner->campaign.journal, tuner->config.state_dir, msg);
	bool is_open = err != -ENOENT, is_running = tune_lock_is_held(tuner->config.run_dir);

	if (cli_given(cli, "show"))
		return is_open && err ? err : show(tuner, is_open, msg);
	if (cli_given(cli, "resume"))
		return is_open && !is_running ? with_lock(tuner, resume, msg) : 0;
	if (cli_given(cli, "abandon"))
		return is_open ? with_lock(tuner, abandon, msg) : 0;
	if (is_running)
		return message_fail(msg, -EBUSY,
				    "a tuning is running; 'vfcal tune --show' says how far it is");
	if (is_open)
		return message_fail(msg, -EBUSY, "a tuning is open; give --resume or --abandon");
	return prepare(tuner, wanted, msg) ?: with_lock(tuner, run_campaign, msg);
}

int tune_real(const struct cli *cli, const struct journal *wanted, struct message *msg)
{
	struct tuner *tuner = xcalloc(1, sizeof(*tuner));
	int err = config_load(&tuner->config, cli_text(cli, "config", NULL), msg);

	tuner->cli = cli;
	tuner->campaign.boards = &tuner->boards;
	host_files_init(&tuner->files, tuner->config.state_dir);
	/* Such a file is for rehearsing, and its owner does not mean this machine. */
	if (!err && sim_device_chip(tuner->config.device))
		err = message_fail(msg, CLI_USAGE,
				   "the configured device is simulated; give --device %s",
				   tuner->config.device);
	if (!err)
		err = dispatch(tuner, wanted, msg);
	boards_close(&tuner->boards);
	free(tuner);
	return err;
}
