/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These functions take the delay law from measured chips: either from a lot, for a given yield, or
 * from one chip's table.
 */
#ifndef VFCAL_DESIGN_SCAN_SILICON_H
#define VFCAL_DESIGN_SCAN_SILICON_H

#include "base/message.h"
#include "model/profile/profile.h"
#include "vfcal-design/scan/delay-law.h"

#define SILICON_CONFIDENCE 0.95

/* A @temperature_c of NAN asks for the slowest of all that the data have. */

/* The period that @share of the chips made like the profile's lot meet. */
int silicon_from_lot(struct delay_law *law, const struct profile *profile, double share,
		     double temperature_c, struct message *msg);

/* The same for one @chip; NULL if the file has only one. Sets the @column that it used. */
int silicon_from_table(struct delay_law *law, const char *path, const char *chip,
		       double temperature_c, const char **column, struct message *msg);

#endif
