/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is the monitor block as its bus sees it: the registers of driver/regs.h, a clock and an
 * interrupt line. QEMU and the simulator know no more of it than this, whatever stands behind.
 */
#ifndef VFCAL_SIM_REGBLOCK_H
#define VFCAL_SIM_REGBLOCK_H

#include <stdbool.h>
#include <stdint.h>

#define REGBLOCK_IDLE INT64_MAX

/*
 * An access happens at the time of the last advance, and may take the block a few cycles beyond
 * it. It returns 0, or how the bus master erred, which is for a log, since software sees only the
 * registers: -ENXIO, no such register, or one that is only read; -EBUSY, a command during another;
 * -EINVAL, if the block can tell so soon, a command that makes no sense.
 */
struct regblock {
	int (*read)(struct regblock *block, uint32_t offset, uint32_t *value);
	int (*write)(struct regblock *block, uint32_t offset, uint32_t value);
	/*
	 * Run up to @now_ns, where the die must be already. Returns when to call again at the
	 * latest, or REGBLOCK_IDLE; a write may bring that forward. Call it also as the die's
	 * temperature moves.
	 */
	int64_t (*advance)(struct regblock *block, int64_t now_ns);
	/* The level of the line. */
	bool (*interrupt)(const struct regblock *block);
	void (*reset)(struct regblock *block);
};

#endif
