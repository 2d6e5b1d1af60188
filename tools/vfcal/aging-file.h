/* SPDX-License-Identifier: GPL-2.0-only */
/* Run 'vfcal aging' on a log file, with a profile. */
#ifndef VFCAL_VFCAL_AGING_FILE_H
#define VFCAL_VFCAL_AGING_FILE_H

#include "cli/options.h"

int aging_file(const struct cli *cli, struct message *msg);

#endif
