// SPDX-License-Identifier: GPL-2.0-only
/*
 * OPPs are searched from the fastest down, since what passes at one is enough for the next. Each
 * has a trial at stock, then one long step, and then short steps to its first failure.
 */
#include "control/search.h"

#include <math.h>

/* A margin smaller than this is less than the guard, so nothing is lost by stepping over it. */
#define FIRST_STEP_UV 25000
#define STEP_UV 6250
#define STEP_SHARE_OF_STOCK 0.005
/* After this many, steps are twice as long. */
#define FINE_STEPS 32
/* An OPP is taken to have at least this share of the margin of the one above. */
#define LIKELY_MARGIN_SHARE 0.5
/* The OPPs share their trials, and one may use all but a reserve for each that is still to come. */
#define TRIALS_PER_OPP 21
#define LEAST_TRIALS 126
#define RESERVE_TRIALS 12
/* Less than any plan's guard, so that the soak is harder than service. */
#define SOAK_GUARD_V 0.025
#define MAX_THROTTLED 3
#define REST_S 30

static int count_from(const struct search *search, int opp)
{
	return __builtin_popcount(search->chosen & ((1 << (opp + 1)) - 1));
}

static int trials_left(const struct search *search)
{
	int n_chosen = __builtin_popcount(search->chosen);

	return vfcal_max(LEAST_TRIALS, TRIALS_PER_OPP * n_chosen) - search->n_trials;
}

/* Both ends, and the rest evenly between. A turbo OPP may be out of reach, so it keeps stock. */
static int choose_opps(const struct domain *domain, int max_opps)
{
	int top = domain->limits.n_opps - 1, chosen = 0, n;

	while (top && domain->turbo[top])
		top--;
	n = vfcal_min(top + 1, max_opps);
	for (int i = 0; i < n; i++)
		chosen |= 1 << (i ? top - (i * top + (n - 1) / 2) / (n - 1) : top);
	return chosen;
}

static int top_passed(const struct search *search)
{
	int opp = search->tuning.n_opps - 1;

	while (opp >= 0 && !search->tuning.opps[opp].passed_uv)
		opp--;
	return opp;
}

/* Go on to the next chosen OPP below this one, or else to the soak. */
static void leave_opp(struct search *search)
{
	search->n_steps = 0;
	search->n_throttled = 0;
	search->phase = SEARCH_AT_STOCK;
	while (search->opp > 0)
		if (search->chosen & 1 << --search->opp)
			return;
	search->phase = top_passed(search) < 0 ? SEARCH_TOO_HOT : SEARCH_SOAKING;
}

void search_init(struct search *search, const struct domain *domain,
		 const struct search_settings *settings)
{
	const struct vfcal_limits *limits = &domain->limits;

	*search = (struct search){ *settings, *limits, .tuning.n_opps = limits->n_opps,
				   .chosen = choose_opps(domain, settings->max_opps),
				   .opp = limits->n_opps };
	for (int opp = 0; opp < limits->n_opps; opp++)
		search->tuning.opps[opp] = (struct tuned_opp){ domain->khz[opp],
							       limits->stock_uv[opp],
							       .temperature_c = NAN };
	leave_opp(search);
}

bool search_fits(const struct search *search, const struct domain *domain)
{
	if (!tuning_fits(&search->tuning, domain) ||
	    search->limits.floor_uv != domain->limits.floor_uv)
		return false;
	for (int opp = 0; opp < domain->limits.n_opps; opp++)
		if (search->limits.stock_uv[opp] != domain->limits.stock_uv[opp])
			return false;
	return true;
}

/* Where the result of the OPP above lets this one start. */
static int first_step_uv(const struct search *search)
{
	const struct tuned_opp *at = &search->tuning.opps[search->opp];
	int uv = at->stock_uv - FIRST_STEP_UV;

	for (const struct tuned_opp *above = at + 1;
	     above < search->tuning.opps + search->tuning.n_opps; above++) {
		int likely_uv = (int)(LIKELY_MARGIN_SHARE * (above->stock_uv - above->passed_uv));

		if (above->passed_uv)
			return vfcal_min(vfcal_min(uv, above->passed_uv), at->stock_uv - likely_uv);
	}
	return uv;
}

/* The next voltage down that the regulator has; or 0 at the floor. */
static int next_step_uv(const struct search *search)
{
	const struct vfcal_limits *limits = &search->limits;
	const struct tuned_opp *at = &search->tuning.opps[search->opp];
	int step_uv = vfcal_max(STEP_UV, (int)(STEP_SHARE_OF_STOCK * at->stock_uv));
	int uv = at->passed_uv - (search->n_steps > FINE_STEPS ? 2 * step_uv : step_uv);

	if (!search->n_steps)
		uv = first_step_uv(search);
	uv = vfcal_round_up_uv(&limits->voltages, vfcal_max(uv, limits->floor_uv));
	if (uv >= at->passed_uv)
		uv = vfcal_round_down_uv(&limits->voltages, at->passed_uv - 1);
	if (uv < limits->floor_uv || vfcal_round_up_uv(&limits->voltages, uv) >= at->passed_uv)
		return 0;
	return uv;
}

