// SPDX-License-Identifier: GPL-2.0-only
/* Test the trial search and its runner, on a chip that fails below a planted voltage. */
#include "tests/support/unit.h"

#include <errno.h>
#include <string.h>

#include "base/rng.h"
#include "control/search-run.h"
#include "store/tuning-json.h"

struct bench {
	struct search_host host;
	struct domain domain;
	int need_uv[VFCAL_MAX_OPPS];
	int hot_opp; /* this and the faster ones throttle; or 0 */
	int cut_at, stop_at, full_at; /* at this trial: a power cut, Ctrl-C, a full disk */
	bool soak_fails;

	struct search disk;
	bool tainted; /* a trial has failed since the last restart */
	int n_trials, n_restarts, trial_s;
	int failed_uv[VFCAL_MAX_OPPS];
};

/* Every write goes through the file's format. */
static int journal(struct search_host *host, const struct search *search, struct message *msg)
{
	struct bench *bench = (struct bench *)host;
	struct json_object *json;

	assert_false(bench->tainted);
	if (bench->full_at == bench->n_trials + 1)
		return message_fail(msg, -ENOSPC, "full");
	json = search_to_json(search);
	assert_true(search_from_json(&bench->disk, json));
	json_object_put(json);
	return 0;
}

static void check_table(const struct vfcal_limits *limits, const struct trial *trial)
{
	for (int opp = 0; opp < limits->n_opps; opp++) {
		int uv = trial->uv[opp];

		assert_in_range(uv, limits->floor_uv, limits->stock_uv[opp]);
		assert_true(!opp || uv >= trial->uv[opp - 1]);
		assert_true(uv == limits->stock_uv[opp] ||
			    uv == vfcal_round_up_uv(&limits->voltages, uv));
	}
	assert_in_range(trial->duration_s, 1, SEARCH_MAX_TRIAL_S);
}

static enum trial_outcome outcome_of(struct bench *bench, const struct trial *trial)
{
	if (bench->n_trials == bench->stop_at)
		return TRIAL_INTERRUPTED;
	if (bench->n_trials == bench->cut_at)
		return TRIAL_HANG;
	if (bench->hot_opp && trial->opp >= bench->hot_opp)
		return TRIAL_THROTTLED;
	if (trial->phase == SEARCH_SOAKING && bench->soak_fails)
		return TRIAL_SLOW_CLOCK;
	for (int opp = 0; opp <= trial->opp; opp++)
		if (trial->uv[opp] < bench->need_uv[opp])
			return TRIAL_WRONG_RESULT;
	return TRIAL_PASSED;
}

static int run_trial(struct search_host *host, const struct trial *trial,
		     struct trial_result *result, struct message *msg)
{
	struct bench *bench = (struct bench *)host;
	struct trial journalled;

	assert_true(bench->disk.in_trial && search_next(&bench->disk, &journalled));
	assert_memory_equal(&journalled, trial, sizeof(*trial));
	check_table(&bench->domain.limits, trial);
	assert_true(trial->uv[trial->opp] > bench->failed_uv[trial->opp]);
	bench->n_trials++;
	bench->trial_s += trial->duration_s;
	*result = (struct trial_result){ outcome_of(bench, trial), 50 };
	bench->tainted = trial_failed(result->outcome);
	if (bench->tainted)
		bench->failed_uv[trial->opp] = trial->uv[trial->opp];
	return 0;
}

static void restart(struct search_host *host)
{
	((struct bench *)host)->tainted = false;
	((struct bench *)host)->n_restarts++;
}

/* Stock rises from 0.9 V by 0.3 V, and the chip needs @margin_uv less. */
static struct bench bench_of(int n_opps, int margin_uv, int step_uv)
{
	static const struct search_settings settings = SEARCH_SETTINGS_DEFAULT;
	struct bench bench = { { journal, run_trial, restart } };
	struct vfcal_limits *limits = &bench.domain.limits;

	*limits = (struct vfcal_limits){ n_opps, 700000, 1300000,
					 .voltages = { 1, { { 700000, 1300000, step_uv } } } };
	for (int opp = 0; opp < n_opps; opp++) {
		bench.domain.khz[opp] = 400000 + 100000 * opp;
		limits->stock_uv[opp] = 900000 + 300000 * (opp + 1) / n_opps / 25000 * 25000;
		bench.need_uv[opp] = limits->stock_uv[opp] - margin_uv;
	}
	search_init(&bench.disk, &bench.domain, &settings);
	return bench;
}

static int run(struct bench *bench)
{
	struct message msg;
	int err;

	do {
		struct search search = bench->disk;

		err = search_run(&search, &bench->host, &msg);
	} while (err == -ERESTART);
	return err ?: search_verdict(&bench->disk, &msg);
}

