/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These registers control one emulated domain's regulator and clock. Each has 32 bits and is
 * little-endian.
 */
#ifndef VFCAL_QEMU_GUEST_SUPPLY_REGS_H
#define VFCAL_QEMU_GUEST_SUPPLY_REGS_H

#define SUPPLY_MIN_UV 0x00 /* the voltage of selector 0 */
#define SUPPLY_STEP_UV 0x04
#define SUPPLY_SELECTORS 0x08
#define SUPPLY_RAMP_UV_PER_US 0x0c
#define SUPPLY_SELECTOR 0x10 /* writable */
#define SUPPLY_CLOCK_KHZ 0x14 /* writable: the PLL */
#define SUPPLY_OUTPUT 0x18 /* the highest selector that the output has reached */
#define SUPPLY_REFUSED 0x1c /* 1 if the last selector written was refused */
#define SUPPLY_PARKED 0x20 /* writable: 1 runs the CPU from the crystal, and not the PLL */
#define SUPPLY_IN_TRIAL 0x24 /* writable: 1 while the referee is not to judge */

#endif
