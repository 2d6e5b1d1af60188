// SPDX-License-Identifier: GPL-2.0-only
/* Test what a trial takes hold of: storage, swap, the watchdog, and the keeper. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "base/util.h"
#include "board/thermal.h"
#include "tests/support/mock-machine.h"
#include "tests/support/unit.h"
#include "trial/keeper.h"
#include "trial/storage.h"
#include "trial/swap.h"
#include "trial/watchdog.h"

static struct message msg;

static void another_root_gets_no_real_calls(void **state)
{
	struct machine machine;

	assert_int_equal(machine_open(&machine, "/some/folder", &msg), -EPERM);
	assert_null(machine.calls);
}

static struct mock_machine *with_many_mounts(void)
{
	struct mock_machine *mock = mock_machine_new();

	mock_machine_put("proc/self/mountinfo",
			 "20 1 179:2 / / rw shared:1 - ext4 /dev/root rw,errors=remount-ro\n"
			 "21 20 0:22 / /run rw - tmpfs none rw\n"
			 "22 20 179:1 / /fat rw - vfat /dev/mmcblk0p1 rw\n"
			 "23 20 179:2 /home /bound rw - ext4 /dev/root rw\n"
			 "24 20 8:1 / /archive ro - ext4 /dev/sda1 ro\n"
			 "25 20 253:1 / /var/log rw - ext4 /dev/zram1 rw\n"
			 "26 20 8:2 / /my\\040disk ro - ext4 /dev/sda2 rw\n"
			 "27 20 7:0 / /image rw - ext4 /dev/loop0 rw\n");
	mock_machine_put("fat/file", "");
	mock_machine_put("my disk/file", "");
	mock_machine_put("image/file", "");
	return mock;
}

static void each_writable_file_system_is_held_once(void **state)
{
	struct mock_machine *mock = with_many_mounts();
	struct storage storage = { &mock->machine };

	assert_int_equal(storage_hold(&storage, &msg), 0);
	assert_int_equal(storage_release(&storage, &msg), 0);
	assert_string_equal(mock->log, "freeze /image; freeze /my disk; ro /fat; freeze /; "
				       "thaw /; rw /fat; thaw /my disk; thaw /image; ");
}

static void storage_is_held_whole_or_not_at_all(void **state)
{
	struct mock_machine *mock = with_many_mounts();
	struct storage storage = { &mock->machine };

	mock->refused = "ro /fat";
	mock->refusal = -EBUSY;
	assert_int_not_equal(storage_hold(&storage, &msg), 0);
	assert_non_null(strstr(msg.text, "vfat at /fat"));
	assert_non_null(strstr(msg.text, "--allow-writes"));
	assert_int_equal(mock->n_held, 0);

	storage.lenient = true;
	assert_int_equal(storage_hold(&storage, &msg), 0);
	assert_int_equal(mock->n_held, 3);
	assert_int_equal(storage_release(&storage, &msg), 0);

	/* Another's freeze may end at any moment. */
	mock->refused = "freeze /my";
	assert_int_equal(storage_hold(&storage, &msg), -EBUSY);
	assert_int_equal(mock->n_held, 0);
}

static void a_covered_mount_is_reached_by_another_path(void **state)
{
	static const char covered[] = "20 1 179:2 / / rw - ext4 /dev/root rw\n"
				      "21 20 8:1 / /data rw - ext4 /dev/sda1 rw\n"
				      "22 21 0:30 / /data rw - tmpfs none rw\n";
	char *both = xasprintf("%s23 20 8:1 / /other rw - ext4 /dev/sda1 rw\n", covered);
	struct mock_machine *mock = mock_machine_new();
	struct storage storage = { &mock->machine };

	mock_machine_put("data/file", "");
	mock_machine_put("other/file", "");
	mock_machine_put("proc/self/mountinfo", covered);
	assert_int_not_equal(storage_hold(&storage, &msg), 0);
	assert_non_null(strstr(msg.text, "/data is out of reach"));
	mock_machine_put("proc/self/mountinfo", both);
	assert_int_equal(storage_hold(&storage, &msg), 0);
	assert_string_equal(mock->log, "freeze /other; freeze /; ");
	storage_release(&storage, &msg);
	free(both);
}

static void swap_on_storage_goes_off_and_comes_back(void **state)
{
	struct mock_machine *mock = mock_machine_new();
	struct swap_areas areas;

	assert_int_equal(swap_suspend(&areas, &mock->machine, &msg), 0);
	mock_machine_put("proc/swaps", "Filename\t\t\t\tType\t\tSize\t\tUsed\t\tPriority\n"
				       "/var/my\\040swap     file\t\t204796\t\t0\t\t-2\n"
				       "/dev/zram0          partition\t999996\t\t0\t\t100\n"
				       "/dev/sda3           partition\t999996\t\t12\t\t5\n");
	assert_int_equal(swap_suspend(&areas, &mock->machine, &msg), 0);
	assert_int_equal(swap_restore(&areas, &mock->machine, &msg), 0);
	assert_string_equal(mock->log, "swapoff /var/my swap; swapoff /dev/sda3; "
				       "swapon /var/my swap -2; swapon /dev/sda3 5; ");
	mock->refused = "swapoff /dev";
	mock->refusal = -ENOMEM;
	assert_int_equal(swap_suspend(&areas, &mock->machine, &msg), -ENOMEM);
	assert_int_equal(areas.n, 1);
	swap_restore(&areas, &mock->machine, &msg);
}

