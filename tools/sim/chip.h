/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An emulated chip replays the true values in a chip file. It has no delay formula, so it cannot
 * agree with the estimators by construction.
 */
#ifndef VFCAL_SIM_CHIP_H
#define VFCAL_SIM_CHIP_H

#include <stdint.h>

#include "base/layout.h"
#include "base/message.h"

struct chip_point {
	double age_years, temperature_c, voltage_v;
};

struct chip;

int chip_load(struct chip **chip, const char *path, struct message *msg);
void chip_free(struct chip *chip);

const struct layout *chip_layout(const struct chip *chip);

/* A digest of the chip's readings: each file is another chip. */
uint64_t chip_id(const struct chip *chip);

/*
 * The logarithm of each value is linear in voltage, temperature and age^0.2 between grid points,
 * and continues the end segment outside them.
 */
double chip_value(const struct chip *chip, size_t value, const struct chip_point *at);

#endif
