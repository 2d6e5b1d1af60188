// SPDX-License-Identifier: GPL-2.0-only
/* Run trials and whole tunings with the real workloads, on a mock board and a mock machine. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "base/util.h"
#include "store/tuning-file.h"
#include "tests/support/mock-machine.h"
#include "tests/support/unit.h"
#include "trial/campaign.h"
#include "trial/stop-signals.h"

#define STOCK_UV 1000000
#define STEP_UV 25000
#define LOW_UV (STOCK_UV - STEP_UV)
#define HELD "freeze /; open watchdog0; timeout 10; "
#define RELEASED "timeout 44; disarm; thaw /; "

/* The workers read it too. */
static struct mock_chip {
	int uv, neighbour_uv, fails_below_uv;
	double loss; /* of the clock, below stock */
	int n_slow_stints; /* how many show that loss; -1 is all */
	bool slow;
	double temperature_c, throttled_s, throttling_s;
	const char *state;
	int signal; /* sent at a trial's start */
	bool journalled; /* the last trial was, before it started */
} * chip;

static struct mock_machine *mock;
static struct campaign campaign;
static struct board board;
static struct message msg;

/* The meter's timer runs by the mock chip's clock. */
int clock_gettime(clockid_t clock, struct timespec *now)
{
	static double ns;

	if (clock != CLOCK_MONOTONIC_RAW)
		return (int)syscall(SYS_clock_gettime, clock, now);
	ns += 1e5 / (chip->slow ? 1 - chip->loss : 1);
	*now = (struct timespec){ (time_t)(ns / 1e9), (long)fmod(ns, 1e9) };
	return 0;
}

static int start(struct board *tried, const struct trial *trial, double span_s, struct message *why)
{
	struct journal *on_disk = xcalloc(1, sizeof(*on_disk));

	chip->journalled = !journal_load(on_disk, mock->root, why) && on_disk->search.in_trial;
	free(on_disk);
	assert_int_equal(mock->n_held, 1);
	chip->uv = trial->uv[trial->opp];
	chip->slow = chip->uv < STOCK_UV && chip->n_slow_stints && chip->n_slow_stints--;
	chip->throttled_s = 0;
	if (chip->uv < chip->fails_below_uv)
		mock_machine_put("proc/sys/kernel/tainted", "4224\n");
	if (chip->signal)
		raise(chip->signal);
	return mock_machine_note("try %d", chip->uv / 1000);
}

static int hop(struct board *tried, int opp)
{
	return 0;
}

static int trial_status(struct board *tried, struct trial_status *status)
{
	snprintf(status->state, sizeof(status->state), "%s", chip->state);
	status->throttled_s = chip->throttled_s += chip->throttling_s;
	return 0;
}

static int stop(struct board *tried)
{
	chip->uv = STOCK_UV;
	return mock_machine_note("stop");
}

static int board_status(struct board *read, struct board_status *status, struct message *why)
{
	*status = (struct board_status){ .target_uv = { chip->uv, chip->uv },
					 .rail_uv = vfcal_max(chip->uv, chip->neighbour_uv),
					 .temperature_c =
						 chip->uv < STOCK_UV ? chip->temperature_c : 40 };
	return 0;
}

static int commit(struct board *steered, const struct vfcal_plan *plan, struct message *why)
{
	return 0;
}

static double awake_s(struct loop_host *host)
{
	return 100;
}

static void boot(void)
{
	static const struct trial_ops ops = { start, hop, trial_status, stop };
	static const struct boards boards = { 1, { &board } };
	static struct loop_host clock = { .awake_s = awake_s, .boot_id = "boot" };

	campaign = (struct campaign){ .rig = { &board, &ops, &mock->machine, RIG_SETTINGS_DEFAULT,
					       "." },
				      .boards = &boards,
				      .state_dir = mock->root,
				      .clock = &clock };
	mock->log[0] = '\0';
	mock_machine_put("proc/sys/kernel/tainted", "4096\n");
}

