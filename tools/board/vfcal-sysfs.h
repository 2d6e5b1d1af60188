/* SPDX-License-Identifier: GPL-2.0-only */
/* This back end drives vfcal.ko through the files that docs/ABI/sysfs-driver-vfcal describes. */
#ifndef VFCAL_BOARD_VFCAL_SYSFS_H
#define VFCAL_BOARD_VFCAL_SYSFS_H

#include "board/board.h"

/* Add each bound device to @boards, or say in its trouble why not. It fails if it adds none. */
int driver_find(struct boards *boards, const struct config *config, struct message *msg);

/* Let each domain that has no monitor read the ring of another back end that is on its rail. */
void driver_borrow_rings(struct boards *boards);

/* Load the module, as modprobe -b would, unless the driver is there already. */
int driver_load(struct message *msg);

/* Give the driver each cpufreq policy that @config names. Returns the first failure. */
int driver_attach(const struct config *config, struct message *msg);

#define DRIVER_DIRECTORY "/sys/bus/platform/drivers/vfcal"
/* The name of the device for the policy whose first CPU follows. */
#define DRIVER_ATTACHED "vfcal-cpu."

#endif
