// SPDX-License-Identifier: GPL-2.0-only
/*
 * Test the supervisor under seeded random calls, events and faults, on random boards. The mock
 * judges each move. Whenever nothing is broken, the board must also come to rest exactly where it
 * should.
 */
#include "tests/support/unit.h"

#include <stdlib.h>

#include "base/util.h"
#include "tests/support/mock-platform.h"

#define N_SEEDS 1000
#define N_ACTIONS 200
#define LOWEST_UV 700000
#define CONFIRMED_UV 25000
#define REST_MS 2000

struct run {
	struct mock mock;
	struct vfcal_plan plan; /* the last that was committed */
	long long lease_ends_us;
	bool plan_may_end, plan_must_end;
	bool troubled; /* there has been a fault since the last rest */
	int sweep_uv;
	struct vfcal_band trial; /* the last that was tried; its cap is where the clock is held */
	long long trial_ends_us;
};

static struct run last_run;
static uint64_t failing_seed;
static int n_rests, n_rests_in_band, n_rests_in_trial, n_short_rails;

static int pick(struct mock *mock, int low, int high)
{
	return low + (int)(rng_next(&mock->rng) % (uint64_t)(high - low + 1));
}

static int rounded(const struct mock *mock, int uv)
{
	return vfcal_round_up_uv(&mock->limits.voltages, uv);
}

/* Ranges of different steps, with gaps between them as wide as the step limit. */
static void make_regulator(struct mock *mock)
{
	static const int steps_uv[] = { 5000, 6250, 10000, 12500, 20000, 25000 };

	for (int uv = LOWEST_UV; uv < 1500000;
	     uv += pick(mock, 1, mock->max_step_uv / 1000) * 1000) {
		int step_uv = steps_uv[pick(mock, 0, ARRAY_SIZE(steps_uv) - 1)];

		assert_true(vfcal_voltages_append(&mock->limits.voltages, uv));
		for (int n = pick(mock, 60000, 300000) / step_uv; n; n--) {
			uv += step_uv;
			assert_true(vfcal_voltages_append(&mock->limits.voltages, uv));
		}
	}
}

static void make_board(struct mock *mock)
{
	struct vfcal_limits *limits = &mock->limits;
	int uv = pick(mock, 800, 900) * 1000;

	mock->max_step_uv = pick(mock, 25, 100) * 1000;
	mock->has_interrupt = pick(mock, 0, 1);
	mock->restless = pick(mock, 0, 1);
	mock->has_ring = mock->cached || pick(mock, 0, 1);
	mock->temp_mc = 40000;
	/* Behind a cache, only a raise that a ring can show is promised. */
	if (mock->cached)
		limits->voltages =
			(struct vfcal_voltages){ 1, { { LOWEST_UV, 1500000, CONFIRMED_UV } } };
	else
		make_regulator(mock);
	limits->n_opps = pick(mock, 1, 8);
	for (int i = 0; i < limits->n_opps; i++) {
		mock->khz[i] = 400000 + 200000 * i;
		limits->stock_uv[i] = uv;
		uv += pick(mock, 0, 3) ? pick(mock, 1, 60) * 1000 : 0;
	}
	limits->floor_uv = pick(mock, LOWEST_UV, limits->stock_uv[0] - 1);
	limits->ceiling_uv = limits->stock_uv[limits->n_opps - 1] + pick(mock, 0, 1) * 80000;
}

static int pick_cap_khz(struct mock *mock)
{
	return pick(mock, 0, 1) ? 0 : pick(mock, mock->khz[0], mock->khz[mock->limits.n_opps - 1]);
}

static void make_band(struct mock *mock, struct vfcal_band *band)
{
	const struct vfcal_limits *limits = &mock->limits;
	int offset_uv = pick(mock, -150000, 60000), least_uv = limits->floor_uv;

	band->cap_khz = pick_cap_khz(mock);
	for (int i = 0; i < limits->n_opps; i++) {
		int uv = limits->stock_uv[i] + offset_uv + pick(mock, -20000, 20000);

		least_uv = vfcal_min(vfcal_max(uv, least_uv), limits->ceiling_uv);
		band->uv[i] = least_uv;
	}
}

