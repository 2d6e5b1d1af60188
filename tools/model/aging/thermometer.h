/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A thermometer's noise flattens any curve that is fitted to it, which is regression dilution. The
 * part of the seasons that is then left uncorrected passes for wear, however long the log is.
 *
 * The noise lies wholly in the part of each temperature that nothing else foretells: neither the
 * time, nor the voltage, nor the neighbouring readings. That part is found here.
 */
#ifndef VFCAL_MODEL_AGING_THERMOMETER_H
#define VFCAL_MODEL_AGING_THERMOMETER_H

#include <stddef.h>

struct thermometer_reading {
	double along; /* the share of the log's time that has passed */
	double voltage; /* in any unit, about a usual value of 0 */
	double temperature_c;
	double error_c; /* the result; it starts as 0, and stays so where none can be found */
};

/*
 * Give each reading its likely error, by regression calibration. The noise is known to be no more
 * than @most_noise_c. The errors' common scale is a guess, which may be wrong by its whole size.
 */
void thermometer_find_errors(struct thermometer_reading *readings, size_t n, double most_noise_c);

#endif
