// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal sim' runs a simulated board through a scenario. */
#include <stdlib.h>

#include "base/file.h"
#include "base/memfile.h"
#include "base/units.h"
#include "base/util.h"
#include "sim/failure.h"
#include "sim/open.h"
#include "store/profile-file.h"
#include "store/tuning-rows.h"
#include "vfcal/board/simulated.h"
#include "vfcal/board/status.h"
#include "vfcal/commands.h"
#include "vfcal/sim/life.h"

#define MAX_LOG_LINES 40

struct sim_job {
	struct sim_system sys;
	struct profile profile;
	struct scenario scenario;
	struct fault_schedule schedule;
	struct life life;
	struct sim_tuner tuner;
	char *rows; /* of the first tuning, for a lot; or NULL */
	size_t n_logged;
};

static void log_at(struct sim_job *job, double now_s, const struct event *event)
{
	double at_s = now_s - LIFE_BOOT_S - job->life.tuning_s;

	if (job->n_logged++ < MAX_LOG_LINES)
		fprintf(stderr, "%10s  %s: %s\n", span_format(at_s > 0 ? at_s : 0).text,
			event->kind, event->message.text);
}

static void log_event(struct sim_system *sys, const struct event *event)
{
	log_at((struct sim_job *)sys, sim_now_s(sys->sim), event);
}

static void tune(struct sim_system *sys)
{
	struct sim_job *job = (struct sim_job *)sys;
	const struct search *search = &job->tuner.search;
	struct event event = { .kind = "tuning" };
	double start_s = sim_now_s(sys->sim);
	struct memfile rows;

	/* The daemon's restarts are not events of the life. */
	sys->log = NULL;
	if (!sim_tune(&job->tuner, &event.message)) {
		message_set(&event.message, "%d trials and %d resets in %s at %.0f C",
			    search->n_trials, search->n_resets,
			    span_format(sim_now_s(sys->sim) - start_s).text,
			    sys->sim->die.temperature_c.value);
		if (!job->rows) {
			tuning_rows_write(memfile_open(&rows), &sys->sim->board.domain,
					  &search->tuning, &job->tuner.sweep);
			job->rows = memfile_close(&rows);
		}
	}
	sys->log = log_event;
	log_at(job, start_s, &event);
}

static int check_options(const struct cli *cli, struct message *msg)
{
	static const char *const of_tuning[] = { "retune-days", "hang-share", "rows" };
	static const char *const of_block[] = { "profile", "no-fuses", "above-stock" };
	bool tunes = cli_given(cli, "tune");

	if (!tunes && !cli_given(cli, "profile"))
		return message_fail(msg, CLI_USAGE, "--profile is required, or else --tune");
	for (size_t i = 0; i < ARRAY_SIZE(of_tuning); i++)
		if (!tunes && cli_given(cli, of_tuning[i]))
			return message_fail(msg, CLI_USAGE, "--%s needs --tune", of_tuning[i]);
	for (size_t i = 0; i < ARRAY_SIZE(of_block); i++)
		if (tunes && cli_given(cli, of_block[i]))
			return message_fail(msg, CLI_USAGE, "give --tune or --%s, not both",
					    of_block[i]);
	return 0;
}

static int start(struct sim_job *job, const struct cli *cli, struct message *msg)
{
	const struct scenario *scenario = &job->scenario;
	double before_s = scenario->rows->time_s - scenario->epoch_s - LIFE_BOOT_S;
	const struct sim_setup setup = {
		.chip_path = cli->operands.words[0],
		.opp_path = cli_text(cli, "opp", NULL),
		.temperature_c = scenario->rows->temperature_c,
		.rail_error_v = cli_number(cli, "rail-error-mv", 0) / 1e3,
		.age_years = DIE_START_AGE_YEARS + before_s / SECONDS_PER_YEAR,
		.seed = (uint64_t)cli_number(cli, "seed", 0),
		.no_monitor = cli_given(cli, "tune"),
		.ring = cli_text(cli, "ring", NULL),
		.no_fuses = cli_given(cli, "no-fuses"),
	};
	const struct profile *profile = cli_given(cli, "profile") ? &job->profile : NULL;
	struct domain_config config;
	struct sim *sim;
	int err = simulated_config(&config, cli, msg) ?:
							sim_device_open(&sim, &setup, profile, msg);

	if (err)
		return err;
	config.apply = true;
	config.policy.above_stock |= cli_given(cli, "above-stock");
	config.profile[0] = '\0';
	sim_system_start(&job->sys, sim, &config, profile);
	job->sys.log = log_event;
	sim_tuner_init(&job->tuner, &job->sys, setup.seed);
	job->tuner.hang_share = cli_number(cli, "hang-share", FAILURE_DEFAULT_HANG_SHARE);
	job->life.tuner = cli_given(cli, "tune") ? &job->tuner : NULL;
	return 0;
}