static void license_temperature(struct run *run)
{
	for (const struct vfcal_band *band = run->plan.bands;
	     band < run->plan.bands + run->plan.n_bands; band++)
		if (run->mock.temp_mc >= band->low_mc && run->mock.temp_mc < band->high_mc)
			mock_license(&run->mock, band);
}

static void commit(struct run *run)
{
	struct mock *mock = &run->mock;
	struct vfcal_plan *plan = &run->plan;
	int edge_mc = mock->temp_mc - pick(mock, -2, 12) * 1000, err;

	if (mock->sup.halted || mock->sup.trial.running)
		return;
	*plan = (struct vfcal_plan){ pick(mock, 1, 120), pick(mock, 1, 4) };
	for (int i = 0; i < plan->n_bands; i++) {
		plan->bands[i].low_mc = edge_mc;
		edge_mc += pick(mock, 3, 10) * 1000;
		plan->bands[i].high_mc = edge_mc;
		make_band(mock, &plan->bands[i]);
	}
	assert_null(vfcal_plan_check(plan, &mock->limits));
	license_temperature(run);
	run->lease_ends_us = mock->now_us + 1000000LL * plan->lease_s;
	err = vfcal_commit(&mock->sup, plan);
	assert_true(!err || run->troubled);
	run->plan_must_end = err;
	run->plan_may_end = run->troubled;
}

static void revert(struct run *run)
{
	vfcal_revert(&run->mock.sup);
	run->plan_must_end = true;
	assert_false(run->mock.sup.trial.running);
}

static void hop(struct run *run)
{
	struct mock *mock = &run->mock;

	if (!mock->sup.trial.running)
		return;
	run->trial.cap_khz = mock->khz[pick(mock, 0, mock->sup.trial.asked.top)];
	assert_true(!vfcal_try_clock(&mock->sup, run->trial.cap_khz) || run->troubled);
}

static void try(struct run *run)
{
	struct mock *mock = &run->mock;
	struct vfcal_trial trial = { pick(mock, 1, 30000), pick(mock, 0, mock->limits.n_opps - 1) };
	struct vfcal_band stock = mock_stock(mock);
	int khz = mock->khz[trial.top], err;

	if (mock->sup.halted || mock->sup.parked || mock->sup.trial.running ||
	    khz > (mock->stock_cap_khz ?: khz))
		return;
	make_band(mock, &run->trial);
	memcpy(trial.uv, run->trial.uv, sizeof(trial.uv));
	run->trial.cap_khz = khz;
	mock_license(mock, &stock);
	mock_license(mock, &run->trial);
	err = vfcal_try(&mock->sup, &trial);
	assert_true(!err || run->troubled);
	run->trial_ends_us = mock->now_us + 1000LL * trial.ms;
	run->plan_must_end = true;
}

static void cap_stock(struct run *run)
{
	struct mock *mock = &run->mock;

	if (mock->sup.halted)
		return;
	mock->stock_cap_khz = pick_cap_khz(mock);
	assert_true(!vfcal_cap_stock(&mock->sup, mock->stock_cap_khz) || run->troubled);
}

static void sweep(struct run *run)
{
	struct mock *mock = &run->mock;
	int uv = pick(mock, mock->limits.floor_uv, mock->limits.ceiling_uv);

	if (!mock->sup.parked)
		run->sweep_uv = 0;
	if (vfcal_park(&mock->sup, true))
		return;
	assert_int_equal(mock->cpufreq.opp, 0);
	if (vfcal_sweep(&mock->sup, uv) != -ERANGE)
		run->sweep_uv = uv;
}

static void unpark(struct run *run)
{
	vfcal_park(&run->mock.sup, false);
}

static void govern(struct run *run)
{
	mock_govern(&run->mock, pick(&run->mock, 0, 2000000));
}

static void warm(struct run *run)
{
	struct mock *mock = &run->mock;
	bool jumps = !pick(mock, 0, 9);

	mock->temp_mc = jumps ? pick(mock, 0, 90000) : mock->temp_mc + pick(mock, -3000, 3000);
	run->plan_may_end |= jumps && mock->has_interrupt;
	license_temperature(run);
}

