// SPDX-License-Identifier: GPL-2.0-only
/* Test that the workloads notice a wrong result, and that the meter notices a slow clock. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/rng.h"
#include "base/util.h"
#include "tests/support/unit.h"
#include "workload/crew.h"
#include "workload/own-command.h"

#define POLL_US 2000

static struct kernel_answers answers;
static struct message msg;
static cpu_set_t one_cpu;

static int set_up(void **state)
{
	CPU_SET(sched_getcpu(), &one_cpu);
	return kernel_answers_make(&answers, &msg);
}

static void answers_differ_and_ignore_what_memory_held(void **state)
{
	const uint64_t *all = &answers.digests[0][0];
	uint64_t *scratch = xcalloc(1, KERNEL_SCRATCH_BYTES);

	for (size_t i = 0; i < sizeof(answers) / sizeof(*all); i++)
		assert_ptr_equal(memmem(&answers, sizeof(answers), all + i, sizeof(*all)), all + i);
	for (enum kernel kernel = 0; kernel < N_KERNELS; kernel++) {
		memset(scratch, 0xa5, KERNEL_SCRATCH_BYTES);
		assert_true(kernel_run(kernel, 3, scratch) == answers.digests[kernel][3]);
	}
	free(scratch);
}

static void one_wrong_bit_in_any_kernel_is_noticed(void **state)
{
	for (enum kernel kernel = 0; kernel < N_KERNELS; kernel++) {
		struct kernel_answers spoilt = answers;
		struct crew *crew;
		int err;

		for (int seed = 0; seed < KERNEL_SEEDS; seed++)
			spoilt.digests[kernel][seed] ^= 1ULL << 8 * seed;
		assert_int_equal(crew_start(&crew, &one_cpu, &spoilt, &msg), 0);
		crew_go(crew, 60, true);
		while ((err = crew_check(crew, &msg)) == -EAGAIN)
			usleep(POLL_US);
		assert_int_equal(err, -EBADE);
		assert_non_null(strstr(msg.text, kernel_name(kernel)));
		crew_free(crew);
	}
}

static void a_cpu_that_is_not_there_is_an_error(void **state)
{
	struct crew *crew;
	cpu_set_t cpus = one_cpu;

	CPU_SET(CPU_SETSIZE - 1, &cpus);
	assert_int_equal(crew_start(&crew, &cpus, &answers, &msg), -EINVAL);
	assert_non_null(strstr(msg.text, "online"));
}

/* The share @disturbed of the laps is lengthened by an interrupt or by another task. */
static struct clock_reading run_laps(struct rng *rng, double clock, double jitter, double disturbed)
{
	struct clock_meter meter = { 200 };

	for (size_t i = 0; i < meter.n; i++) {
		meter.laps_s[i] = 1e-4 / clock * (1 + jitter * rng_gaussian(rng));
		if (rng_uniform(rng, 0, 1) < disturbed)
			meter.laps_s[i] += pow(10, rng_uniform(rng, -6, -2));
	}
	return clock_meter_read(&meter);
}

static void one_percent_is_slow_and_other_tasks_are_not(void **state)
{
	struct rng rng = { 14 };

	for (int i = 0; i < 200; i++) {
		double disturbed = rng_uniform(&rng, 0, 0.45);
		struct clock_reading stock = run_laps(&rng, 1, 5e-4, disturbed);

		assert_true(clock_is_slow(run_laps(&rng, 0.99, 5e-4, disturbed), stock, 0.01));
		assert_false(clock_is_slow(run_laps(&rng, 0.995, 5e-4, disturbed), stock, 0.01));
		assert_false(clock_is_slow(run_laps(&rng, 1, 5e-4, 0.6), stock, 0.01));
		/* An emulator's speed wanders, so only a gross loss shows. */
		stock = run_laps(&rng, 1, 0.03, 0);
		assert_false(clock_is_slow(run_laps(&rng, 0.97, 0.03, 0), stock, 0.01));
		assert_true(clock_is_slow(run_laps(&rng, 0.7, 0.03, 0), stock, 0.01));
	}
	assert_false(clock_is_steady(clock_meter_read(&(struct clock_meter){ 200 }), 0.01));
}

/* It is dismissed once it has made the file "ready". */
static int run_script(const char *text)
{
	struct own_command command = { "  sh \tscript one two ", ".", one_cpu };
	int err;

	unlink("ready");
	unit_file("script", text);
	while ((err = own_command_check(&command, &msg)) == -EAGAIN) {
		if (!command.dismissed && !access("ready", F_OK))
			own_command_dismiss(&command);
		usleep(POLL_US);
	}
	return err;
}

static void the_owners_command_reports_by_its_status(void **state)
{
	struct own_command missing = { "no-such-program", ".", one_cpu };

	assert_int_equal(run_script("[ \"$#$2\" = 2two ] && : >ready && exec sleep 60"), 0);
	assert_int_equal(run_script("[ -e once ] && exit 3; : >once"), -EBADE);
	assert_string_equal(msg.text, "your command exited with 3");
	/* As stress-ng does, it tells of a failure only when it is interrupted. */
	assert_int_equal(run_script("trap 'exit 2' INT; : >ready; while :; do :; done"), -EBADE);
	assert_int_equal(run_script("kill -ILL $$"), -EBADE);
	while (own_command_check(&missing, &msg) == -EAGAIN)
		usleep(POLL_US);
	assert_non_null(strstr(msg.text, "cannot be found"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(answers_differ_and_ignore_what_memory_held),
		cmocka_unit_test(one_wrong_bit_in_any_kernel_is_noticed),
		cmocka_unit_test(a_cpu_that_is_not_there_is_an_error),
		cmocka_unit_test(one_percent_is_slow_and_other_tasks_are_not),
		cmocka_unit_test(the_owners_command_reports_by_its_status),
	};

	return cmocka_run_group_tests(tests, set_up, NULL);
}
