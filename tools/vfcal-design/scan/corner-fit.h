/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These functions fit a design's delay and leakage against voltage, from the library's corners at
 * the nominal process and temperature.
 */
#ifndef VFCAL_DESIGN_SCAN_CORNER_FIT_H
#define VFCAL_DESIGN_SCAN_CORNER_FIT_H

#include "vfcal-design/design.h"
#include "vfcal-design/scan/optimum.h"

/*
 * Fit the alpha-power law to the timer's critical paths, and pin it to them. --alpha and --vth fix
 * what they name. It says on standard error what it did.
 */
int corner_fit_delay(struct delay_law *law, const struct design *design, const struct cli *cli,
		     struct message *msg);

/* The longest shift path over the critical path, at the corner where that is most. */
double corner_fit_shift_share(const struct design *design);

/* The least power of the voltage that the corners show; NAN if they show none. */
double corner_fit_leakage_exponent(const struct design *design);

#endif
