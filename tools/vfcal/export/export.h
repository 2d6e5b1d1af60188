/* SPDX-License-Identifier: GPL-2.0-only */
/* These are the two things that 'vfcal export' writes. */
#ifndef VFCAL_VFCAL_EXPORT_EXPORT_H
#define VFCAL_VFCAL_EXPORT_EXPORT_H

#include "board/platform.h"
#include "vfcal/board/session.h"

int export_overlay(const struct cli *cli, struct session *session, struct message *msg);
int export_log(const struct cli *cli, struct session *session, struct message *msg);

#endif
