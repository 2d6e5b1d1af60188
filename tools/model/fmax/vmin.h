/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Estimate Vmin from one sweep. Vmin, which the code also calls the need, is the least voltage at
 * which this chip runs an OPP. It is given for each OPP and temperature, with a guard band for the
 * estimator's error.
 */
#ifndef VFCAL_MODEL_FMAX_VMIN_H
#define VFCAL_MODEL_FMAX_VMIN_H

#include "model/fmax/estimator.h"
#include "model/fmax/wear.h"
#include "model/profile/range.h"

#define VMIN_KNOTS 9

/* What a board keeps from one calibration to the next. */
struct vmin_estimator {
	const struct profile *profile;
	struct estimator *estimator;
	enum lot_match fuses_match;
};

struct vmin_table {
	double low_c, high_c; /* the lot's range, over which the knots are spread */
	struct voltage_range ranges[VMIN_KNOTS - 1]; /* of the lot, between each two knots */
	struct need needs[VFCAL_MAX_OPPS][VMIN_KNOTS];
	struct wear wear;
	double threshold_rise_per_v; /* the cause of each volt of that wear */
	double temperature_c, rail_error_v; /* as the TV sensors have them; the error may be NAN */
	unsigned int outvoted;
	bool lacks_self_test;
	struct message warning; /* about the instruments or the lot; or empty */
	/* The self-test at the point nearest the nominal one, and corrected to the nominal one. */
	double voltage_v, raw_ps, corrected_ps;
};

void vmin_estimator_init(struct vmin_estimator *lot, const struct profile *profile,
			 const struct domain *domain);
void vmin_estimator_free(struct vmin_estimator *lot);

/* Each guard falls short as rarely as a normal error exceeds @sigmas. */
int vmin_estimate(struct vmin_table *vmin, const struct vmin_estimator *lot,
		  const struct domain *domain, const struct sweep *sweep,
		  const struct wear *remembered, double sigmas, struct message *msg);

/*
 * The table of the chip that gave @fit, as it was when new. @doubt_v gets the further voltage that
 * its safe values need.
 */
const struct fmax_table *vmin_table_as_new(const struct vmin_estimator *lot,
					   const struct domain *domain, const struct sweep_fit *fit,
					   const struct wear *wear, double sigmas, double *doubt_v);

/* Fill in the needs and their range, from a new chip's @table and @vmin's wear. */
void vmin_take_table(struct vmin_table *vmin, const struct fmax_table *table,
		     const struct domain *domain, double doubt_v);

/* The supply that makes up for @rise_v in the threshold, near this point. */
double vmin_wear_v(const struct profile *profile, double rise_v, double voltage_v,
		   double temperature_c);

double vmin_knot_c(const struct vmin_table *vmin, int knot);
/* Linear between the knots. Beyond them it only ever rises. */
struct need vmin_need(const struct vmin_table *vmin, int opp, double temperature_c);
/* The need, with its guard the highest, from @low_c to @high_c. */
struct need vmin_worst_need(const struct vmin_table *vmin, int opp, double low_c, double high_c);
/* The voltages at which the lot was measured all the way from @low_c to @high_c. */
struct voltage_range vmin_range(const struct vmin_table *vmin, double low_c, double high_c);

#endif
