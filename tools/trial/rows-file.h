/* SPDX-License-Identifier: GPL-2.0-only */
/* Save a soaked tuning as rows of a lot, atomically. */
#ifndef VFCAL_TRIAL_ROWS_FILE_H
#define VFCAL_TRIAL_ROWS_FILE_H

#include "base/message.h"
#include "control/tuning.h"

int rows_file_save(const char *path, const struct domain *domain, const struct tuning *tuning,
		   const struct sweep *sweep, struct message *msg);

#endif
