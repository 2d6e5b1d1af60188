/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The evidence is all that the estimator is told of one chip: its readings, where they were taken,
 * and how noisy they are. A tester's rows, a board's sweep and a vendor's ring all take this form.
 */
#ifndef VFCAL_MODEL_FMAX_EVIDENCE_H
#define VFCAL_MODEL_FMAX_EVIDENCE_H

#include "model/profile/profile.h"

/* Which reading was taken, and where. */
struct reading_key {
	size_t value;
	double voltage_v, temperature_c;
};

/* Standard deviations of what a reading has on top of the lot's own noise. */
struct reading_noise {
	double own, own_v; /* as a logarithm, and as the voltage that would do the same */
	double group_v; /* the same error in each reading of @group */
	double shared_c; /* the same error in every reading */
	size_t group;
};

struct evidence {
	size_t n;
	struct reading_key *keys; /* those of one point are adjacent */
	double *logs;
	struct reading_noise *noise; /* NULL if the readings are as exact as the lot's */
	bool suspect; /* guard the chip as one that is unlike the lot, even if it seems like it */
};

/* Were these read at the same points and with the same noise? One fit then serves both. */
bool evidence_is_alike(const struct evidence *a, const struct evidence *b);

/* Copy what that compares. The copy is for evidence_free(). */
struct evidence evidence_copy_keys(const struct evidence *evidence);
void evidence_free(struct evidence *evidence);

/*
 * Fill @lot, as [key][chip], with what the profile's stand-ins would have read in this chip's
 * place. They get the same noise, so the errors of a fit to them include it.
 */
void evidence_read_lot(const struct evidence *evidence, const struct profile *profile, double *lot);

#endif
