// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal tune --device sim:CHIP' runs the same search on a simulated board, and touches no other.
 */
#include <stdlib.h>

#include "base/util.h"
#include "sim/open.h"
#include "sim/tune.h"
#include "trial/rows-file.h"
#include "vfcal/board/simulated.h"
#include "vfcal/board/status.h"
#include "vfcal/tune/tune.h"

#define USUAL_C 40

struct rehearsal {
	struct sim_tuner tuner;
	struct sim_system sys;
	bool in_trial;
};

/* After a restart the journal reports the failure again. */
static void progress(struct search_host *host, const struct search *search,
		     const struct trial *trial, const struct trial_result *result)
{
	struct rehearsal *rehearsal = (struct rehearsal *)host;
	const char *note = "";

	if (result && result->outcome == TRIAL_HANG)
		note = "it hung, and the watchdog reset the board";
	else if (result && trial_failed(result->outcome))
		note = "a wrong result; restarting";
	if (result && rehearsal->in_trial)
		tune_tell_trial(search, trial, result, note);
	rehearsal->in_trial = !result;
}

static int rehearse(struct rehearsal *rehearsal, const struct cli *cli,
		    const struct journal *wanted, struct message *msg)
{
	struct sim_tuner *tuner = &rehearsal->tuner;
	struct sim_system *sys = &rehearsal->sys;
	const struct domain *domain = &sys->sim->board.domain;
	struct table_writer *writer;
	int err;

	sim_tuner_init(tuner, sys, (uint64_t)cli_number(cli, "seed", 0));
	tuner->settings = wanted->search_settings;
	tuner->host.progress = progress;
	fputs("This board is simulated, and its chip fails by an assumed model.\n", stderr);
	tune_tell_domain(domain, wanted);
	err = sim_tune(tuner, msg);
	if (err)
		return err;
	writer = tune_result_open(cli);
	tune_result_put(writer, domain, &sys->tunings, &sys->config.policy);
	table_close(writer);
	fflush(stdout);
	fprintf(stderr, "That took %s of simulated time and %d resets. Nothing has been stored.\n",
		span_format(tuner->longest_s).text, tuner->search.n_resets);
	if (!wanted->rows_path[0])
		return 0;
	return rows_file_save(wanted->rows_path, domain, &tuner->search.tuning, &tuner->sweep, msg);
}

int tune_simulated(const struct cli *cli, const char *chip_path, const struct journal *wanted,
		   struct message *msg)
{
	const struct sim_setup setup = {
		chip_path,
		cli_text(cli, "opp", NULL),
		.temperature_c = cli_number(cli, "temperature", USUAL_C),
		.age_years = DIE_START_AGE_YEARS,
		.no_monitor = true,
		.ring = cli_text(cli, "ring", NULL),
	};
	struct rehearsal *rehearsal;
	struct domain_config config;
	struct sim *sim;
	int err = simulated_config(&config, cli, msg) ?: sim_device_open(&sim, &setup, NULL, msg);

	if (err)
		return err;
	rehearsal = xcalloc(1, sizeof(*rehearsal));
	config.profile[0] = '\0';
	sim_system_start(&rehearsal->sys, sim, &config, NULL);
	err = rehearse(rehearsal, cli, wanted, msg);
	sim_system_free(&rehearsal->sys);
	free(rehearsal);
	return err;
}
