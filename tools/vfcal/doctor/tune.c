// SPDX-License-Identifier: GPL-2.0-only
/* Say whether 'vfcal tune' can run, and what it has found so far. */
#include <errno.h>
#include <stdlib.h>

#include "base/util.h"
#include "store/tuning-file.h"
#include "trial/journal.h"
#include "vfcal/doctor/doctor.h"

static void inspect_tunings(struct doctor *doctor, const struct domain *domain)
{
	struct tunings *tunings = xcalloc(1, sizeof(*tunings));
	struct message msg;

	if (tunings_load(tunings, doctor->config.state_dir, domain, &msg)) {
		doctor_say(doctor, LACKS, domain->name, "%s", msg.text);
	} else if (tunings->n && tunings->at[tunings->n - 1].end == TUNING_SOAKED) {
		doctor_say(doctor, HAS, domain->name, "a tuning; 'vfcal tune --show' prints it");
		doctor->n_steerable++;
		doctor->n_exportable++;
	}
	free(tunings);
}

static bool inspect_domain(struct doctor *doctor, struct board *board)
{
	const struct vfcal_limits *limits = &board->domain.limits;
	const char *name = board->domain.name;
	struct message msg;
	int err = driver_check_trials(board, &msg);

	/* A refusal has been told already. */
	if (err && err != -EOPNOTSUPP)
		doctor_say(doctor, LACKS, name, "no tuning: %s", msg.text);
	if (err)
		return false;
	inspect_tunings(doctor, &board->domain);
	if (board->domain.monitor != MONITOR_BLOCK && limits->floor_uv >= limits->stock_uv[0])
		doctor_say(
			doctor, LACKS, name,
			"room below %.4g V, its floor, so its slowest OPP keeps stock; see floor_mv",
			limits->floor_uv / 1e6);
	return true;
}

static bool inspect_watchdog(struct doctor *doctor)
{
	const struct machine machine = { doctor->config.root };
	struct watchdog watchdog;
	struct message msg;

	if (watchdog_find(&watchdog, &machine, &msg)) {
		doctor_say(doctor, LACKS, "watchdog", "'vfcal tune' needs one: %s", msg.text);
		return false;
	}
	doctor_say(doctor, HAS, "watchdog", "/dev/%s%s%s%s%s", watchdog.name,
		   watchdog.identity[0] ? ", " : "", watchdog.identity,
		   watchdog.holder ? ", held by " : "", watchdog.holder_name);
	return true;
}

static void inspect_journal(struct doctor *doctor)
{
	struct journal *journal = xcalloc(1, sizeof(*journal));
	struct message msg;
	int err = journal_load(journal, doctor->config.state_dir, &msg);

	if (!err)
		doctor_say(doctor, HAS, "tuning", "one is open; 'vfcal tune --show' says how far");
	else if (err != -ENOENT)
		doctor_say(doctor, LACKS, "tuning", "%s; 'vfcal tune --abandon' removes it",
			   msg.text);
	free(journal);
}

void doctor_tune(struct doctor *doctor, const struct boards *boards)
{
	bool has_cpus = false, can_try = false;

	for (size_t i = 0; i < boards->n; i++) {
		has_cpus |= boards->at[i]->domain.cpus[0] != '\0';
		can_try |= inspect_domain(doctor, boards->at[i]);
	}
	inspect_journal(doctor);
	if (has_cpus && inspect_watchdog(doctor) && can_try)
		doctor_say(doctor, CAN, "vfcal tune",
			   "find lower voltages by trial, which resets the board");
}
