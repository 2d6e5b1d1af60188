// SPDX-License-Identifier: GPL-2.0-only
#include "board/driver-trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "board/driver-monitor.h"
#include "board/read-only.h"

static int describe_refusal(int err, struct message *msg)
{
	switch (err) {
	case -EPERM:
		return message_fail(msg, err,
				    "vfcal.off is on the kernel's command line; boot without it");
	case -EBUSY:
		return message_fail(msg, err, "another program is measuring or trying this domain");
	case -ERANGE:
		return message_fail(msg, err, "the OPP is above this chip's frequency cap");
	case -EIO:
		return message_fail(msg, err,
				    "the regulator or cpufreq does not follow; see dmesg");
	default:
		return message_fail(msg, err, "the driver refuses the trial (%s); see dmesg",
				    strerror(-err));
	}
}

static int hop(struct board *board, int opp)
{
	return sysfs_write(to_driver(board)->directory, "trial_khz", "%d", board->domain.khz[opp]);
}

static int start(struct board *board, const struct trial *trial, double span_s, struct message *msg)
{
	const struct domain *domain = &board->domain;
	char text[SYSFS_MAX_BYTES] = "table";
	size_t length = strlen(text);
	int err;

	if (trial->phase != SEARCH_SOAKING)
		snprintf(text, sizeof(text), "opp %d %d", domain->khz[trial->opp],
			 trial->uv[trial->opp]);
	for (int opp = 0; trial->phase == SEARCH_SOAKING && opp < domain->limits.n_opps; opp++)
		length += snprintf(text + length, sizeof(text) - length, " %d", trial->uv[opp]);
	err = sysfs_write(to_driver(board)->directory, "trial", "ms %.0f %s end", 1e3 * span_s,
			  text);
	if (err)
		return describe_refusal(err, msg);
	/* If the trial has ended already, its status tells. */
	if (trial->phase == SEARCH_SOAKING)
		hop(board, trial->opp);
	return 0;
}

/* STATE LEFT_MS THROTTLED_MS */
static int read_status(struct board *board, struct trial_status *status)
{
	char text[64];
	int err = sysfs_read(to_driver(board)->directory, "trial", text, sizeof(text));

	if (err || !strchr(text, ' '))
		return err ?: -EPROTO;
	snprintf(status->state, sizeof(status->state), "%.*s", (int)strcspn(text, " "), text);
	status->throttled_s = (double)strtol(strrchr(text, ' '), NULL, 10) / 1e3;
	return 0;
}

static int stop(struct board *board)
{
	return sysfs_write(to_driver(board)->directory, "trial", "stop");
}

const struct trial_ops driver_trial_ops = { start, hop, read_status, stop };

int driver_check_trials(struct board *board, struct message *msg)
{
	struct board_status status;
	struct trial_status trial;
	int err;

	if (read_only_of(board) || !board->domain.cpus[0])
		return message_fail(msg, -EOPNOTSUPP,
				    "it is only a monitor, with no CPUs to steer");
	err = board->ops->status(board, &status, msg);
	if (err)
		return err;
	if (!board->ops->commit)
		return message_fail(msg, -EOPNOTSUPP, "it is not steered: %s", status.refusal.text);
	if (read_status(board, &trial))
		return message_fail(msg, -EPROTO,
				    "its module runs no trials; use the module of this release");
	return 0;
}
