/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Count a chip's powered time across boots. Nothing records the moment at which the power goes, so
 * the count has two bounds: the upper says how long a chip has worn, the lower how old it is.
 */
#ifndef VFCAL_CONTROL_ODOMETER_H
#define VFCAL_CONTROL_ODOMETER_H

#define BOOT_ID_BYTES 40

struct powered {
	double least_s, most_s;
};

/* All zeroes has never been read. */
struct odometer {
	struct powered powered;
	char boot_id[BOOT_ID_BYTES];
	double awake_s; /* in that boot, when it was last read */
	double due_s; /* it is read and stored again within this long, or else the power has gone */
};

/* @awake_s is the time since boot, without suspend. */
void odometer_advance(struct odometer *odometer, const char *boot_id, double awake_s, double due_s);

#endif
