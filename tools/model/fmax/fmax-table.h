/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A table holds one chip's Fmax and safe frequency at each point of a profile's grid, and
 * interpolates between the points.
 */
#ifndef VFCAL_MODEL_FMAX_FMAX_TABLE_H
#define VFCAL_MODEL_FMAX_FMAX_TABLE_H

#include "model/fmax/features.h"

#define FMAX_TABLE_MAX_TESTS 8

/* An Fmax that the tester measured between the grid's points. */
struct fmax_test {
	double voltage_v, temperature_c, mhz;
};

struct fmax_table {
	const struct profile *profile;
	bool has_readings; /* without any, every figure is NAN */
	enum lot_match lot_match;
	struct worst_residual residual; /* of the evidence */
	/* For each grid point. The last is NAN where the tester gave no Fmax. */
	double *fmax_mhz, *safe_mhz, *measured_mhz;
	double *doubt; /* the part of each guard band that struct guard calls so */
	size_t n_tests;
	struct fmax_test tests[FMAX_TABLE_MAX_TESTS];
};

/* Outside the lot, whether it is the chip or the point, there is no safe value. */
struct fmax_entry {
	double fmax_mhz, safe_mhz;
};

void fmax_table_init(struct fmax_table *table, const struct profile *profile);
void fmax_table_free(struct fmax_table *table);

/* Forget what the tester measured, and take one of its results. The lowest at a point counts. */
void fmax_table_clear_tests(struct fmax_table *table);
void fmax_table_add_test(struct fmax_table *table, struct fmax_test test);

struct fmax_entry fmax_table_at(const struct fmax_table *table, double voltage_v,
				double temperature_c);

/* The estimate alone, even outside the lot, where it is only a start for some further guard. */
struct fmax_entry fmax_table_extended(const struct fmax_table *table, double voltage_v,
				      double temperature_c);

/* The least safe frequency over the lot's temperatures; NAN if any of them has none. */
double fmax_table_worst_mhz(const struct fmax_table *table, double voltage_v);

/*
 * The least voltage in the lot's range at which Fmax, or the @safe frequency, reaches
 * @frequency_mhz. NAN if there is none.
 */
double fmax_table_voltage_v(const struct fmax_table *table, double frequency_mhz,
			    double temperature_c, bool safe);

/* Vmin is also called the need. The safe voltage is the sum of these. */
struct need {
	double v; /* on the die, with no margin */
	double guard_v; /* for the model's error, given a large and complete lot */
	double doubt_v; /* more, for what this lot lacks; no ground to think the chip slow */
	double wear_gain; /* on a board: how far @v rises for each volt of wear that a sweep shows
			   */
};

/* The same search on the extended table. It ends 0.3 V past the grid. */
struct need fmax_table_need(const struct fmax_table *table, double frequency_mhz,
			    double temperature_c);

/* Of delay, (1/D) dD/dV and (1/D) dD/dT, and how the first changes with temperature. */
struct sensitivity {
	double per_v, per_c, per_v_c;
};

struct sensitivity fmax_table_sensitivity(const struct fmax_table *table, double voltage_v,
					  double temperature_c);

#endif
