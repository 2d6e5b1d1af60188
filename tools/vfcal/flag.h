/* SPDX-License-Identifier: GPL-2.0-only */
/* A flag in the output says why a figure is uncertain or missing. */
#ifndef VFCAL_VFCAL_FLAG_H
#define VFCAL_VFCAL_FLAG_H

enum flag {
	FLAG_NONE,
	FLAG_UNLIKE,
	FLAG_OUTSIDE,
	FLAG_NO_READINGS,
	FLAG_FAILED,
	FLAG_OUT_OF_RANGE,
	N_FLAGS,
};

/* NULL for FLAG_NONE. */
static inline const char *flag_name(enum flag flag)
{
	static const char *const names[N_FLAGS] = {
		[FLAG_UNLIKE] = "unlike-lot",	      [FLAG_OUTSIDE] = "outside-lot",
		[FLAG_NO_READINGS] = "no-readings",   [FLAG_FAILED] = "failed",
		[FLAG_OUT_OF_RANGE] = "out-of-range",
	};

	return names[flag];
}

#endif
