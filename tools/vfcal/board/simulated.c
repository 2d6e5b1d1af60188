// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/board/simulated.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "base/units.h"
#include "base/util.h"
#include "io/chip-reader.h"
#include "model/profile/from-lot.h"
#include "sim/open.h"
#include "sim/tune.h"
#include "store/profile-file.h"

#define USUAL_C 40
#define SEASON_C 15
#define WEATHER_C 10
#define STEP_S SECONDS_PER_DAY
/* Time for the daemon's first calibrations, on a chip that is new. */
#define LEAST_S 10.0

int simulated_config(struct domain_config *settings, const struct cli *cli, struct message *msg)
{
	struct config *config = xcalloc(1, sizeof(*config));
	int err = 0;

	config_defaults(config);
	if (cli_given(cli, "config"))
		err = config_load(config, cli_text(cli, "config", NULL), msg);
	*settings = *config_domain(config, "sim");
	free(config);
	return err;
}

static int fit_lot(struct profile *profile, const char *path, struct message *msg)
{
	struct readings lot;
	int err = chip_reader_load(&lot, path, NULL, msg);

	if (err)
		return err;
	err = profile_from_lot(profile, &lot, NAN, NAN, msg);
	readings_free(&lot);
	return err;
}

/* A chip with no profile and no lot beside it can still be measured. */
static int find_profile(struct profile *profile, const char *path, const char *chip_path,
			struct message *msg)
{
	char *lot_path;
	int err;

	if (*path)
		return profile_load(profile, path, msg);
	lot_path = sim_device_find_file(chip_path, "lot.csv");
	err = lot_path ? fit_lot(profile, lot_path, msg) : 0;
	free(lot_path);
	return err;
}

static double within_lot_c(const struct profile *profile, double temperature_c)
{
	if (!profile)
		return temperature_c;
	return fmin(fmax(temperature_c, axis_low(&profile->grid.temperature_c)),
		    axis_high(&profile->grid.temperature_c));
}

static void run_years(struct sim_system *sys, double span_s)
{
	double start_s = sys->tunings.n ? sim_now_s(sys->sim) : 0;
	int n_steps = (int)(span_s / STEP_S);
	struct rng weather = { 1 };

	for (int i = 1; i < n_steps; i++) {
		double season = sin(2 * M_PI * i * STEP_S / SECONDS_PER_YEAR);

		sim_system_run(sys, start_s + i * STEP_S,
			       within_lot_c(sys->profile,
					    USUAL_C + SEASON_C * season +
						    rng_uniform(&weather, -1, 1) * WEATHER_C));
	}
	sim_system_run(sys, start_s + span_s, within_lot_c(sys->profile, USUAL_C));
}

static int tune(struct sim_system *sys, struct message *msg)
{
	struct sim_tuner *tuner = xcalloc(1, sizeof(*tuner));
	int err;

	sim_tuner_init(tuner, sys, 0);
	err = sim_tune(tuner, msg);
	free(tuner);
	return err;
}

int simulated_open(struct simulated **out, const struct cli *cli, const char *chip_path,
		   struct message *msg)
{
	struct simulated *simulated = xcalloc(1, sizeof(*simulated));
	struct sim_setup setup = { chip_path, cli_text(cli, "opp", NULL),
				   .age_years = DIE_START_AGE_YEARS };
	double span_s = fmax(LEAST_S, cli_number(cli, "years", 1) * SECONDS_PER_YEAR);
	bool tunes = cli_given(cli, "monitor") && !cli_given(cli, "profile");
	const struct profile *profile = NULL;
	struct domain_config config;
	struct sim *sim = NULL;
	int err;

	*out = simulated;
	err = simulated_config(&config, cli, msg);
	setup.no_monitor = cli_is(cli, "monitor", "none");
	setup.ring = setup.no_monitor ? NULL : cli_text(cli, "monitor", NULL);
	if (tunes)
		config.profile[0] = '\0';
	else if (!err)
		err = find_profile(&simulated->profile, cli_text(cli, "profile", config.profile),
				   chip_path, msg);
	if (simulated->profile.n_chips)
		profile = &simulated->profile;
	setup.temperature_c = within_lot_c(profile, USUAL_C);
	if (!err)
		err = sim_device_open(&sim, &setup, profile, msg);
	if (err)
		return err;
	sim_system_start(&simulated->sys, sim, &config, profile);
	simulated->sys.wall_at_boot_s = (double)time(NULL) - span_s;
	err = (tunes ? tune(&simulated->sys, msg) : 0) ?:
		      history_open(&simulated->sys.history, NULL, true, msg);
	if (!err)
		run_years(&simulated->sys, span_s);
	return err;
}

void simulated_wait(struct simulated *simulated, double span_s)
{
	const struct sim *sim = simulated->sys.sim;

	sim_system_run(&simulated->sys, sim_now_s(sim) + span_s, sim->die.temperature_c.value);
}

void simulated_close(struct simulated *simulated)
{
	if (!simulated)
		return;
	if (simulated->sys.sim)
		sim_system_free(&simulated->sys);
	profile_free(&simulated->profile);
	free(simulated);
}
