/* SPDX-License-Identifier: GPL-2.0-only */
/* Read the parts of a burn-in from a log, and take the control parts from their readings. */
#ifndef VFCAL_VFCAL_BURN_IN_PARTS_H
#define VFCAL_VFCAL_BURN_IN_PARTS_H

#include "cli/options.h"
#include "model/aging/burn-in.h"

struct burn_in_parts {
	size_t n, n_controls;
	struct burn_in_part *parts;
	size_t value; /* VALUE_FMAX, VALUE_DELAY, or VALUE_FIRST_RING for the path rings together */
	bool of_vmin; /* in place of that; wear is then in volts */
	double read_v, read_c; /* of the first part; or NAN */
	size_t n_rows_left_out, n_parts_left_out;
};

/* Free them whatever the result. */
int burn_in_parts_read(struct burn_in_parts *parts, const struct cli *cli, struct message *msg);
void burn_in_parts_free(struct burn_in_parts *parts);

#endif
