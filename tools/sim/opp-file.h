/* SPDX-License-Identifier: GPL-2.0-only */
/* Load a simulated board's stock OPP table from a file of frequency_mhz and voltage_v. */
#ifndef VFCAL_SIM_OPP_FILE_H
#define VFCAL_SIM_OPP_FILE_H

#include "base/message.h"
#include "model/domain.h"

/*
 * Fills the OPPs and limits. The ceiling is the highest max_v, or else the highest voltage. The
 * floor is 150 mV below the lowest voltage. A NULL @path gives the emulated board's table.
 */
int opp_file_load(struct domain *domain, const char *path, struct message *msg);

#endif
