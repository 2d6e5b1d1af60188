/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A tuning is what one search found, at one temperature and age. A domain keeps several, with the
 * powered time by which they fade, and with what its ring has read lately.
 */
#ifndef VFCAL_CONTROL_TUNING_H
#define VFCAL_CONTROL_TUNING_H

#include "control/odometer.h"
#include "model/domain.h"

#define MAX_TUNINGS 12
#define TUNING_MAX_RINGS 8
#define MAX_RING_SAMPLES 96

struct tuned_opp {
	int khz, stock_uv;
	int passed_uv; /* the lowest that passed; 0 if this OPP was not tried */
	int failed_uv; /* 0 if none did: the floor, or heat, ended the search */
	double temperature_c; /* of that pass; NAN with no thermometer */
};

enum tuning_end {
	TUNING_UNSOAKED, /* it says nothing */
	TUNING_SOAKED,
	TUNING_REFUTED, /* the chip failed where it should not, so no earlier tuning holds either */
};

struct tuning_rings {
	double voltage_v, temperature_c;
	double mhz[TUNING_MAX_RINGS];
};

struct tuning {
	int n_opps;
	struct tuned_opp opps[VFCAL_MAX_OPPS];
	enum tuning_end end;
	bool predicted; /* by a lot, so nothing failed. Such a tuning is never stored */
	int n_rings, n_points;
	struct tuning_rings points[SWEEP_MAX_POINTS];
	struct powered powered; /* tunings_add() sets this */
};

/* One reading, with the geometric mean of the domain's rings. */
struct ring_sample {
	double voltage_v, temperature_c, mhz;
	struct powered powered;
};

/* All zeroes is a domain that was never tuned. */
struct tunings {
	struct odometer odometer;
	bool refuted; /* by the last search that said anything, so no prediction holds either */
	int n, n_ring_samples;
	struct tuning at[MAX_TUNINGS]; /* oldest first */
	struct ring_sample ring_samples[MAX_RING_SAMPLES];
};

/* Whether @tuning was made on this OPP table. */
bool tuning_fits(const struct tuning *tuning, const struct domain *domain);

/* Keep the path rings of @sweep, which was taken at the time of the tuning. */
void tuning_set_rings(struct tuning *tuning, const struct domain *domain,
		      const struct sweep *sweep);

/* What a tuning says of one OPP. Both are NAN above the highest that it tried. */
struct tuned_pass {
	double v, temperature_c;
};

/* An OPP between two that were tried gets the line between them, and a guard for that. */
struct tuned_pass tuning_pass(const struct tuning *tuning, int opp);

/* Add what a search has just ended with, however it ended. Advance the odometer first. */
void tunings_add(struct tunings *tunings, const struct tuning *tuning);

/* Drop each tuning that was made on another OPP table. */
void tunings_keep_fitting(struct tunings *tunings, const struct domain *domain);

#endif
