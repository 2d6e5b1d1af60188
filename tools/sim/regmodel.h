/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This C model implements the monitor block's registers: the ring counter, self-test, thermometer
 * and fuses.
 */
#ifndef VFCAL_SIM_REGMODEL_H
#define VFCAL_SIM_REGMODEL_H

#include "driver/regs.h"
#include "sim/instruments.h"
#include "sim/regblock.h"

#define REGMODEL_WORDS (VFCAL_LAST_REGISTER / 4 + 1)
#define REGMODEL_FUSE_WORDS (REGMODEL_WORDS - VFCAL_FUSE_ID_LOW / 4)

struct regmodel_options {
	uint64_t seed; /* of the instruments' noise */
	uint32_t nominal_uv; /* where the fuses were measured */
	int32_t nominal_mc;
	bool self_test; /* without it, the line's and the self-test's commands end in an error */
	bool fuses; /* unblown, they all read 0 */
};

/* The operands are latched at the start. */
struct regmodel_command {
	uint32_t code, select, gate, period;
	int64_t ends_ns;
};

struct regmodel {
	struct regblock block;
	struct regmodel_options options;
	struct instruments instruments;
	struct regmodel_command command;
	int64_t now_ns;
	uint32_t regs[REGMODEL_WORDS];
};

/* Fails if the chip, from the file @path, has more rings than there are registers for. */
int regmodel_check_chip(const struct chip *chip, const char *path, struct message *msg);

/* @die has a checked chip. The block starts as after a reset. */
void regmodel_init(struct regmodel *model, const struct die *die,
		   const struct regmodel_options *options);

/* What a tester would have blown into this chip's fuses. */
void regmodel_blow_fuses(uint32_t words[REGMODEL_FUSE_WORDS], const struct chip *chip,
			 const struct regmodel_options *options);

#endif
