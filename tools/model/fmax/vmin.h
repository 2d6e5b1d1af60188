/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Estimate Vmin from one sweep. Vmin, which the code also calls the need, is the least voltage at
 * which this chip runs an OPP. It is given for each OPP and temperature, with a guard band for the
 * estimator's error.
 */
#ifndef VFCAL_MODEL_FMAX_VMIN_H
#define VFCAL_MODEL_FMAX_VMIN_H

#include "model/fmax/features.h"
#include "model/fmax/wear.h"
#include "model/profile/range.h"

#define VMIN_KNOTS 9

struct chip_match {
	enum lot_match grade;
	double guard_v; /* what a chip that is unlike the lot gets on top */
};

/* The same for each chip of the lot: worked out once, and regressed on at each calibration. */
struct lot_needs {
	const struct profile *profile;
	double *need_v; /* [opp][knot][chip] */
	struct chip_match match; /* of this chip's fuses */
};

struct need {
	double v; /* on the die, with no margin */
	double guard_v; /* for the model's error, given a large and complete lot */
	double doubt_v; /* more, for what this lot lacks; no ground to think the chip slow */
};

struct vmin_table {
	double low_c, high_c; /* the lot's range, over which the knots are spread */
	struct voltage_range ranges[VMIN_KNOTS - 1]; /* of the lot, between each two knots */
	struct need needs[VFCAL_MAX_OPPS][VMIN_KNOTS];
	struct wear wear;
	double threshold_rise_v; /* the mean of that wear, as its cause */
	double temperature_c, rail_error_v; /* as the TV sensors have them; the error may be NAN */
	unsigned int outvoted;
	bool lacks_self_test;
	struct message warning; /* about the instruments or the lot; or empty */
	/* The self-test at the point nearest the nominal one, and corrected to the nominal one. */
	double voltage_v, raw_ps, corrected_ps;
};

/* By the rings among @sample's first @n_values, and by its Fmax unless that is NAN. */
struct chip_match lot_match_sample(const struct profile *profile, const struct sample *sample,
				   size_t n_values);

void lot_needs_init(struct lot_needs *lot, const struct profile *profile,
		    const struct domain *domain);
void lot_needs_free(struct lot_needs *lot);

/* Each guard falls short as rarely as a normal error exceeds @sigmas. */
int vmin_estimate(struct vmin_table *vmin, const struct lot_needs *lot, const struct domain *domain,
		  const struct sweep *sweep, const struct wear *remembered, double sigmas,
		  struct message *msg);

/* Fill in the needs and their range, for the chip that @chip is set up for and @vmin's wear. */
void vmin_predict(struct vmin_table *vmin, const struct lot_needs *lot, int n_opps,
		  const struct regression *chip, double sigmas, double doubt_v);

/* The supply that makes up for @rise_v in the threshold, near this point. */
double vmin_wear_v(const struct profile *profile, double rise_v, double voltage_v,
		   double temperature_c);

/* A point of the chip's V-Fmax table. @chip is from wear_regress(). */
void vmin_fmax(const struct sweep_fit *fit, const struct regression *chip, double sigmas,
	       double as_new_v, double temperature_c, double *fmax_mhz, double *safe_mhz);

double vmin_knot_c(const struct vmin_table *vmin, int knot);
/* Linear between the knots. Beyond them it only ever rises. */
struct need vmin_need(const struct vmin_table *vmin, int opp, double temperature_c);
/* The need, with its guard the highest, from @low_c to @high_c. */
struct need vmin_worst_need(const struct vmin_table *vmin, int opp, double low_c, double high_c);
/* The voltages at which the lot was measured all the way from @low_c to @high_c. */
struct voltage_range vmin_range(const struct vmin_table *vmin, double low_c, double high_c);

#endif
