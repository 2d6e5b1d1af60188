/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VFCAL_QEMU_GUEST_CLOCK_H
#define VFCAL_QEMU_GUEST_CLOCK_H

struct device;
struct regmap;

int supply_add_clock(struct device *dev, struct regmap *regmap);

#endif
