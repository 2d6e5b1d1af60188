/* SPDX-License-Identifier: GPL-2.0-only */
/* These are the monitor block's registers, version 1. Each has 32 bits and is little-endian. */
#ifndef VFCAL_DRIVER_REGS_H
#define VFCAL_DRIVER_REGS_H

#define VFCAL_ID 0x000
#define VFCAL_ID_VALUE 0x5646434d /* "VFCM" */
#define VFCAL_VERSION 0x004
#define VFCAL_VERSION_VALUE 1
#define VFCAL_PATH_RINGS 0x008
#define VFCAL_SENSORS 0x00c

/* Writing a command starts it. VFCAL_CMD_ABORT ends a running one with no interrupt. */
#define VFCAL_CMD 0x010
#define VFCAL_CMD_ABORT 0
#define VFCAL_CMD_PATH_RING 1 /* SELECT is the ring */
#define VFCAL_CMD_TV_RING 2 /* SELECT is 3 * sensor + ring */
#define VFCAL_CMD_LINE_RING 3 /* SELECT is the line's code */
#define VFCAL_CMD_SELF_TEST 4 /* SELECT is the line's code */
#define VFCAL_SELECT 0x014
#define VFCAL_GATE 0x018 /* reference cycles to count for */
#define VFCAL_GATE_CYCLES 4096 /* what it holds after a reset, and what the driver uses */
#define VFCAL_PERIOD 0x01c /* of the self-test, in VFCAL_PERIOD_STEP_PS */

#define VFCAL_STATUS 0x020
#define VFCAL_STATUS_BUSY 0x1
#define VFCAL_STATUS_OVERFLOW 0x2
#define VFCAL_STATUS_ERROR 0x4
#define VFCAL_RESULT 0x024 /* a count, or 1 for a self-test that passed */

#define VFCAL_IRQ_STATUS 0x028 /* write 1 to clear */
#define VFCAL_IRQ_ENABLE 0x02c
#define VFCAL_IRQ_DONE 0x1
#define VFCAL_IRQ_WINDOW 0x2 /* set again for as long as TEMP is outside the window */

/* Signed millidegrees Celsius. The window includes its ends. */
#define VFCAL_TEMP 0x030
#define VFCAL_TEMP_NONE 0x80000000 /* what a block with no thermometer reads */
#define VFCAL_WINDOW_LOW 0x034
#define VFCAL_WINDOW_HIGH 0x038

/* The chip at age 0 and the nominal point. Ring counts are for FUSE_GATE cycles. */
#define VFCAL_FUSE_ID_LOW 0x100
#define VFCAL_FUSE_ID_HIGH 0x104
#define VFCAL_FUSE_NOMINAL_UV 0x108
#define VFCAL_FUSE_NOMINAL_MC 0x10c
#define VFCAL_FUSE_FMAX_KHZ 0x110
#define VFCAL_FUSE_DELAY_PS 0x114
#define VFCAL_FUSE_GATE 0x118
#define VFCAL_FUSE_PATH(ring) (0x120 + 4 * (ring))
#define VFCAL_FUSE_TV(ring) (0x140 + 4 * (ring))

#define VFCAL_MAX_PATH_RINGS 8
#define VFCAL_MAX_SENSORS 4
#define VFCAL_RINGS_PER_SENSOR 3
#define VFCAL_MAX_TV_RINGS 12
#define VFCAL_MAX_CODE 255
#define VFCAL_MAX_COUNT 0xfffff
#define VFCAL_MAX_GATE 0xffff
#define VFCAL_MAX_PERIOD 0xffff
#define VFCAL_PERIOD_STEP_PS 250
#define VFCAL_LAST_REGISTER VFCAL_FUSE_TV(VFCAL_MAX_TV_RINGS - 1)

#endif
