/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Search for the lowest voltage at which each OPP passes a trial, and then soak the plan. Every
 * failed trial costs a reset, so the search only comes down, and an OPP's first failure ends it.
 */
#ifndef VFCAL_CONTROL_SEARCH_H
#define VFCAL_CONTROL_SEARCH_H

#include "control/tuning.h"

/* No trial is longer, the soak's included: it runs in rounds. */
#define SEARCH_MAX_TRIAL_S 30

struct search_settings {
	int trial_s; /* 1 to SEARCH_MAX_TRIAL_S */
	int soak_s; /* at least 1 */
	int max_opps; /* to try, of a long table; at least 2 */
};

#define SEARCH_SETTINGS_DEFAULT                             \
	{                                                   \
		.trial_s = 10, .soak_s = 180, .max_opps = 6 \
	}

enum search_phase {
	SEARCH_AT_STOCK, /* an OPP's first trial, which also gives the clock to expect */
	SEARCH_DESCENDING,
	SEARCH_SOAKING,
	/* The search has ended in each of the rest. */
	SEARCH_DONE,
	SEARCH_FAILED_AT_STOCK,
	SEARCH_FAILED_SOAK,
	SEARCH_TOO_HOT, /* the soak could not be run */
	N_SEARCH_PHASES,
};

struct trial {
	enum search_phase phase;
	/* To be tried, at uv[opp]. No higher one may run. A soak tries it and all below it. */
	int opp;
	/* A whole table that the driver accepts. Lower OPPs have no less than they need for this.
	 */
	int uv[VFCAL_MAX_OPPS];
	int duration_s;
	int rest_s; /* to idle at stock first, so that a throttled chip cools */
};

enum trial_outcome {
	TRIAL_PASSED,
	/* Failures. Memory cannot be trusted after one. */
	TRIAL_WRONG_RESULT,
	TRIAL_SLOW_CLOCK,
	TRIAL_HANG, /* or any other trial that a boot finds unfinished */
	/* No verdict: the trial was cut short, and every answer until then was right. */
	TRIAL_THROTTLED, /* by heat, or by whatever else held the clock down or the rail up */
	TRIAL_INTERRUPTED,
};

struct trial_result {
	enum trial_outcome outcome;
	double temperature_c; /* the thermometer's mean under load; NAN with none */
};

/* It has no pointers. store/tuning-json.h writes and reads it. */
struct search {
	struct search_settings settings;
	struct vfcal_limits limits;
	struct tuning tuning; /* the result so far */
	int chosen; /* a bit for each OPP to try */
	enum search_phase phase;
	int opp; /* being searched, or the one that failed at stock */
	bool in_trial; /* the next trial has been journalled, and has no outcome yet */
	int n_trials, n_resets;
	int n_steps, n_throttled; /* at this OPP, or in the soak */
	int soaked_s;
};

static inline bool trial_failed(enum trial_outcome outcome)
{
	return outcome >= TRIAL_WRONG_RESULT && outcome <= TRIAL_HANG;
}

/* The domain has at least one OPP. */
void search_init(struct search *search, const struct domain *domain,
		 const struct search_settings *settings);
/* Whether a search that was begun earlier is of this OPP table and these limits. */
bool search_fits(const struct search *search, const struct domain *domain);

/* Returns false once the search has ended. It gives the same trial until that is recorded. */
bool search_next(const struct search *search, struct trial *trial);
void search_record(struct search *search, const struct trial_result *result);

/* Bounds for what is still to come, if nothing throttles. The time is that of the trials alone. */
int search_most_resets(const struct search *search);
int search_most_s(const struct search *search);

#endif
