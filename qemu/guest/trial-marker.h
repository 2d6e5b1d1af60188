/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VFCAL_QEMU_GUEST_TRIAL_MARKER_H
#define VFCAL_QEMU_GUEST_TRIAL_MARKER_H

struct device;
struct regmap;

/* For good: the supply never leaves. */
int supply_mark_trials(struct device *dev, struct regmap *regmap);

#endif
