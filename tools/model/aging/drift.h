/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Estimate how one chip's delay has drifted, with no lot and no profile. The delay's dependence on
 * voltage and temperature is fitted together with the drift, so the confidence interval includes
 * the uncertainty as to which of them moved it.
 */
#ifndef VFCAL_MODEL_AGING_DRIFT_H
#define VFCAL_MODEL_AGING_DRIFT_H

#include <stdbool.h>

#include "base/units.h"
#include "model/math/least-squares.h"

/* Until there are this many readings, over this long, the board is still being learnt. */
#define DRIFT_MIN_READINGS 48
#define DRIFT_MIN_SPAN_S (2 * SECONDS_PER_DAY)

/* A condition that most readings lack is left out of the fit; else those readings are. */
struct drift_reading {
	double time_s; /* never falling */
	double voltage_v, temperature_c, delay_ps;
};

struct drift {
	size_t n_used, n_spikes;
	double start_s, span_s;
	double voltage_v, temperature_c; /* to which readings are corrected; or NAN */
	double start_ps; /* the delay there, at the first reading */
	double per_v, per_c; /* the slopes of its logarithm there */
	double scatter; /* of one reading, as a share */
	bool learnt;
	double aging_ps, low_ps, high_ps; /* at the last reading, with 95 %; NAN until learnt */
	struct lsq fit;
};

/* Returns false if no reading can be used. */
bool drift_fit(struct drift *drift, const struct drift_reading *readings, size_t n);

/* What @reading would have been at @voltage_v and the drift's temperature. */
double drift_correct_ps(const struct drift *drift, const struct drift_reading *reading,
			double voltage_v);
/* The fitted drift since the first reading. */
double drift_aging_ps(const struct drift *drift, double time_s);

#endif
