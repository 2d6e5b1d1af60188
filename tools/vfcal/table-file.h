/* SPDX-License-Identifier: GPL-2.0-only */
/* Run 'vfcal table' on a file of readings. */
#ifndef VFCAL_VFCAL_TABLE_FILE_H
#define VFCAL_VFCAL_TABLE_FILE_H

#include "cli/options.h"

int table_file(const struct cli *cli, struct message *msg);

#endif
