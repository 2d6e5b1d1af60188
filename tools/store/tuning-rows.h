/* SPDX-License-Identifier: GPL-2.0-only */
/* Write one board's tuning and its rings as rows of a lot, for 'vfcal fit'. */
#ifndef VFCAL_STORE_TUNING_ROWS_H
#define VFCAL_STORE_TUNING_ROWS_H

#include <stdio.h>

#include "control/tuning.h"

/* As CSV, with a heading. @tuning must have been soaked, and @sweep taken straight after. */
void tuning_rows_write(FILE *out, const struct domain *domain, const struct tuning *tuning,
		       const struct sweep *sweep);

#endif
