// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal sim' runs a simulated board through a scenario. */
#include <stdlib.h>

#include "base/units.h"
#include "base/util.h"
#include "sim/open.h"
#include "store/profile-file.h"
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
	size_t n_logged;
};

static void log_event(struct sim_system *sys, const struct event *event)
{
	struct sim_job *job = (struct sim_job *)sys;
	double at_s = sim_now_s(sys->sim) - LIFE_BOOT_S;

	if (job->n_logged++ < MAX_LOG_LINES)
		fprintf(stderr, "%10s  %s: %s\n", span_format(at_s > 0 ? at_s : 0).text,
			event->kind, event->message.text);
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
	};
	struct domain_config config;
	struct sim *sim;
	int err = simulated_config(&config, cli, msg) ?:
			  sim_device_open(&sim, &setup, &job->profile, msg);

	if (err)
		return err;
	config.apply = true;
	config.policy.above_stock |= cli_given(cli, "above-stock");
	sim_system_start(&job->sys, sim, &config, &job->profile);
	job->sys.log = log_event;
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
	if (life->violations)
		return message_fail(msg, -ERANGE, "the clock was above the chip's Fmax %lu time%s",
				    life->violations, life->violations == 1 ? "" : "s");
	return err;
}

static int sim(const struct cli *cli, struct message *msg)
{
	struct sim_job *job = xcalloc(1, sizeof(*job));
	int err = fault_schedule_parse(&job->schedule, cli_list(cli, "fault"), msg);

	if (!err)
		err = scenario_load(&job->scenario, cli_text(cli, "scenario", NULL), msg) ?:
			      profile_load(&job->profile, cli_text(cli, "profile", NULL), msg);
	if (!err)
		err = start(job, cli, msg);
	if (!err) {
		life_run(&job->life, &job->sys, &job->scenario, &job->schedule);
		err = print_results(job, cli, msg);
		sim_system_free(&job->sys);
	}
	free(job->life.rows);
	free(job->scenario.rows);
	free(job->schedule.changes);
	profile_free(&job->profile);
	free(job);
	return err;
}

static const struct cli_option options[] = {
	{ "profile", CLI_TEXT, "PROFILE", "from 'vfcal fit'", .required = true },
	{ "scenario", CLI_TEXT, "SCENARIO", "time_s, temperature_c and frequency_mhz",
	  .required = true },
	{ "opp", CLI_TEXT, "OPP",
	  "frequency_mhz, voltage_v and max_v (default: opp.csv near CHIP)" },
	{ "rail-error-mv", CLI_NUMBER, "N", "how far the die is from the regulator's setting",
	  .min = -300, .max = 300 },
	{ "seed", CLI_INTEGER, "N", "of the counters' noise", .max = 1e15 },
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
		"standard error. The exit status is 1 if the referee saw a violation.\n\n"
		"Faults of the device: ring-dead, ring-stuck, ring-overflow, ring-fast,\n"
		"sensor-spike, sensor-lie, thermometer-spike, thermometer-lie, hot-spot,\n"
		"lost-interrupt, self-test-passes, regulator-slow, regulator-refuses,\n"
		"regulator-ignores. Of the system: second-consumer, daemon-killed, daemon-frozen,\n"
		"power-loss, crash-on-trial, vfcal-off, suspend, unbind, clock-jump, store-full,\n"
		"store-corrupt, safe-mode, busy.",
	.examples =
		"vfcal sim chip.csv --profile profile.json --opp opp.csv --scenario lifetime.csv --summary\n"
		"vfcal sim chip.csv --profile profile.json --scenario lifetime.csv --fault ring-dead@2y:3y --plot life.svg",
	.options = options,
	.run = sim,
};
