/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Estimate one chip's aging from a log of its delays. Each delay is corrected for temperature and
 * voltage with the lot's profile, and a trend is fitted to the results.
 */
#ifndef VFCAL_MODEL_AGING_AGING_H
#define VFCAL_MODEL_AGING_AGING_H

#include "base/readings.h"
#include "model/aging/tv-correction.h"

/* TV rings are mostly idle, but they do wear, which reads as heat and hides some of the logic's. */
#define AGING_SENSOR_WEAR 0.05

enum aging_use {
	AGING_USED,
	AGING_NO_DELAY,
	AGING_NO_CONDITIONS, /* not in the log, and the sensors did not agree */
	AGING_OUT_OF_RANGE,
	AGING_OUTLIER,
};

/* What a reading lacks, or cannot give, is NAN. */
struct aging_row {
	double time_years, voltage_v, temperature_c, corrected_ps, aging_ps;
	enum aging_use use;
	unsigned int outvoted; /* a bit for each sensor */
};

struct aging {
	size_t n, n_used;
	struct aging_row *rows;
	struct trend trend; /* of the logarithm of delay */
	bool unanchored; /* the first reading had to be taken as at the nominal point */
	double sensor_uncertainty; /* the share of the wear that the sensors' own wear leaves open
				    */
	double unconfirmed; /* the last reading's excess, if it is an outlier; or 0 */
};

/*
 * @log has the profile's layout, and is in order of time. @sensor_wear is the sensors' wear as a
 * share of the logic's.
 */
void aging_run(struct aging *aging, const struct tv_correction *correction,
	       struct reading *const *log, size_t n, double sensor_wear);
void aging_free(struct aging *aging);

/* In picoseconds at the nominal point, with the 95 % interval. */
struct trend_range aging_interval_ps(const struct aging *aging, double time_years);
double aging_baseline_ps(const struct aging *aging);
/* The largest jump, with its size in picoseconds; NAN if there is none. */
struct trend_jump aging_jump_ps(const struct aging *aging);
/* As trend_forecast(). */
struct trend_range aging_forecast(const struct aging *aging, double margin_ps);

#endif