static void fill_soak(const struct search *search, struct trial *trial)
{
	const struct vfcal_limits *limits = &search->limits;
	/* A chip that runs hot may still bear what it bore in the search. */
	int round_s = search->n_throttled ? search->settings.trial_s : SEARCH_MAX_TRIAL_S;

	trial->opp = top_passed(search);
	trial->duration_s = vfcal_min(round_s, search->settings.soak_s - search->soaked_s);
	for (int opp = 0; opp <= trial->opp; opp++) {
		double v = tuning_pass(&search->tuning, opp).v + SOAK_GUARD_V;

		trial->uv[opp] = vfcal_min(trial->uv[opp], vfcal_round_up_uv(&limits->voltages,
									     (int)lround(v * 1e6)));
	}
}

bool search_next(const struct search *search, struct trial *trial)
{
	if (search->phase >= SEARCH_DONE)
		return false;
	*trial = (struct trial){ search->phase, search->opp, .duration_s = search->settings.trial_s,
				 .rest_s = REST_S * search->n_throttled };
	for (int opp = 0; opp < search->limits.n_opps; opp++)
		trial->uv[opp] = search->limits.stock_uv[opp];
	if (search->phase == SEARCH_DESCENDING)
		trial->uv[search->opp] = next_step_uv(search) ?: trial->uv[search->opp];
	else if (search->phase == SEARCH_SOAKING)
		fill_soak(search, trial);
	for (int opp = trial->opp - 1; opp >= 0; opp--)
		trial->uv[opp] = vfcal_min(trial->uv[opp], trial->uv[opp + 1]);
	return true;
}

static void record_pass(struct search *search, const struct trial *trial, double temperature_c)
{
	struct tuned_opp *at = &search->tuning.opps[trial->opp];

	search->n_throttled = 0;
	if (search->phase == SEARCH_SOAKING) {
		search->soaked_s += trial->duration_s;
		if (search->soaked_s < search->settings.soak_s)
			return;
		search->phase = SEARCH_DONE;
		search->tuning.end = TUNING_SOAKED;
		return;
	}
	at->passed_uv = trial->uv[trial->opp];
	at->temperature_c = temperature_c;
	search->n_steps += search->phase == SEARCH_DESCENDING;
	search->phase = SEARCH_DESCENDING;
	if (!next_step_uv(search) ||
	    trials_left(search) <= RESERVE_TRIALS * count_from(search, search->opp - 1))
		leave_opp(search);
}

static void record_failure(struct search *search, const struct trial *trial)
{
	search->n_resets++;
	if (search->phase != SEARCH_SOAKING)
		search->tuning.opps[trial->opp].failed_uv = trial->uv[trial->opp];
	if (search->phase == SEARCH_DESCENDING) {
		leave_opp(search);
		return;
	}
	search->phase = search->phase == SEARCH_SOAKING ? SEARCH_FAILED_SOAK :
							  SEARCH_FAILED_AT_STOCK;
	search->tuning.end = TUNING_REFUTED;
}

static void record_throttled(struct search *search)
{
	if (++search->n_throttled < MAX_THROTTLED)
		return;
	if (search->phase == SEARCH_SOAKING)
		search->phase = SEARCH_TOO_HOT;
	else
		leave_opp(search);
}

void search_record(struct search *search, const struct trial_result *result)
{
	struct trial trial;

	search->in_trial = false;
	if (result->outcome == TRIAL_INTERRUPTED || !search_next(search, &trial))
		return;
	search->n_trials++;
	if (result->outcome == TRIAL_PASSED)
		record_pass(search, &trial, result->temperature_c);
	else if (trial_failed(result->outcome))
		record_failure(search, &trial);
	else
		record_throttled(search);
}

int search_most_resets(const struct search *search)
{
	if (search->phase >= SEARCH_DONE)
		return 0;
	return 1 + (search->phase == SEARCH_SOAKING ? 0 : count_from(search, search->opp));
}

int search_most_s(const struct search *search)
{
	int n_trials = search->phase == SEARCH_SOAKING ? 0 : vfcal_max(0, trials_left(search));

	if (search->phase >= SEARCH_DONE)
		return 0;
	return n_trials * search->settings.trial_s + search->settings.soak_s - search->soaked_s;
}
