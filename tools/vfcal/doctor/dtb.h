/* SPDX-License-Identifier: GPL-2.0-only */
/* 'vfcal doctor --dtb' tells whether the driver could steer a board, from its device tree alone. */
#ifndef VFCAL_VFCAL_DOCTOR_DTB_H
#define VFCAL_VFCAL_DOCTOR_DTB_H

#include "board/tree-domains.h"
#include "cli/options.h"

/* dtb.c */
int doctor_dtb(const struct cli *cli, struct message *msg);
/* dtb-notes.c: what the owner should know besides the verdict, in sentences. */
struct message doctor_notes(const struct tree_domain *domain);

#endif
