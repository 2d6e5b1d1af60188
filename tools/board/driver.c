// SPDX-License-Identifier: GPL-2.0-only
#include "board/driver.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/util.h"
#include "board/block.h"
#include "board/sysfs.h"

#define LOCK_TRIES 100
#define LOCK_RETRY_S 0.02

struct driver {
	struct board board;
	char *directory;
	int ref_hz, gate_cycles;
	int lock_fd, state_fd;
};

static struct driver *to_driver(struct board *board)
{
	return (struct driver *)board;
}

static int get(struct board *board, const char *name, int *value)
{
	return sysfs_read_int(to_driver(board)->directory, name, value);
}

static int get_list(struct board *board, const char *name, int *values, size_t n)
{
	int found = sysfs_read_ints(to_driver(board)->directory, name, values, n);

	return found < 0 ? found : (size_t)found == n ? 0 : -EPROTO;
}

static int get_mhz(struct board *board, const char *name, size_t n, int gate_cycles, double *mhz)
{
	int counts[VFCAL_MAX_TV_RINGS], err = get_list(board, name, counts, n);

	for (size_t i = 0; !err && i < n; i++)
		mhz[i] = counts[i] * (to_driver(board)->ref_hz / 1e6) / gate_cycles;
	return err;
}

static int rail_v(struct board *board, double *voltage_v)
{
	int uv = 0, err = get(board, "rail_uv", &uv);

	*voltage_v = uv / 1e6;
	return err;
}

static int thermometer_c(struct board *board, double *temperature_c)
{
	/* The number of the hwmon device changes when the driver is bound again. */
	char *pattern = xasprintf("%s/hwmon/hwmon*", to_driver(board)->directory);
	int mc = 0, err = -ENODEV;
	glob_t found;

	if (!glob(pattern, 0, NULL, &found))
		err = sysfs_read_int(found.gl_pathv[0], "temp1_input", &mc);
	globfree(&found);
	free(pattern);
	*temperature_c = mc / 1e3;
	return err;
}

static int path_rings(struct board *board, double *mhz)
{
	return get_mhz(board, "path_counts", board->domain.layout.n_paths,
		       to_driver(board)->gate_cycles, mhz);
}

static int tv_rings(struct board *board, double *mhz)
{
	return get_mhz(board, "tv_counts", board->domain.layout.n_sensors * RINGS_PER_SENSOR,
		       to_driver(board)->gate_cycles, mhz);
}

static int line(struct board *board, unsigned int code, double *mhz)
{
	struct driver *driver = to_driver(board);
	int result[2], err;

	err = sysfs_write(driver->directory, "line_count", "%u", code) ?:
		      get_list(board, "line_count", result, 2);
	if (err)
		return err;
	*mhz = result[1] * (driver->ref_hz / 1e6) / driver->gate_cycles;
	/* The result names its question, in case another writer came between. */
	return result[0] == (int)code ? 0 : -EAGAIN;
}

static int self_test(struct board *board, unsigned int period_ps, unsigned int code, bool *passed)
{
	int result[3], err;

	err = sysfs_write(to_driver(board)->directory, "self_test", "%u %u", period_ps, code) ?:
		      get_list(board, "self_test", result, 3);
	if (err)
		return err;
	*passed = result[2];
	return result[0] == (int)period_ps && result[1] == (int)code ? 0 : -EAGAIN;
}

static int driver_read(struct board *board, struct sample *sample, struct diag *diag)
{
	static const struct block_ops ops = { rail_v,	thermometer_c, path_rings,
					      tv_rings, line,	       self_test };

	return block_read(board, &ops, sample, diag);
}

static int blame(struct board *board, int err, const char *doing, struct diag *diag)
{
	if (!err)
		return 0;
	if (err == -EACCES)
		return diag_fail(diag, err, "only root can %s; run this with sudo", doing);
	if (err == -ENOENT)
		return diag_fail(diag, -ENODEV, "the driver has left %s; load or bind it again",
				 board->domain.name);
	if (err == -ENODEV)
		return diag_fail(diag, err, "cannot %s: cpufreq has left the domain", doing);
	if (err == -EIO)
		return diag_fail(diag, err, "cannot %s: the regulator does not follow", doing);
	return diag_fail(diag, err, "cannot %s: %s", doing, strerror(-err));
}

