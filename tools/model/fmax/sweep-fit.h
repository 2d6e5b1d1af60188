/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Fit one sweep of a board to the lot's profile, so that the lot can predict the rest of this
 * chip's behaviour. The instruments of a sweep are those that see the logic wear: each path ring,
 * and then any self-test, whose delay is taken as a reading of Fmax.
 */
#ifndef VFCAL_MODEL_FMAX_SWEEP_FIT_H
#define VFCAL_MODEL_FMAX_SWEEP_FIT_H

#include "base/message.h"
#include "model/domain.h"
#include "model/math/ridge-regression.h"

#define MAX_INSTRUMENTS (VFCAL_MAX_PATH_RINGS + 1)
/* Paths wear unequally, by this share of their mean. The lot, being new, does not show that. */
#define WEAR_SPREAD 0.15
/* Of a reading's logarithm: counting, and interpolation between the lot's points. */
#define RING_SD 0.002
#define FUSE_SD 0.003
/* A working ring gains at least this share of what the lot's rings gain over a sweep. */
#define STUCK_GAIN_SHARE 0.3

struct sweep_fit {
	const struct profile *profile;
	struct tv_offsets tv_offsets;
	size_t n_points, n_rings, n_instruments;
	bool has_fine_delay; /* the lot has delay, and as finely as a board measures it */
	bool lacks_rail; /* no regulator gives the voltage, so the TV sensors alone do */
	double fused_fmax_sd;
	size_t reference; /* the point nearest the fuses' voltage */
	struct sample at_reference; /* as it was read */
	double doubt_v; /* by which the lot may be off at the sweep's points and at the fuses' */
	double sensor_doubt; /* the same for the TV rings, as a logarithm */
	struct sweep_fit_point {
		double voltage_v, temperature_c; /* on the die */
		double delay_ps;
		struct stencil at;
		double logs[MAX_INSTRUMENTS];
		struct slope slopes[MAX_INSTRUMENTS];
		double doubt_v; /* of the lot here, as the voltage that would make up for it */
	} points[SWEEP_MAX_POINTS], fuses; /* which have Fmax after the rings, self-test or not */
};

size_t samples_nearest(const struct sample *samples, size_t n, double voltage_v);

/* Fails unless the profile is of this design, and of a lot that can steer a board. */
int sweep_fit_check_profile(const struct profile *profile, const struct domain *domain,
			    struct message *msg);

/* Make from a first @sweep what a block with no fuses takes in their place. */
int sweep_fit_baseline(struct sample *baseline, const struct profile *profile,
		       const struct sweep *sweep, struct message *msg);

/* Call after sweep_fit_check_profile(). Fails, naming the cause, if the sweep does not fit. */
int sweep_fit_init(struct sweep_fit *fit, const struct profile *profile,
		   const struct domain *domain, const struct sweep *sweep, struct message *msg);

/* Fails if the sensors are too far from the thermometer or the regulator, for a chip this worn. */
int sweep_fit_check_conditions(const struct sweep_fit *fit, double wear_v, struct message *msg);

/* The value of the profile that an instrument reads. */
size_t sweep_fit_value(const struct sweep_fit *fit, size_t instrument);

/*
 * Wear raises the threshold. That takes as much overdrive as a fall of the supply does, but leaves
 * the swing whole, so it costs more of the supply where speed depends less on it: hot and high.
 * The first gives the rise that is worth @wear_v of supply over the sweep. The others give what a
 * rise is worth at one of its points, or where the logarithm of Fmax has the slope @per_v.
 */
double sweep_fit_threshold_rise_v(const struct sweep_fit *fit, double wear_v);
double sweep_fit_worth_v(const struct sweep_fit *fit, size_t point, double rise_v);
double threshold_rise_as_supply_v(double rise_v, double voltage_v, double per_v);

/* Set up @regression on the fuses, to say what the instruments read when the chip was new. */
void sweep_fit_regress_new(const struct sweep_fit *fit, struct regression *regression);

/* The logarithm of @value at a point, on the chip that @regression is set up for. */
struct prediction sweep_fit_predict(const struct sweep_fit *fit,
				    const struct regression *regression, size_t value,
				    const struct stencil *at);

#endif
