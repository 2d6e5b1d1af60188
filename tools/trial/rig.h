/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The rig runs a search's trials on a real board: with storage frozen, the watchdog armed, and the
 * workloads on every CPU of the domain.
 */
#ifndef VFCAL_TRIAL_RIG_H
#define VFCAL_TRIAL_RIG_H

#include "board/driver-trial.h"
#include "trial/keeper.h"
#include "trial/storage.h"
#include "trial/watchdog.h"
#include "workload/crew.h"
#include "workload/own-command.h"

struct rig_settings {
	char command[OWN_COMMAND_BYTES]; /* the owner's workload; or empty */
	double max_temperature_c;
	double clock_loss; /* the share that fails a trial; 0 is not to judge it */
	bool without_watchdog, allow_writes;
};

#define RIG_SETTINGS_DEFAULT                                \
	{                                                   \
		.max_temperature_c = 95, .clock_loss = 0.01 \
	}

struct rig {
	/* The caller sets these. */
	struct board *board;
	const struct trial_ops *ops;
	const struct machine *machine;
	struct rig_settings settings;
	const char *run_dir; /* in memory, for the owner's command to run in */

	/* Of the last trial. */
	struct message cause; /* why it did not pass */
	double clock_loss; /* NAN if it could not be measured */
	double failing_loss; /* above the setting where the clock is unsteady */

	/* Private. */
	cpu_set_t cpus;
	struct kernel_answers answers;
	struct watchdog watchdog;
	struct storage storage;
	struct keeper keeper;
};

/*
 * Make the answers, and rehearse a trial at stock. What fails here is an error, and restarts
 * nothing. The caller has called stop_signals_hold().
 */
int rig_prepare(struct rig *rig, struct message *msg);

/*
 * As struct search_host's run_trial. After a failure the rail is at stock but storage stays frozen,
 * and the board restarts within seconds even if the caller sticks: call rig_restart().
 */
int rig_run(struct rig *rig, const struct trial *trial, struct trial_result *result,
	    struct message *msg);
/* It returns only if the kernel refuses, and then the watchdog is left to do it. */
void rig_restart(struct rig *rig);

#endif