static int set_up(void **state)
{
	static const struct board_ops ops = { .status = board_status, .commit = commit };

	mock = mock_machine_new();
	chip = mmap(NULL, sizeof(*chip), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	*chip = (struct mock_chip){ STOCK_UV, .temperature_c = 60, .state = "running" };
	board = (struct board){
		&ops, { "cpu", "chip", .monitor = MONITOR_NONE, .khz = { 600000, 1200000 } }
	};
	board.domain.limits = (struct vfcal_limits){ .n_opps = 2,
						     .stock_uv = { STOCK_UV, STOCK_UV },
						     .floor_uv = STOCK_UV - 3 * STEP_UV,
						     .ceiling_uv = STOCK_UV };
	board_set_rail_step(&board, STEP_UV);
	snprintf(board.domain.cpus, sizeof(board.domain.cpus), "%d", sched_getcpu());
	boot();
	return 0;
}

/* The keeper is dismissed and storage released, as if the board had restarted. */
static void end_failed_trial(void)
{
	keeper_dismiss(&campaign.rig.keeper);
	storage_release(&campaign.rig.storage, &msg);
}

static void prepare(double clock_loss)
{
	campaign.rig.settings.clock_loss = clock_loss;
	assert_int_equal(rig_prepare(&campaign.rig, &msg), 0);
}

static enum trial_outcome try_low(int duration_s)
{
	const struct trial trial = { SEARCH_DESCENDING, 1, { LOW_UV, LOW_UV }, duration_s };
	struct trial_result result;

	mock->log[0] = '\0';
	assert_int_equal(rig_run(&campaign.rig, &trial, &result, &msg), 0);
	assert_int_equal(chip->uv, STOCK_UV);
	assert_int_equal(mock->n_held, trial_failed(result.outcome));
	return result.outcome;
}

static void a_trial_is_held_throughout(void **state)
{
	prepare(0);
	assert_int_equal(try_low(1), TRIAL_PASSED);
	assert_string_equal(mock->log, HELD "try 975; stop; " RELEASED);
	assert_true(mock->n_fed > 0);

	memset(&campaign.rig.answers, 0, sizeof(campaign.rig.answers));
	assert_int_equal(try_low(30), TRIAL_WRONG_RESULT);
	assert_string_equal(mock->log, HELD "try 975; stop; ");
	end_failed_trial();
}

static void what_holds_a_trial_back_is_no_failure_and_no_pass(void **state)
{
	const char *cause = campaign.rig.cause.text;

	prepare(0);
	chip->temperature_c = 96;
	assert_int_equal(try_low(30), TRIAL_THROTTLED);
	assert_non_null(strstr(cause, "96 C"));
	chip->temperature_c = 60;
	chip->neighbour_uv = STOCK_UV;
	assert_int_equal(try_low(30), TRIAL_THROTTLED);
	assert_non_null(strstr(cause, "another consumer"));
	chip->neighbour_uv = 0;
	chip->throttling_s = 2;
	assert_int_equal(try_low(30), TRIAL_THROTTLED);
	assert_non_null(strstr(cause, "holds the clock down"));
	chip->state = "suspend";
	assert_int_equal(try_low(30), TRIAL_INTERRUPTED);
	assert_non_null(strstr(cause, "suspend"));

	/* A fault outranks all of them. */
	chip->fails_below_uv = STOCK_UV;
	assert_int_equal(try_low(30), TRIAL_WRONG_RESULT);
	end_failed_trial();
}

static void a_command_that_fails_at_stock_restarts_nothing(void **state)
{
	strcpy(campaign.rig.settings.command, "false");
	assert_int_equal(rig_prepare(&campaign.rig, &msg), -EINVAL);
	assert_non_null(strstr(msg.text, "even at stock, your command exited with 1"));
	assert_string_equal(mock->log, HELD "try 1000; stop; " RELEASED);
}

static void a_slow_clock_fails_only_if_it_follows_the_voltage(void **state)
{
	prepare(0.01);
	chip->loss = 0.01;
	chip->n_slow_stints = 1;
	assert_int_equal(try_low(1), TRIAL_PASSED);
	chip->n_slow_stints = -1;
	assert_int_equal(try_low(1), TRIAL_SLOW_CLOCK);
	assert_string_equal(campaign.rig.cause.text, "the clock lost 1.0 %");
	end_failed_trial();
}

static void open_journal(void)
{
	board.domain.limits.n_opps = 1;
	campaign.journal = (struct journal){
		{ 1, 1, 2 }, { .max_temperature_c = 95 }, .n_domains = 1, .chip_ids = { "chip" }
	};
}

static void a_tuning_goes_on_after_its_reset(void **state)
{
	struct tunings *tunings = xcalloc(1, sizeof(*tunings));

	open_journal();
	mock_machine_put("proc/swaps", "/swap file\t1\t0\t-2\n");
	chip->fails_below_uv = LOW_UV;
	assert_int_equal(campaign_run(&campaign, &msg), -ERESTART);
	assert_true(chip->journalled);
	assert_ptr_equal(strstr(mock->log, "swapoff /swap; "), mock->log);
	assert_string_equal(strstr(mock->log, "try 950"), "try 950; stop; restart; ");
	end_failed_trial();

	boot();
	assert_int_equal(journal_load(&campaign.journal, mock->root, &msg), 0);
	assert_int_equal(campaign_run(&campaign, &msg), 0);
	assert_null(strstr(mock->log, "try 950"));
	assert_non_null(strstr(mock->log, RELEASED "swapon /swap -2; "));
	assert_int_equal(journal_load(&campaign.journal, mock->root, &msg), -ENOENT);
	assert_int_equal(tunings_load(tunings, mock->root, &board.domain, &msg), 0);
	assert_int_equal(tunings->at[0].end, TUNING_SOAKED);
	assert_int_equal(tunings->at[0].opps[0].passed_uv, LOW_UV);
	assert_near(tunings->at[0].opps[0].temperature_c, 60, 1e-9);
	free(tunings);
}

static void resets_that_bring_no_trial_are_bounded(void **state)
{
	open_journal();
	campaign.journal.n_idle_starts = 3;
	assert_int_equal(journal_save(&campaign.journal, mock->root, &msg), 0);
	assert_int_equal(campaign_run(&campaign, &msg), -ELOOP);
	assert_string_equal(mock->log, "");
	assert_int_equal(journal_load(&campaign.journal, mock->root, &msg), -ENOENT);
}

static void another_chip_or_no_watchdog_is_not_tried(void **state)
{
	open_journal();
	strcpy(campaign.journal.chip_ids[0], "other");
	assert_int_equal(campaign_run(&campaign, &msg), -ENODEV);
	open_journal();
	mock_machine_put("sys/class/watchdog/watchdog0/identity", "Software Watchdog\n");
	assert_int_equal(campaign_run(&campaign, &msg), -ENODEV);
	assert_string_equal(mock->log, "");
}

/* The signal stays pending, so this comes last. */
static void ctrl_c_thaws_and_closes_the_journal(void **state)
{
	open_journal();
	chip->signal = SIGINT;
	assert_int_equal(campaign_run(&campaign, &msg), -EINTR);
	assert_string_equal(strstr(mock->log, "try"), "try 1000; stop; " RELEASED);
	assert_int_equal(journal_load(&campaign.journal, mock->root, &msg), -ENOENT);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup(name, set_up)
	const struct CMUnitTest tests[] = {
		TEST(a_trial_is_held_throughout),
		TEST(what_holds_a_trial_back_is_no_failure_and_no_pass),
		TEST(a_command_that_fails_at_stock_restarts_nothing),
		TEST(a_slow_clock_fails_only_if_it_follows_the_voltage),
		TEST(a_tuning_goes_on_after_its_reset),
		TEST(resets_that_bring_no_trial_are_bounded),
		TEST(another_chip_or_no_watchdog_is_not_tried),
		TEST(ctrl_c_thaws_and_closes_the_journal),
	};

	stop_signals_hold();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
