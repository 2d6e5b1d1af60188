// SPDX-License-Identifier: GPL-2.0-only
#include "board/vfcal-sysfs.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/file.h"
#include "base/util.h"
#include "board/driver-monitor.h"
#include "board/platform.h"
#include "board/sweep.h"

/* The driver lets a holder keep the domain parked for this long. */
#define LOCK_PATIENCE_S 5
/* A holder lets go only for the pause between two points of its sweep. */
#define LOCK_RETRY_S (SWEEP_PAUSE_S / 2)

static int describe_error(struct board *board, int err, const char *doing, struct message *msg)
{
	if (!err)
		return 0;
	if (err == -EACCES)
		return message_fail(msg, err, "only root can %s; run this with sudo", doing);
	if (err == -ENOENT)
		return message_fail(msg, -ENODEV, "the driver has left %s; load or bind it again",
				    board->domain.name);
	if (err == -ENODEV)
		return message_fail(msg, err, "cannot %s: cpufreq has left the domain", doing);
	if (err == -EOPNOTSUPP)
		return message_fail(msg, err, "cannot %s: the driver has refused the domain",
				    doing);
	if (err == -EIO)
		return message_fail(msg, err, "cannot %s: the regulator does not follow", doing);
	return message_fail(msg, err, "cannot %s: %s", doing, strerror(-err));
}

/* One sweep at a time. Only root can open this file, so only root can stand in the way. */
static int lock(struct driver *driver)
{
	double ends_s = board_real_uptime_s(&driver->board) + LOCK_PATIENCE_S;

	driver->lock_fd = sysfs_open(driver->directory, "park", O_RDONLY);
	if (driver->lock_fd < 0)
		return driver->lock_fd;
	while (board_real_uptime_s(&driver->board) < ends_s) {
		if (!flock(driver->lock_fd, LOCK_EX | LOCK_NB))
			return 0;
		board_real_pause(&driver->board, LOCK_RETRY_S);
	}
	file_close_fd(&driver->lock_fd);
	return -EBUSY;
}

static int hold_rail(struct driver *driver, int uv)
{
	int err = sysfs_write(driver->directory, "sweep_uv", "%d", uv);

	/* A plan above stock may have the rail past this point already. */
	return err == -ERANGE ? 0 : err;
}

static int driver_hold(struct board *board, int uv, struct message *msg)
{
	struct driver *driver = to_driver(board);
	int err = 0;

	if (uv) {
		err = lock(driver) ?: sysfs_write(driver->directory, "park", "1");
		if (err)
			return describe_error(board, err, "measure", msg);
		return describe_error(board, hold_rail(driver, uv), "sweep the rail", msg);
	}
	if (driver->lock_fd >= 0)
		err = sysfs_write(driver->directory, "park", "0");
	file_close_fd(&driver->lock_fd);
	return describe_error(board, err, "end a sweep", msg);
}

static int driver_commit(struct board *board, const struct vfcal_plan *plan, struct message *msg)
{
	char text[SYSFS_MAX_BYTES] = "stock";
	int err;

	if (plan->n_bands)
		vfcal_plan_format(text, sizeof(text), plan, board->domain.limits.n_opps);
	err = sysfs_write(to_driver(board)->directory, "plan", "%s", text);
	if (err == -EPERM)
		return message_fail(msg, err,
				    "vfcal.off is on the kernel's command line; boot without it");
	return describe_error(board, err, "set the voltages", msg);
}

static int driver_cap_stock(struct board *board, int khz, struct message *msg)
{
	int err = sysfs_write(to_driver(board)->directory, "stock_cap_khz", "%d", khz);

	return describe_error(board, err, "cap the frequency", msg);
}

/* Reading the descriptor that is watched arms it again. */
static int read_state(struct driver *driver, struct board_status *status)
{
	char text[32] = "";

	if (driver->state_fd < 0 || pread(driver->state_fd, text, sizeof(text) - 1, 0) < 0) {
		file_close_fd(&driver->state_fd);
		driver->state_fd = sysfs_open(driver->directory, "state", O_RDONLY);
		if (driver->state_fd < 0)
			return driver->state_fd;
		if (pread(driver->state_fd, text, sizeof(text) - 1, 0) < 0)
			return -ENOENT;
	}
	status->in_band = !strcmp(text, "plan\n");
	return 0;
}

static int read_cause(struct driver *driver, struct board_status *status)
{
	char text[32];
	int err = sysfs_read(driver->directory, "cause", text, sizeof(text));

	for (enum vfcal_cause cause = 0; cause < VFCAL_N_CAUSES; cause++)
		if (!strcmp(text, vfcal_cause_name(cause)))
			status->cause = cause;
	return err;
}

