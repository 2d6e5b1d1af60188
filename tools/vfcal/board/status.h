/* SPDX-License-Identifier: GPL-2.0-only */
/* Print the status of each domain. Several commands end with this. */
#ifndef VFCAL_VFCAL_BOARD_STATUS_H
#define VFCAL_VFCAL_BOARD_STATUS_H

#include "vfcal/board/session.h"

void status_print(const struct cli *cli, const struct session *session);
int explain_print(const struct cli *cli, struct session *session, struct message *msg);

struct span_text {
	char text[32];
};

/* "12 s", "5 min", "3.5 h", "41 days" or "2.1 years". */
struct span_text span_format(double span_s);

#endif
