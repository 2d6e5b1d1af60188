/* SPDX-License-Identifier: GPL-2.0-only */
/* 'vfcal report' writes one of these two pages. */
#ifndef VFCAL_VFCAL_REPORT_PAGES_H
#define VFCAL_VFCAL_REPORT_PAGES_H

#include "cli/options.h"
#include "vfcal/board/session.h"

int board_page(FILE *out, const struct cli *cli, struct session *session, struct message *msg);
int fleet_page(FILE *out, const struct cli *cli, struct message *msg);

#endif