static int print_results(const struct sim_job *job, const struct cli *cli, struct message *msg)
{
	const struct life *life = &job->life;
	int err = 0;

	if (job->n_logged > MAX_LOG_LINES)
		fprintf(stderr, "%10s  and %zu more events\n", "", job->n_logged - MAX_LOG_LINES);
	if (cli_given(cli, "summary")) {
		life_print_summary(life, stdout, cli_format(cli));
	} else {
		life_print_trace(life, cli);
		fflush(stdout);
		life_print_summary(life, stderr, FORMAT_TEXT);
	}
	if (cli_given(cli, "plot"))
		err = life_plot(life, cli_text(cli, "plot", NULL), msg);
	if (!err && cli_given(cli, "rows"))
		err = job->rows ?
			      file_replace(cli_text(cli, "rows", NULL), job->rows, msg) :
			      message_fail(msg, -EIO, "no tuning succeeded, so there are no rows");
	if (life->violations)
		return message_fail(msg, -ERANGE, "the clock was above the chip's Fmax %lu time%s",
				    life->violations, life->violations == 1 ? "" : "s");
	return err;
}

static int sim(const struct cli *cli, struct message *msg)
{
	struct sim_job *job = xcalloc(1, sizeof(*job));
	const struct life_events events = { &job->schedule, cli_given(cli, "tune") ? tune : NULL,
					    cli_number(cli, "retune-days", 0) * SECONDS_PER_DAY };
	int err = check_options(cli, msg) ?:
			  fault_schedule_parse(&job->schedule, cli_list(cli, "fault"), msg);

	if (!err)
		err = scenario_load(&job->scenario, cli_text(cli, "scenario", NULL), msg);
	if (!err && cli_given(cli, "profile"))
		err = profile_load(&job->profile, cli_text(cli, "profile", NULL), msg);
	if (!err)
		err = start(job, cli, msg);
	if (!err) {
		life_run(&job->life, &job->sys, &job->scenario, &events);
		err = print_results(job, cli, msg);
		sim_system_free(&job->sys);
	}
	free(job->rows);
	free(job->life.rows);
	free(job->scenario.rows);
	free(job->schedule.changes);
	profile_free(&job->profile);
	free(job);
	return err;
}

static const struct cli_option options[] = {
	{ "profile", CLI_TEXT, "PROFILE", "from 'vfcal fit'" },
	{ "tune", CLI_FLAG, NULL, "have no block and no profile, and tune at the first row" },
	{ "retune-days", CLI_NUMBER, "N", "and again this often", .min = 0.01, .max = 1e6 },
	{ "hang-share", CLI_NUMBER, "X", "of the errors in trials (default: 0.2)", .max = 1 },
	{ "rows", CLI_TEXT, "FILE", "write the first tuning as rows for 'vfcal fit'" },
	{ "ring", CLI_TEXT, "COLUMN", "give the board this one ring in place of a block" },
	{ "no-fuses", CLI_FLAG, NULL, "give the block no fuses" },
	{ "scenario", CLI_TEXT, "SCENARIO", "time_s, temperature_c and frequency_mhz",
	  .required = true },
	{ "opp", CLI_TEXT, "OPP",
	  "frequency_mhz, voltage_v and max_v (default: opp.csv near CHIP)" },
	{ "rail-error-mv", CLI_NUMBER, "N", "how far the die is from the regulator's setting",
	  .min = -300, .max = 300 },
	{ "seed", CLI_INTEGER, "N", "of the counters' noise, and of the errors in trials",
	  .max = 1e15 },
	{ "fault", CLI_REPEATED, "NAME[@START[:END]]",
	  "inject a fault; times in s, min, h, d or y" },
	{ "above-stock", CLI_FLAG, NULL, "give a chip more than stock rather than cap it" },
	{ "config", CLI_TEXT, "FILE", "take the interval and [safety] from the daemon's file" },
	{ "summary", CLI_FLAG, NULL, "print the summary as the data, and no trace" },
	{ "plot", CLI_TEXT, "FILE.svg", "draw the life" },
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command sim_command = {
	.name = "sim",
	.operands = "CHIP",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Rehearse a product's life on a simulated chip",
	.details =
		"The daemon's loop and the driver's supervisor run in apply mode, in virtual time.\n"
		"The trace has a row for each row of the scenario; events and the summary go to\n"
		"standard error. The exit status is 1 if the referee saw a violation.\n"
		"A tuning runs under an assumed model of failure. The scenario waits for it, and its\n"
		"trials are not in the trace.\n\n"
		"Faults of the device: ring-dead, ring-stuck, ring-overflow, ring-fast,\n"
		"sensor-spike, sensor-lie, thermometer-spike, thermometer-lie, hot-spot,\n"
		"lost-interrupt, self-test-passes, regulator-slow, regulator-refuses,\n"
		"regulator-ignores. Of the system: second-consumer, daemon-killed, daemon-frozen,\n"
		"power-loss, crash-on-trial, vfcal-off, suspend, unbind, clock-jump, store-full,\n"
		"store-corrupt, safe-mode, busy.",
	.examples =
		"vfcal sim chip.csv --profile profile.json --opp opp.csv --scenario lifetime.csv --summary\n"
		"vfcal sim chip.csv --tune --retune-days 182 --scenario indoors.csv --summary\n"
		"vfcal sim chip.csv --profile profile.json --scenario lifetime.csv --fault ring-dead@2y:3y --plot life.svg",
	.options = options,
	.run = sim,
};
