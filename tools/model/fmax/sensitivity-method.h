/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is the sensitivity method of Paul, Krishnamurthy, Mahmoodi and Bhunia, which needs no lot.
 * It starts from one measured Fmax and steps from point to point, each time scaling Fmax by the
 * path ring that slows most or gains least.
 */
#ifndef VFCAL_MODEL_FMAX_SENSITIVITY_METHOD_H
#define VFCAL_MODEL_FMAX_SENSITIVITY_METHOD_H

#include "base/readings.h"

/*
 * @rows are one chip's, sorted as readings_order() does. Steps go along temperature first, then
 * outward in voltage. @fmax_mhz gets NAN for a row that they cannot reach.
 */
void sensitivity_method_run(const struct layout *layout, struct reading *const *rows, size_t n,
			    double *fmax_mhz);

#endif
