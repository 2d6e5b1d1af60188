/* SPDX-License-Identifier: GPL-2.0-only */
/* The flags of STDF V4, which datalogs in CSV often copy. */
#ifndef VFCAL_IO_STDF_FLAGS_H
#define VFCAL_IO_STDF_FLAGS_H

/* TEST_FLG. Bits 0 to 5 are: alarm, invalid, unreliable, timeout, not executed and aborted. */
#define STDF_TEST_USELESS 0x3f
#define STDF_TEST_NOT_EXECUTED 0x10
#define STDF_TEST_NO_VERDICT 0x40
#define STDF_TEST_FAILED 0x80

/* PARM_FLG. Bits 0 to 2 are: scale error, drift and oscillation. */
#define STDF_PARM_USELESS 0x07

/* PART_FLG. */
#define STDF_PART_ABORTED 0x04
#define STDF_PART_FAILED 0x08
#define STDF_PART_NO_VERDICT 0x10

#endif
