// SPDX-License-Identifier: GPL-2.0-only
#include "sim/tune.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "sim/failure.h"
#include "sim/monitor.h"

/* The driver's limit on a trial is a little longer than the trial. */
#define SPARE_MS 1000
/* For the first plan to come down to its goal. */
#define SETTLE_S 10

static struct sim_tuner *to_tuner(struct search_host *host)
{
	return (struct sim_tuner *)host;
}

static int journal(struct search_host *host, const struct search *search, struct message *msg)
{
	struct sim_tuner *tuner = to_tuner(host);
	int err = sim_system_check_room(tuner->sys, msg);

	if (!err)
		tuner->search = *search;
	return err;
}

/* Run the workloads for @span_s, or until they fail. */
static enum trial_outcome load(struct sim_tuner *tuner, double span_s)
{
	struct sim *sim = tuner->sys->sim;
	struct chip_point at = die_point(&sim->die);
	double wait_s = failure_draw_wait_s(&tuner->rng,
					    failure_rate_hz(sim->chip, &at, sim->die.clock_mhz));

	sim_wait(sim, fmin(wait_s, span_s));
	if (wait_s >= span_s)
		return TRIAL_PASSED;
	return failure_draw_kind(&tuner->rng, tuner->hang_share) == FAILURE_HANG ?
		       TRIAL_HANG :
		       TRIAL_WRONG_RESULT;
}

/* A soak shares its time among its OPPs. */
static enum trial_outcome load_opps(struct sim_tuner *tuner, const struct trial *trial)
{
	struct sim *sim = tuner->sys->sim;
	int lowest = trial->phase == SEARCH_SOAKING ? 0 : trial->opp;
	enum trial_outcome outcome = TRIAL_PASSED;

	for (int opp = trial->opp; opp >= lowest && outcome == TRIAL_PASSED; opp--) {
		bool held = !vfcal_try_clock(&sim->supervisor, sim->board.domain.khz[opp]);

		sim_schedule(sim);
		/* A step that another consumer keeps from the rail has not been tried. */
		if (!held || sim->cpufreq.opp != opp ||
		    (trial->phase == SEARCH_DESCENDING &&
		     sim_rail_uv(sim) / 1e6 > trial->uv[opp] / 1e6 + BOARD_RAIL_ROUNDING_V))
			return TRIAL_THROTTLED;
		outcome = load(tuner, (double)trial->duration_s / (trial->opp - lowest + 1));
	}
	return outcome;
}

static int run_trial(struct search_host *host, const struct trial *trial,
		     struct trial_result *result, struct message *msg)
{
	struct sim_tuner *tuner = to_tuner(host);
	struct sim *sim = tuner->sys->sim;
	struct vfcal_trial asked = { 1000 * trial->duration_s + SPARE_MS, trial->opp };
	struct referee outside;
	int temp_mc, err;

	memcpy(asked.uv, trial->uv, sizeof(asked.uv));
	sim_wait(sim, trial->rest_s);
	outside = sim->die.referee;
	err = vfcal_trial_check(&asked, &sim->board.domain.limits) ?
		      -EINVAL :
		      vfcal_try(&sim->supervisor, &asked);
	sim_schedule(sim);
	if (err && err != -ERANGE)
		return message_fail(msg, err, "cannot start a trial: %s", strerror(-err));
	result->outcome = err ? TRIAL_THROTTLED : load_opps(tuner, trial);
	result->temperature_c = sim_monitor_read_temp(sim, &temp_mc) ? NAN : temp_mc / 1e3;
	if (result->outcome == TRIAL_HANG)
		sim_wait(sim, SIM_WATCHDOG_S);
	vfcal_stop_trying(&sim->supervisor);
	sim_schedule(sim);
	/* The referee judges everywhere but inside a trial. */
	sim->die.referee = outside;
	return 0;
}

static void restart(struct search_host *host)
{
	struct sim_system *sys = to_tuner(host)->sys;

	sim_wait(sys->sim, SIM_RESTART_S);
	sim_system_boot(sys);
}

void sim_tuner_init(struct sim_tuner *tuner, struct sim_system *sys, uint64_t seed)
{
	struct rng chip = { chip_id(sys->sim->chip) };

	*tuner = (struct sim_tuner){ { journal, run_trial, restart },
				     sys,
				     SEARCH_SETTINGS_DEFAULT,
				     FAILURE_DEFAULT_HANG_SHARE,
				     { rng_next(&chip) + seed } };
}

/* What was in memory does not outlive a restart. */
static int run_through_restarts(struct sim_tuner *tuner, struct message *msg)
{
	int err;

	search_init(&tuner->search, &tuner->sys->sim->board.domain, &tuner->settings);
	do {
		struct search resumed = tuner->search;

		err = search_run(&resumed, &tuner->host, msg);
	} while (err == -ERESTART);
	return err;
}

static void store(struct sim_tuner *tuner)
{
	struct sim_system *sys = tuner->sys;
	struct board *board = &sys->sim->board;
	struct odometer *odometer = &sys->tunings.odometer;
	struct message ignored; /* a tuning holds without its rings */

	if (board->domain.monitor == MONITOR_NONE ||
	    sweep_take(board, 0, &tuner->sweep, NULL, &ignored))
		tuner->sweep.n = 0;
	tuning_set_rings(&tuner->search.tuning, &board->domain, &tuner->sweep);
	odometer_advance(odometer, sys->host.boot_id, sys->host.awake_s(&sys->host),
			 odometer->due_s);
	tunings_add(&sys->tunings, &tuner->search.tuning);
}

int sim_tune(struct sim_tuner *tuner, struct message *msg)
{
	struct sim_system *sys = tuner->sys;
	struct sim *sim = sys->sim;
	double start_s = sim_now_s(sim);
	int err;

	if (sys->active[SYSTEM_FAULT_OFF])
		return message_fail(msg, -EPERM, "vfcal.off is on the kernel's command line");
	sim_system_hold_daemon(sys, true);
	err = run_through_restarts(tuner, msg);
	if (!err)
		store(tuner);
	tuner->n_tunings++;
	tuner->most_resets = vfcal_max(tuner->most_resets, tuner->search.n_resets);
	tuner->longest_s = fmax(tuner->longest_s, sim_now_s(sim) - start_s);
	sim_system_hold_daemon(sys, false);
	sim_system_run(sys, sim_now_s(sim) + SETTLE_S, sim->die.temperature_c.value);
	sim->first_age_years -= (sim_now_s(sim) - start_s) / SECONDS_PER_YEAR;
	return err ?: search_verdict(&tuner->search, msg);
}