static void drop(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

/* One sweep at a time. Only root can open this file, so only root can stand in the way. */
static int lock(struct driver *driver)
{
	driver->lock_fd = sysfs_open(driver->directory, "park", O_RDONLY);
	if (driver->lock_fd < 0)
		return driver->lock_fd;
	for (int i = 0; i < LOCK_TRIES; i++) {
		if (!flock(driver->lock_fd, LOCK_EX | LOCK_NB))
			return 0;
		board_real_pause(&driver->board, LOCK_RETRY_S);
	}
	drop(&driver->lock_fd);
	return -EBUSY;
}

static int hold_rail(struct driver *driver, int uv)
{
	int err = sysfs_write(driver->directory, "sweep_uv", "%d", uv);

	/* A plan above stock may have the rail past this point already. */
	return err == -ERANGE ? 0 : err;
}

static int driver_hold(struct board *board, int uv, struct diag *diag)
{
	struct driver *driver = to_driver(board);
	int err = 0;

	if (uv) {
		err = lock(driver) ?: sysfs_write(driver->directory, "park", "1");
		if (err)
			return blame(board, err, "measure", diag);
		return blame(board, hold_rail(driver, uv), "sweep the rail", diag);
	}
	if (driver->lock_fd >= 0)
		err = sysfs_write(driver->directory, "park", "0");
	drop(&driver->lock_fd);
	return blame(board, err, "end a sweep", diag);
}

static int driver_commit(struct board *board, const struct vfcal_plan *plan, struct diag *diag)
{
	char text[SYSFS_MAX_BYTES] = "stock";
	int err;

	if (plan->n_bands)
		vfcal_plan_format(text, sizeof(text), plan, board->domain.limits.n_opps);
	err = sysfs_write(to_driver(board)->directory, "plan", "%s", text);
	if (err == -EPERM)
		return diag_fail(diag, err,
				 "vfcal.off is on the kernel's command line; boot without it");
	return blame(board, err, "set the voltages", diag);
}

static int driver_cap_stock(struct board *board, int khz, struct diag *diag)
{
	int err = sysfs_write(to_driver(board)->directory, "stock_cap_khz", "%d", khz);

	return blame(board, err, "cap the frequency", diag);
}

/* Reading the descriptor that is watched arms it again. */
static int read_state(struct driver *driver, struct board_status *status)
{
	char text[32] = "";

	if (driver->state_fd < 0 || pread(driver->state_fd, text, sizeof(text) - 1, 0) < 0) {
		drop(&driver->state_fd);
		driver->state_fd = sysfs_open(driver->directory, "state", O_RDONLY);
		if (driver->state_fd < 0)
			return driver->state_fd;
		if (pread(driver->state_fd, text, sizeof(text) - 1, 0) < 0)
			return -ENOENT;
	}
	status->in_band = !strcmp(text, "plan\n");
	return 0;
}

static int read_plan(struct driver *driver, struct board_status *status)
{
	char text[SYSFS_MAX_BYTES];
	int err = sysfs_read(driver->directory, "plan", text, sizeof(text));

	if (err)
		return err;
	if (strcmp(text, "stock") != 0)
		return vfcal_plan_parse(&status->plan, text, &driver->board.domain.limits) ?
			       -EPROTO :
			       0;
	err = sysfs_read(driver->directory, "cause", text, sizeof(text));
	for (enum vfcal_cause cause = 0; cause < VFCAL_N_CAUSES; cause++)
		if (!strcmp(text, vfcal_cause_name(cause)))
			status->cause = cause;
	return err;
}

static int driver_status(struct board *board, struct board_status *status, struct diag *diag)
{
	const struct {
		const char *name;
		int *value;
	} numbers[] = {
		{ "rail_uv", &status->rail_uv },     { "rail_delays", &status->rail_delays },
		{ "clock_khz", &status->clock_khz }, { "lease_s", &status->lease_s },
		{ "cap_khz", &status->cap_khz },     { "stock_cap_khz", &status->stock_cap_khz },
	};
	struct driver *driver = to_driver(board);
	int err;

	*status = (struct board_status){};
	err = read_state(driver, status) ?: read_plan(driver, status);
	if (!err)
		err = get_list(board, "target_uv", status->target_uv, board->domain.limits.n_opps);
	for (size_t i = 0; !err && i < ARRAY_SIZE(numbers); i++)
		err = get(board, numbers[i].name, numbers[i].value);
	if (thermometer_c(board, &status->temperature_c))
		status->temperature_c = NAN;
	return blame(board, err == -ENODEV ? -ENOENT : err, "read the status", diag);
}

static int driver_watch_fd(struct board *board)
{
	return to_driver(board)->state_fd;
}

static void driver_close(struct board *board)
{
	struct driver *driver = to_driver(board);

	drop(&driver->lock_fd);
	drop(&driver->state_fd);
	free(driver->directory);
	free(driver);
}

static int read_fuses(struct board *board)
{
	struct domain *domain = &board->domain;
	const char *directory = to_driver(board)->directory;
	int counts[VFCAL_MAX_TV_RINGS], uv = 0, mc = 0, khz = 0, ps = 0, gate = 0, err;
	int n_paths = sysfs_read_ints(directory, "fuses/path_counts", counts, VFCAL_MAX_PATH_RINGS);
	int n_tv = sysfs_read_ints(directory, "fuses/tv_counts", counts, VFCAL_MAX_TV_RINGS);
	double *values = domain->fuses.values;

	if (n_paths < 0 || n_tv < 0)
		return -EPROTO;
	board_set_layout(board, n_paths, n_tv / RINGS_PER_SENSOR);
	sample_clear(&domain->fuses);
	err = get(board, "fuses/nominal_uv", &uv) | get(board, "fuses/nominal_mc", &mc) |
	      get(board, "fuses/fmax_khz", &khz) | get(board, "fuses/delay_ps", &ps) |
	      get(board, "fuses/gate_cycles", &gate) |
	      sysfs_read(directory, "fuses/chip_id", domain->chip_id, sizeof(domain->chip_id));
	if (err || gate <= 0)
		return -EPROTO;
	domain->fuses.voltage_v = uv / 1e6;
	domain->fuses.temperature_c = mc / 1e3;
	values[VALUE_FMAX] = khz / 1e3;
	values[VALUE_DELAY] = ps;
	return get_mhz(board, "fuses/path_counts", n_paths, gate, &values[layout_path(0)]) ?:
		       get_mhz(board, "fuses/tv_counts", n_tv, gate,
			       &values[layout_tv(&domain->layout, 0, 0)]);
}

static int describe(struct driver *driver)
{
	struct board *board = &driver->board;
	struct domain *domain = &board->domain;
	struct vfcal_limits *limits = &domain->limits;

	limits->n_opps = sysfs_read_ints(driver->directory, "opp_khz", domain->khz, VFCAL_MAX_OPPS);
	if (limits->n_opps <= 0 || get_list(board, "stock_uv", limits->stock_uv, limits->n_opps) ||
	    get_list(board, "opp_turbo", domain->turbo, limits->n_opps) ||
	    get(board, "floor_uv", &limits->floor_uv) ||
	    get(board, "ceiling_uv", &limits->ceiling_uv) ||
	    get(board, "rail_step_uv", &domain->rail_step_uv) ||
	    get(board, "ref_hz", &driver->ref_hz) ||
	    get(board, "gate_cycles", &driver->gate_cycles))
		return -EPROTO;
	return read_fuses(board);
}

static int add_device(struct boards *boards, const char *fuses_path, struct diag *diag)
{
	static const struct board_ops ops = {
		.uptime_s = board_real_uptime_s,
		.pause = board_real_pause,
		.status = driver_status,
		.read = driver_read,
		.hold = driver_hold,
		.commit = driver_commit,
		.cap_stock = driver_cap_stock,
		.watch_fd = driver_watch_fd,
		.close = driver_close,
	};
	struct driver *driver = xcalloc(1, sizeof(*driver));
	struct domain *domain = &driver->board.domain;

	*driver = (struct driver){ { &ops }, xstrdup(fuses_path), .lock_fd = -1, .state_fd = -1 };
	*strrchr(driver->directory, '/') = '\0';
	snprintf(domain->name, sizeof(domain->name), "%s", strrchr(driver->directory, '/') + 1);
	boards->at[boards->n++] = &driver->board;
	if (describe(driver))
		return diag_fail(
			diag, -EPROTO,
			"%s: cannot make sense of its files; use the module of this release",
			driver->directory);
	return 0;
}

int driver_find(struct boards *boards, struct diag *diag)
{
	glob_t found;
	int err = 0;

	if (access(DRIVER_DIRECTORY, F_OK))
		return diag_fail(
			diag, -ENODEV,
			"the vfcal module is not loaded; start vfcald, or try --device sim:CHIP");
	if (glob(DRIVER_DIRECTORY "/*/fuses", 0, NULL, &found))
		return diag_fail(
			diag, -ENODEV,
			"the vfcal driver found no monitor block that it can use; see dmesg");
	for (size_t i = 0; !err && i < found.gl_pathc && boards->n < MAX_BOARDS; i++)
		err = add_device(boards, found.gl_pathv[i], diag);
	globfree(&found);
	return err;
}