/* Were a neighbour's raise lost, the OPP core would be granted a voltage that the rail lacks. */
static void move_neighbour(struct run *run)
{
	struct mock *mock = &run->mock;

	if (!mock->faults.regulator_ignores)
		mock_neighbour(mock, pick(mock, 0, 2) ? 0 : pick(mock, 0, mock->limits.ceiling_uv));
}

static void suspend_or_resume(struct run *run)
{
	if (run->mock.sup.halted) {
		vfcal_resume(&run->mock.sup);
	} else if (!run->troubled && !pick(&run->mock, 0, 2)) {
		vfcal_halt(&run->mock.sup, VFCAL_CAUSE_SUSPEND);
		run->plan_must_end = true;
	}
}

static void idle(struct run *run)
{
	mock_run(&run->mock, pick(&run->mock, 0, 6000));
}

/* A halted supervisor does not poll, and so would mend nothing. */
static void inject(struct run *run, bool *fault)
{
	if (run->mock.sup.halted)
		return;
	*fault = true;
	run->troubled = true;
	run->plan_may_end = true;
}

static void fail_caps(struct run *run)
{
	inject(run, &run->mock.faults.cap_fails);
}

static void fail_table_writes(struct run *run)
{
	inject(run, &run->mock.faults.table_fails);
}

/* A regulator fails in one way at a time. */
static void refuse_settings(struct run *run)
{
	if (!run->mock.faults.regulator_ignores)
		inject(run, &run->mock.faults.regulator_refuses);
}

/* Until a plan has gone below stock, a board relies on its cache as it always has. */
static void ignore_settings(struct run *run)
{
	struct mock *mock = &run->mock;

	if (!mock->faults.regulator_refuses && (!mock->cached || mock->sup.rail.confirms))
		inject(run, &mock->faults.regulator_ignores);
}

static void heal(struct run *run)
{
	mock_heal(&run->mock);
}

/* What should be in force, by what the supervisor was told and what the thermometer reads. */
static struct vfcal_band band_in_force(struct run *run)
{
	const struct mock *mock = &run->mock;
	const struct vfcal_band *bands = run->plan.bands;
	const struct vfcal_lease *lease = &mock->sup.lease;

	if (mock->sup.trial.running) {
		assert_true(mock->now_us <= run->trial_ends_us);
		assert_int_equal(mock->clock_khz, run->trial.cap_khz);
		n_rests_in_trial++;
		return run->trial;
	}
	assert_int_equal(mock->boost_khz, 0);
	if (!lease->plan.n_bands) {
		assert_true(run->plan_may_end || run->plan_must_end ||
			    mock->now_us >= run->lease_ends_us - 1000);
		return mock_stock(mock);
	}
	assert_false(run->plan_must_end);
	assert_true(mock->now_us < run->lease_ends_us + 1000000);
	if (mock->temp_mc < bands[0].low_mc ||
	    mock->temp_mc >= bands[run->plan.n_bands - 1].high_mc)
		return mock_stock(mock);
	assert_in_range(lease->band, 0, run->plan.n_bands - 1);
	assert_true(mock->temp_mc >= bands[lease->band].low_mc - 1000 &&
		    mock->temp_mc < bands[lease->band].high_mc + 1000);
	n_rests_in_band++;
	return bands[lease->band];
}

static void check_rest(struct run *run)
{
	struct mock *mock = &run->mock;
	const struct sim_cpufreq *cpufreq = &mock->cpufreq;
	struct vfcal_band band = band_in_force(run);
	int limit_khz = mock->sup.parked ? mock->khz[0] : band.cap_khz, opp = cpufreq->opp;
	int others_uv = vfcal_max(mock->regulator.requests[SIM_NEIGHBOUR].min_uv,
				  mock->sup.parked ? run->sweep_uv : 0);

	assert_int_equal(cpufreq->limit_khz, limit_khz);
	assert_int_equal(mock->rail_uv, rounded(mock, vfcal_max(band.uv[opp], others_uv)));
	for (int i = 0; i < mock->limits.n_opps; i++)
		assert_int_equal(rounded(mock, cpufreq->table_uv[i]), rounded(mock, band.uv[i]));
	assert_int_equal(mock->regulator.requests[SIM_OPP_CORE].min_uv, cpufreq->table_uv[opp]);
	assert_int_equal(mock->regulator.requests[SIM_VFCAL].max_uv, INT_MAX);

	mock->n_licences = 0;
	if (mock->sup.trial.running)
		band.cap_khz = mock->khz[mock->sup.trial.asked.top];
	mock_license(mock, &band);
	license_temperature(run);
	run->troubled = false;
	n_rests++;
}

