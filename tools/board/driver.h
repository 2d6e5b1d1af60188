/* SPDX-License-Identifier: GPL-2.0-only */
/* The back end for vfcal.ko. docs/ABI/sysfs-driver-vfcal describes the files. */
#ifndef VFCAL_BOARD_DRIVER_H
#define VFCAL_BOARD_DRIVER_H

#include "board/board.h"

/* Add each bound device to @boards. -ENODEV: there is none. */
int driver_find(struct boards *boards, struct diag *diag);

/* Load the module, as modprobe would, unless the driver is there already. */
int driver_load(struct diag *diag);

#define DRIVER_DIRECTORY "/sys/bus/platform/drivers/vfcal"

#endif