static int read_plan(struct driver *driver, struct board_status *status)
{
	char text[SYSFS_MAX_BYTES];
	int err = sysfs_read(driver->directory, "plan", text, sizeof(text));

	if (err)
		return err;
	if (!strcmp(text, "stock"))
		return read_cause(driver, status);
	return vfcal_plan_parse(&status->plan, text, &driver->board.domain.limits) ? -EPROTO : 0;
}

/* A module that has no such file binds only what it can steer. */
static bool is_steerable(struct board *board)
{
	int steerable = 1;

	driver_get(board, "steerable", &steerable);
	return steerable;
}

static void read_refusal(struct driver *driver, struct message *refusal)
{
	char text[sizeof(refusal->text)];

	if (!is_steerable(&driver->board)) {
		sysfs_read(driver->directory, "refusal", text, sizeof(text));
		message_set(refusal, "%s", *text ? text : "the driver gives no cause; see dmesg");
	} else if (driver->root[0]) {
		message_set(refusal, "under another root than /, a device is only read");
	} else if (!driver->was_steerable) {
		message_set(refusal, "the driver has only now taken the domain; restart vfcald");
	}
}

static int read_steering(struct driver *driver, struct board_status *status)
{
	const struct {
		const char *name;
		int *value;
	} numbers[] = {
		{ "rail_uv", &status->rail_uv },     { "rail_delays", &status->rail_delays },
		{ "clock_khz", &status->clock_khz }, { "lease_s", &status->lease_s },
		{ "cap_khz", &status->cap_khz },     { "stock_cap_khz", &status->stock_cap_khz },
	};
	struct board *board = &driver->board;
	int err = read_state(driver, status) ?: read_plan(driver, status);

	if (!err)
		err = driver_get_list(board, "target_uv", status->target_uv,
				      board->domain.limits.n_opps);
	for (size_t i = 0; !err && i < ARRAY_SIZE(numbers); i++)
		err = driver_get(board, numbers[i].name, numbers[i].value);
	sysfs_read(driver->directory, "rail_check", status->rail_check, sizeof(status->rail_check));
	return err;
}

/* A domain that is refused is at stock, and shows what it can. */
static int read_refused(struct driver *driver, struct board_status *status)
{
	struct board *board = &driver->board;
	double rail_v;

	/* Nothing reads it any more, so it would stay ready for ever. */
	file_close_fd(&driver->state_fd);
	read_cause(driver, status);
	memcpy(status->target_uv, board->domain.limits.stock_uv, sizeof(status->target_uv));
	driver_get(board, "clock_khz", &status->clock_khz);
	driver_get(board, "cap_khz", &status->cap_khz);
	driver_get(board, "stock_cap_khz", &status->stock_cap_khz);
	if (!driver_rail_v(board, &rail_v) && !isnan(rail_v))
		status->rail_uv = (int)lround(1e6 * rail_v);
	return access(driver->directory, F_OK) ? -ENOENT : 0;
}

static void set_ops(struct board *board, bool steers);

static int driver_status(struct board *board, struct board_status *status, struct message *msg)
{
	struct driver *driver = to_driver(board);
	int err;

	*status = (struct board_status){};
	read_refusal(driver, &status->refusal);
	err = status->refusal.text[0] ? read_refused(driver, status) :
					read_steering(driver, status);
	if (!err)
		set_ops(board, !status->refusal.text[0]);
	if (driver_thermometer_c(board, &status->temperature_c))
		status->temperature_c = NAN;
	return describe_error(board, err == -ENODEV ? -ENOENT : err, "read the status", msg);
}

static int driver_watch_fd(struct board *board)
{
	return to_driver(board)->state_fd;
}

static void driver_close(struct board *board)
{
	struct driver *driver = to_driver(board);

	file_close_fd(&driver->lock_fd);
	file_close_fd(&driver->state_fd);
	free(driver->lent_ring);
	free(driver->directory);
	free(driver);
}

#define READING_OPS                                                                          \
	.uptime_s = board_real_uptime_s, .pause = board_real_pause, .status = driver_status, \
	.read = driver_read, .watch_fd = driver_watch_fd, .close = driver_close

static void set_ops(struct board *board, bool steers)
{
	static const struct board_ops reading = { READING_OPS };
	static const struct board_ops steering = { READING_OPS, .hold = driver_hold,
						   .commit = driver_commit,
						   .cap_stock = driver_cap_stock };

	board->ops = steers ? &steering : &reading;
}