/* Behind a cache only a raise proves the rail, so with no room for one the cap may stay. */
static bool can_prove_rail(const struct mock *mock)
{
	const struct vfcal_limits *limits = &mock->limits;

	return !mock->cached || mock->rail_uv < limits->stock_uv[limits->n_opps - 1];
}

struct action {
	void (*act)(struct run *run);
	const char *name;
	int weight;
};

#define MAX_WEIGHT 8
#define ACTION(function, weight)                     \
	{                                            \
		function, #function " at ms", weight \
	}

static void act(struct run *run)
{
	static const struct action actions[] = {
		ACTION(commit, 6),
		ACTION(govern, 8),
		ACTION(warm, 6),
		ACTION(revert, 2),
		ACTION(try, 2),
		ACTION(hop, 4),
		ACTION(cap_stock, 2),
		ACTION(sweep, 2),
		ACTION(unpark, 4),
		ACTION(idle, 2),
		ACTION(move_neighbour, 2),
		ACTION(suspend_or_resume, 2),
		ACTION(fail_caps, 1),
		ACTION(fail_table_writes, 1),
		ACTION(refuse_settings, 1),
		ACTION(ignore_settings, 1),
		ACTION(heal, 6),
	};
	struct mock *mock = &run->mock;
	const struct action *action;
	struct vfcal_band stock;
	bool provable;

	do
		action = &actions[pick(mock, 0, ARRAY_SIZE(actions) - 1)];
	while (pick(mock, 1, MAX_WEIGHT) > action->weight);
	mock_log(mock, action->name, (int)(mock->now_us / 1000));
	action->act(run);
	stock = mock_stock(mock);
	mock_run(mock, 0);
	if (mock->sup.lease.band == VFCAL_NO_BAND)
		mock_license(mock, &stock);
	if (memcmp(&mock->faults, &(struct mock_faults){}, sizeof(mock->faults)) != 0)
		return;
	provable = can_prove_rail(mock) && !mock->sup.parked;
	mock_run(mock, REST_MS);
	if (!mock->sup.rail_short || (provable && can_prove_rail(mock)))
		check_rest(run);
}

static void run_seeds(bool cached)
{
	n_rests = 0;
	n_rests_in_band = 0;
	n_rests_in_trial = 0;
	n_short_rails = 0;
	for (failing_seed = 1; failing_seed <= N_SEEDS; failing_seed++) {
		last_run = (struct run){ { .rng = { failing_seed }, .cached = cached } };
		make_board(&last_run.mock);
		mock_start(&last_run.mock);
		for (int i = 0; i < N_ACTIONS; i++)
			act(&last_run);
		n_short_rails += last_run.mock.n_events[VFCAL_EVENT_RAIL_SHORT];
	}
	failing_seed = 0;
	/* The runs have been where the rules bite. */
	assert_true(n_rests_in_band > n_rests / 10 && n_short_rails > N_SEEDS);
	assert_true(n_rests_in_trial > N_SEEDS);
}

static void the_rules_hold_on_a_regulator_with_gaps(void **state)
{
	run_seeds(false);
}

static void the_rules_hold_behind_a_cached_read_back(void **state)
{
	run_seeds(true);
}

static int tell_seed(void **state)
{
	if (failing_seed) {
		print_error("The seed was %d, and it ended thus:\n", (int)failing_seed);
		mock_print_log(&last_run.mock);
	}
	return 0;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(the_rules_hold_on_a_regulator_with_gaps, tell_seed),
		cmocka_unit_test_teardown(the_rules_hold_behind_a_cached_read_back, tell_seed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
