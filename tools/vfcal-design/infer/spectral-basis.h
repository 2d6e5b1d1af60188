/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The spatially smooth part of a die's variation is a sum of modes: a plane, and the standing
 * waves of a box somewhat larger than the die. Any stationary field gives each wave an independent
 * weight, whose variance is the field's spectrum at that wave. One basis therefore serves every
 * correlation length (Solin and Sarkka).
 */
#ifndef VFCAL_DESIGN_INFER_SPECTRAL_BASIS_H
#define VFCAL_DESIGN_INFER_SPECTRAL_BASIS_H

#include "vfcal-design/infer/variation-model.h"

struct spectral_basis {
	size_t n; /* the terms of the plane come first */
	double *values; /* for each gate, its @n modes */
	double *wave_per_um;
	double area_um2;
};

void basis_init(struct spectral_basis *basis, const struct suite *suite, size_t n_waves);
void basis_free(struct spectral_basis *basis);

/* The variance of one mode's weight. */
double basis_variance(const struct spectral_basis *basis, const struct variation_model *model,
		      size_t mode);

/* The correlated variance that is too fine for the basis, and so looks random. */
double basis_unresolved_um2(const struct spectral_basis *basis,
			    const struct variation_model *model);

#endif