static void each_opp_ends_within_a_step_of_its_need(void **unused)
{
	struct bench bench = bench_of(5, 141000, 6250);

	assert_int_equal(run(&bench), 0);
	assert_int_equal(bench.disk.tuning.end, TUNING_SOAKED);
	assert_int_equal(bench.n_restarts, 5);
	for (int opp = 0; opp < 5; opp++)
		assert_in_range(bench.disk.tuning.opps[opp].passed_uv, bench.need_uv[opp],
				bench.need_uv[opp] + 6250);
	/* From stock, each OPP would take 24 trials. */
	assert_true(bench.n_trials < 90);
}

static void any_table_and_any_power_cut_stay_within_the_promised_cost(void **unused)
{
	static const int steps_uv[] = { 1, 5000, 6250, 12500, 25000 };
	struct rng rng = { 1 };

	for (int i = 0; i < 60; i++) {
		int n_opps = (int)rng_uniform(&rng, 1, VFCAL_MAX_OPPS + 1);
		struct bench bench = bench_of(n_opps, (int)rng_uniform(&rng, 0, 550000),
					      steps_uv[i % 5]);
		int most_s = search_most_s(&bench.disk),
		    most_resets = search_most_resets(&bench.disk);

		bench.cut_at = i % 2 ? (int)rng_uniform(&rng, 1, 100) : 0;
		assert_true(!run(&bench) || bench.cut_at);
		assert_int_equal(most_resets, vfcal_min(n_opps, 6) + 1);
		assert_in_range(bench.n_restarts, 0, most_resets);
		assert_in_range(bench.trial_s, 1, most_s);
		assert_true(most_s + 45 * most_resets < 30 * 60);
		for (int opp = 0; opp < n_opps; opp++) {
			int passed_uv = bench.disk.tuning.opps[opp].passed_uv;

			assert_true(!passed_uv || passed_uv >= bench.need_uv[opp]);
		}
	}
}

static void a_failure_at_stock_or_in_the_soak_refutes_every_tuning(void **unused)
{
	struct bench good = bench_of(3, 100000, 6250), weak = bench_of(3, -1, 6250), odd = good;
	static struct tunings tunings;
	struct message msg;

	assert_int_equal(run(&good), 0);
	assert_int_equal(run(&weak), -EIO);
	assert_int_equal(weak.n_trials, 1);
	search_verdict(&weak.disk, &msg);
	assert_non_null(strstr(msg.text, "600 MHz with its stock 1.2000 V"));
	odd.soak_fails = true;
	assert_int_equal(run(&odd), -EIO);
	assert_int_equal(odd.disk.phase, SEARCH_FAILED_SOAK);
	for (int i = 0; i < 2; i++) {
		tunings_add(&tunings, &good.disk.tuning);
		assert_int_equal(tunings.n, 1);
		assert_false(tunings.refuted);
		tunings_add(&tunings, i ? &weak.disk.tuning : &odd.disk.tuning);
		assert_int_equal(tunings.n, 0);
		assert_true(tunings.refuted);
	}
}

static void throttling_is_no_failure_and_no_pass(void **unused)
{
	struct bench bench = bench_of(3, 100000, 6250);

	bench.hot_opp = 2;
	assert_int_equal(run(&bench), 0);
	assert_int_equal(bench.n_restarts, 2);
	assert_int_equal(bench.disk.tuning.opps[2].failed_uv, 0);
	assert_true(isnan(tuning_pass(&bench.disk.tuning, 2).v));
}

static void a_stop_or_a_full_disk_costs_no_reset_and_no_voltage(void **unused)
{
	struct bench plain = bench_of(3, 100000, 6250), bench = plain;

	assert_int_equal(run(&plain), 0);
	bench.stop_at = 5;
	assert_int_equal(run(&bench), -EINTR);
	assert_false(bench.disk.in_trial);
	bench.full_at = 6;
	assert_int_equal(run(&bench), -ENOSPC);
	assert_int_equal(bench.n_trials, 5);
	bench.full_at = 0;
	assert_int_equal(run(&bench), 0);
	assert_int_equal(bench.n_restarts, plain.n_restarts);
	assert_int_equal(bench.disk.tuning.opps[2].passed_uv, plain.disk.tuning.opps[2].passed_uv);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_opp_ends_within_a_step_of_its_need),
		cmocka_unit_test(any_table_and_any_power_cut_stay_within_the_promised_cost),
		cmocka_unit_test(a_failure_at_stock_or_in_the_soak_refutes_every_tuning),
		cmocka_unit_test(throttling_is_no_failure_and_no_pass),
		cmocka_unit_test(a_stop_or_a_full_disk_costs_no_reset_and_no_voltage),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