static void a_free_watchdog_is_left_as_it_was_found(void **state)
{
	struct mock_machine *mock = mock_machine_new();
	char *path = xasprintf("%s/dev/watchdog0", mock->root), *written;
	struct watchdog watchdog;
	size_t length;

	assert_int_equal(watchdog_find(&watchdog, &mock->machine, &msg), 0);
	assert_string_equal(mock->log, "");
	assert_int_equal(watchdog_arm(&watchdog, &msg), 0);
	watchdog_feed(&watchdog);
	assert_int_equal(watchdog_disarm(&watchdog, &msg), 0);
	assert_string_equal(mock->log, "open watchdog0; timeout 10; timeout 44; disarm; ");
	assert_int_equal(mock->n_fed, 1);
	assert_int_equal(file_read(path, 8, &written, &length, &msg), 0);
	assert_string_equal(written, "V");
	free(written);
	free(path);
}

static void systemds_watchdog_is_fed_and_never_stopped(void **state)
{
	struct mock_machine *mock = mock_machine_new();
	struct watchdog watchdog;

	mock_machine_put("proc/1/comm", "systemd\n");
	mock_machine_link("proc/1/fd/3", "/dev/kmsg");
	mock_machine_link("proc/1/fd/9", "/dev/watchdog");
	mock_machine_put("sys/class/watchdog/watchdog0/nowayout", "1\n");
	assert_int_equal(watchdog_find(&watchdog, &mock->machine, &msg), 0);
	assert_string_equal(watchdog.holder_name, "systemd");
	assert_int_equal(watchdog_arm(&watchdog, &msg), 0);
	watchdog_feed(&watchdog);
	assert_int_equal(watchdog_disarm(&watchdog, &msg), 0);
	assert_string_equal(mock->log, "borrow 1 9; ");
	assert_int_equal(mock->n_fed, 1);

	mock_machine_put("sys/class/watchdog/watchdog0/state", "inactive\n");
	assert_int_equal(watchdog_arm(&watchdog, &msg), -EBUSY);
}

static void an_unfit_watchdog_is_passed_over(void **state)
{
	struct mock_machine *mock = mock_machine_new();
	struct watchdog watchdog;

	mock_machine_put("sys/class/watchdog/watchdog0/identity", "Software Watchdog\n");
	assert_int_equal(watchdog_find(&watchdog, &mock->machine, &msg), -ENODEV);
	assert_non_null(strstr(msg.text, "softdog"));
	mock_machine_put("dev/watchdog1", "");
	assert_int_equal(watchdog_find(&watchdog, &mock->machine, &msg), 0);
	assert_string_equal(watchdog.name, "watchdog1");
	mock_machine_put("sys/class/watchdog/watchdog1/nowayout", "1\n");
	assert_int_equal(watchdog_find(&watchdog, &mock->machine, &msg), -EBUSY);
	assert_string_equal(watchdog.name, "");
}

static void the_keeper_restarts_unless_it_is_dismissed(void **state)
{
	struct mock_machine *mock = mock_machine_new();
	struct keeper keeper;

	assert_int_equal(keeper_start(&keeper, &mock->machine, 600, &msg), 0);
	keeper_dismiss(&keeper);
	assert_string_equal(mock->log, "");

	/* Its parent sticks. */
	assert_int_equal(keeper_start(&keeper, &mock->machine, 600, &msg), 0);
	keeper_expect(&keeper, 0.01);
	waitpid(keeper.pid, NULL, 0);
	close(keeper.fd);
	assert_string_equal(mock->log, "restart; ");

	/* Its parent dies. */
	assert_int_equal(keeper_start(&keeper, &mock->machine, 600, &msg), 0);
	close(keeper.fd);
	waitpid(keeper.pid, NULL, 0);
	assert_string_equal(mock->log, "restart; restart; ");
}

static void a_fans_trip_point_is_no_limit(void **state)
{
	static const char *const files[][2] = {
		{ "type", "cpu-thermal" },	     { "temp", "70000" },
		{ "trip_point_0_type", "active" },   { "trip_point_0_temp", "55000" },
		{ "trip_point_1_type", "critical" }, { "trip_point_1_temp", "110000" },
		{ "trip_point_2_type", "passive" },  { "trip_point_2_temp", "85000" },
	};
	struct mock_machine *mock = mock_machine_new();

	assert_true(isinf(thermal_headroom_c(mock->root, &msg)));
	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		char *path = xasprintf("sys/class/thermal/thermal_zone3/%s", files[i][0]);

		mock_machine_put(path, files[i][1]);
		free(path);
	}
	assert_near(thermal_headroom_c(mock->root, &msg), 15, 1e-9);
	assert_string_equal(msg.text, "cpu-thermal is at 70 C, and its limit is 85 C");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(another_root_gets_no_real_calls),
		cmocka_unit_test(each_writable_file_system_is_held_once),
		cmocka_unit_test(storage_is_held_whole_or_not_at_all),
		cmocka_unit_test(a_covered_mount_is_reached_by_another_path),
		cmocka_unit_test(swap_on_storage_goes_off_and_comes_back),
		cmocka_unit_test(a_free_watchdog_is_left_as_it_was_found),
		cmocka_unit_test(systemds_watchdog_is_fed_and_never_stopped),
		cmocka_unit_test(an_unfit_watchdog_is_passed_over),
		cmocka_unit_test(the_keeper_restarts_unless_it_is_dismissed),
		cmocka_unit_test(a_fans_trip_point_is_no_limit),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
