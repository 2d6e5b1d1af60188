/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This is one chip's aging, whatever its readings came from. log-aging.h and board-aging.h fill in
 * the rows and correct them for voltage and temperature. The fit and every answer are here.
 */
#ifndef VFCAL_MODEL_AGING_AGING_H
#define VFCAL_MODEL_AGING_AGING_H

#include "base/units.h"
#include "model/aging/trend.h"

/* The prior deviation of the wear, as a share of the delay. */
#define AGING_WEAR_SD 0.03
/* A shorter time in service gives no forecast, and cannot show that a chip is steady. */
#define AGING_MIN_SPAN_S (2 * SECONDS_PER_DAY)

enum aging_use {
	AGING_USED,
	AGING_NO_DELAY,
	AGING_NO_CONDITIONS, /* not in the log, and the sensors did not agree */
	AGING_OUT_OF_RANGE,
	AGING_NO_REFERENCE, /* it was not read at that time */
	AGING_OUTLIER,
	AGING_NO_TIME, /* the clock was wrong, and the row's neighbours do not place it */
	AGING_NOT_ASKED, /* outside the period */
};

/* What a reading lacks, or cannot give, is NAN. */
struct aging_row {
	size_t source; /* its place in the log or the history */
	double time_s; /* by the clock, once that is mended */
	double service_s; /* powered time, which is what wear follows */
	double voltage_v, temperature_c, raw_ps;
	double shared; /* the logarithm of the reference's change; 0 with no reference */
	double reference_v, reference_c;
	double corrected_ps, aging_ps;
	enum aging_use use;
	bool after_gap; /* the log was silent for long before it */
	bool set_back; /* its date is the first of many that rows above it have covered */
	bool mended; /* its time is from its neighbours */
	unsigned int outvoted; /* a bit for each sensor */
};

struct aging {
	/* The first @n rows are in order of time. The rest have no place in it. */
	size_t n, n_rows, n_used;
	struct aging_row *rows;
	struct trend trend; /* of the logarithm of delay, over years in service */
	bool of_rings; /* the delay is their period */
	bool by_lot; /* the rows were corrected with a profile */
	double usual_v, usual_c; /* to which rings are corrected; NAN if that is not known */
	size_t least_readings; /* that rings need for a verdict */
	bool unanchored; /* the first reading had to be taken as at the nominal point */
	double sensor_doubt; /* the share of the wear that the TV sensors' own wear leaves open */
	double line_step; /* of the self-test, as a share of the delay; 0 if it is not known */
	double unconfirmed; /* the last reading's excess, if it is an outlier; or 0 */
	size_t n_restarts; /* of the clock */
	size_t n_gaps;
	double gaps_s;
	bool off_in_gaps;
};

enum aging_finding {
	AGING_TOO_LITTLE_DATA,
	AGING_NONE_FOUND,
	AGING_BY_JUMP, /* it is slower, but shows no gradual wear */
	AGING_BY_WEAR,
};

struct aging_jump {
	double time_s, size_ps;
	bool counts;
};

/* Start with @n rows, of which nothing is known. */
void aging_init(struct aging *aging, size_t n);
void aging_free(struct aging *aging);

/*
 * Fit the trend, and set the rows' results. @points has one for each row that is AGING_USED, after
 * @n_early that stand for no row. Their times are set here.
 */
void aging_fit(struct aging *aging, struct trend_point *points, size_t n_early,
	       const struct trend_prior *prior);

double aging_span_s(const struct aging *aging);
double aging_start_ps(const struct aging *aging);
double aging_pct(const struct aging *aging, double ps);
enum aging_finding aging_finding(const struct aging *aging);

/* With the 95 % interval, at a time in service, past or future; and at the last reading. */
struct trend_range aging_at_ps(const struct aging *aging, double service_s);
struct trend_range aging_now_ps(const struct aging *aging);
/* The part of that which came in no jump, and the power of time that it has grown as; or NAN. */
double aging_gradual_ps(const struct aging *aging);
double aging_exponent(const struct aging *aging);

/* A row's corrected delay less the first, and less the jumps that are no part of the aging. */
double aging_of_row_ps(const struct aging *aging, const struct aging_row *row);

/* Returns how many there are. They are in order of time. */
size_t aging_jumps(const struct aging *aging, struct aging_jump jumps[TREND_MAX_JUMPS]);
/* Its numbers are NAN if there is none. */
struct aging_jump aging_largest_jump(const struct aging *aging);

/* As trend_forecast(), by the rows' clock, for a chip that is never switched off from now on. */
struct trend_range aging_forecast_s(const struct aging *aging, double margin_ps);

#endif
