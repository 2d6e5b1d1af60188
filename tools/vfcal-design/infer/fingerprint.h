/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This decides whether measurements come from an enrolled die. The evidence is the logarithm of a
 * likelihood ratio, which compares these delays coming from that die with their coming from any
 * die of the lot. By Markov's inequality, another die that follows the model reaches evidence E
 * with a probability of at most exp(-E).
 */
#ifndef VFCAL_DESIGN_INFER_FINGERPRINT_H
#define VFCAL_DESIGN_INFER_FINGERPRINT_H

#include "vfcal-design/infer/die-batch.h"

/* The usual chance of a wrong match that each identification may take, over all enrolled dies. */
#define FINGERPRINT_RISK 1e-6

enum match_verdict { MATCH_UNKNOWN, MATCH_AMBIGUOUS, MATCH_FOUND };

struct identification {
	enum match_verdict verdict;
	size_t best, second; /* of the enrolled dies */
	double evidence, distance_ps; /* for the best; the distance is an rms over paths */
};

/* @enrolled_ps holds, for each of @n dies, the excess that it should show on each path. */
struct identification fingerprint_match(const struct die_estimate *estimate,
					const struct measured_die *die, const double *enrolled_ps,
					size_t n, double risk);

#endif