static int read_voltages(struct driver *driver)
{
	struct vfcal_voltages *voltages = &driver->board.domain.limits.voltages;
	int numbers[3 * VFCAL_MAX_RANGES], step_uv = 0;
	int n = sysfs_read_ints(driver->directory, "rail_voltages_uv", numbers,
				ARRAY_SIZE(numbers));

	if (n == -ENOENT) {
		n = driver_get(&driver->board, "rail_step_uv", &step_uv);
		board_set_rail_step(&driver->board, step_uv);
		return n;
	}
	if (n < 0 || n % 3)
		return -EPROTO;
	for (const int *at = numbers; at < numbers + n; at += 3) {
		if (at[0] < 0 || at[1] < at[0] || at[2] < 1)
			return -EPROTO;
		voltages->ranges[voltages->n_ranges++] = (struct vfcal_range){ at[0], at[1],
									       at[2] };
	}
	return 0;
}

static int read_limits(struct driver *driver)
{
	struct board *board = &driver->board;
	struct domain *domain = &board->domain;
	struct vfcal_limits *limits = &domain->limits;
	int n = sysfs_read_ints(driver->directory, "opp_khz", domain->khz, VFCAL_MAX_OPPS);

	if (n <= 0 || !driver->has_rail ||
	    driver_get_list(board, "stock_uv", limits->stock_uv, n) ||
	    driver_get_list(board, "opp_turbo", domain->turbo, n) ||
	    driver_get(board, "floor_uv", &limits->floor_uv) ||
	    driver_get(board, "ceiling_uv", &limits->ceiling_uv))
		return -EPROTO;
	for (int opp = 0; opp < n; opp++)
		if (limits->stock_uv[opp] <= 0)
			return -EPROTO;
	limits->n_opps = n;
	return read_voltages(driver);
}

static int describe(struct driver *driver)
{
	struct board *board = &driver->board;
	struct domain *domain = &board->domain;
	int err = driver_describe_monitor(board);

	if (err)
		return err;
	sysfs_read(driver->directory, "cpus", domain->cpus, sizeof(domain->cpus));
	driver->was_steerable = is_steerable(board);
	set_ops(board, driver->was_steerable && !driver->root[0]);
	err = read_limits(driver);
	if (!err || driver->was_steerable)
		return err;
	/* The monitor works without them. */
	domain->limits = (struct vfcal_limits){};
	return 0;
}

static void add_device(struct boards *boards, const struct config *config, const char *directory)
{
	struct driver *driver = xcalloc(1, sizeof(*driver));
	struct domain *domain = &driver->board.domain;

	driver->directory = xstrdup(directory);
	driver->lock_fd = -1;
	driver->state_fd = -1;
	memcpy(driver->root, config->root, sizeof(driver->root));
	snprintf(domain->name, sizeof(domain->name), "%s", strrchr(directory, '/') + 1);
	driver->settings = *config_domain(config, domain->name);
	if (boards->n == MAX_BOARDS) {
		message_set(&boards->trouble, "%s is left out: at most %d domains are served",
			    domain->name, MAX_BOARDS);
	} else if (describe(driver)) {
		message_set(&boards->trouble,
			    "%s: cannot make sense of its files; use the module of this release",
			    directory);
	} else {
		boards->at[boards->n++] = &driver->board;
		return;
	}
	driver_close(&driver->board);
}

/* Beside its devices, the driver's directory has files, and a link to the module. */
static bool is_device(const char *path)
{
	char text[32];

	return sysfs_read(path, "monitor", text, sizeof(text)) == 0 ||
	       sysfs_read(path, "state", text, sizeof(text)) == 0;
}

int driver_find(struct boards *boards, const struct config *config, struct message *msg)
{
	size_t n_before = boards->n;
	glob_t found;
	bool loaded = platform_glob(&found, config->root, DRIVER_DIRECTORY "/*");

	for (size_t i = 0; i < found.gl_pathc; i++)
		if (is_device(found.gl_pathv[i]))
			add_device(boards, config, found.gl_pathv[i]);
	globfree(&found);
	if (boards->n > n_before)
		return 0;
	if (boards->trouble.text[0])
		return message_fail(msg, -EPROTO, "%s", boards->trouble.text);
	if (!loaded)
		return message_fail(
			msg, -ENODEV,
			"the vfcal module is not loaded; start vfcald, or try --device sim:CHIP");
	return message_fail(msg, -ENODEV,
			    "the vfcal driver found no monitor block that it can use; see dmesg");
}
