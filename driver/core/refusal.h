/* SPDX-License-Identifier: GPL-2.0-only */
/* A refusal says why a domain cannot be steered. This is plain C, which the tools compile too. */
#ifndef VFCAL_DRIVER_CORE_REFUSAL_H
#define VFCAL_DRIVER_CORE_REFUSAL_H

/* Of several, the first is told: it is the one that mending the others would not remove. */
enum vfcal_refusal {
	VFCAL_STEERABLE,
	VFCAL_REFUSAL_NO_DOMAIN,
	VFCAL_REFUSAL_NO_MEMORY,
	/* The platform. */
	VFCAL_REFUSAL_FIRMWARE,
	VFCAL_REFUSAL_NO_TABLE,
	VFCAL_REFUSAL_SVS,
	VFCAL_REFUSAL_ASV,
	VFCAL_REFUSAL_MEDIATEK,
	VFCAL_REFUSAL_CPUFREQ_DRIVER,
	VFCAL_REFUSAL_FAST_SWITCH,
	VFCAL_REFUSAL_REQUIRED_OPPS,
	VFCAL_REFUSAL_BANDWIDTH,
	/* The rail. */
	VFCAL_REFUSAL_COUPLED,
	VFCAL_REFUSAL_SEVERAL_SUPPLIES,
	VFCAL_REFUSAL_NO_SUPPLY,
	VFCAL_REFUSAL_FIXED_RAIL,
	VFCAL_REFUSAL_MAX_STEP,
	VFCAL_REFUSAL_NOT_SHARED,
	VFCAL_REFUSAL_SHARED_TABLE,
	VFCAL_REFUSAL_NEIGHBOUR,
	/* The table. */
	VFCAL_REFUSAL_NO_VOLTAGE,
	VFCAL_REFUSAL_TOO_MANY_OPPS,
	VFCAL_REFUSAL_FALLING_VOLTAGE,
	VFCAL_REFUSAL_OUT_OF_REACH,
	/* What the owner has stated, and what happens at run time. */
	VFCAL_REFUSAL_OUTSIDE_LIMITS,
	VFCAL_REFUSAL_OTHER_SUPPLY,
	VFCAL_REFUSAL_WIDE_GAP,
	VFCAL_REFUSAL_OPP_EDITED,
	VFCAL_REFUSAL_TAKEN,
	VFCAL_N_REFUSALS,
};

/* A set of refusals has a bit for each. VFCAL_STEERABLE adds nothing to it. */
static inline unsigned int vfcal_refusal_bit(enum vfcal_refusal refusal)
{
	return refusal == VFCAL_STEERABLE ? 0 : 1U << refusal;
}

enum vfcal_refusal vfcal_refusal_first(unsigned int set);

/* Each is empty for VFCAL_STEERABLE. */
const char *vfcal_refusal_name(enum vfcal_refusal refusal);
const char *vfcal_refusal_cause(enum vfcal_refusal refusal);
const char *vfcal_refusal_remedy(enum vfcal_refusal refusal);

#endif
