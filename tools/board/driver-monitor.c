// SPDX-License-Identifier: GPL-2.0-only
#include "board/driver-monitor.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "board/monitor-block.h"
#include "board/platform.h"
#include "board/read-only.h"
#include "board/sensor.h"

static int get_mhz(struct board *board, const char *name, size_t n, int gate_cycles, double *mhz)
{
	int counts[VFCAL_MAX_TV_RINGS], err = driver_get_list(board, name, counts, n);

	for (size_t i = 0; !err && i < n; i++)
		mhz[i] = counts[i] * (to_driver(board)->ref_hz / 1e6) / gate_cycles;
	return err;
}

static int read_sensor(const struct driver *driver, enum quantity quantity, const char *name,
		       double *value)
{
	struct sensor sensor;
	struct message ignored;
	int err;

	*value = NAN;
	if (!*name || !strcmp(name, "none"))
		return 0;
	err = sensor_find(&sensor, driver->root, quantity, name, &ignored);
	if (err)
		return err;
	if (quantity == VOLTAGE)
		sensor.unit *= driver->settings.voltage_scale;
	return sensor_read(&sensor, value, &ignored);
}

/* The number of the hwmon device changes when the driver is bound again. */
static int read_hwmon(const struct driver *driver, const char *name, double *value)
{
	int thousandths = 0, err = -ENODEV;
	glob_t found;

	if (platform_glob(&found, driver->directory, "/hwmon/hwmon*"))
		err = sysfs_read_int(found.gl_pathv[0], name, &thousandths);
	globfree(&found);
	*value = thousandths / 1e3;
	return err;
}

int driver_rail_v(struct board *board, double *voltage_v)
{
	const struct driver *driver = to_driver(board);
	int uv = 0, err;

	if (!driver->has_rail)
		return read_sensor(driver, VOLTAGE, driver->settings.voltage_sensor, voltage_v);
	err = driver_get(board, "rail_uv", &uv);
	*voltage_v = uv / 1e6;
	/* A monitor with no CPUs shows its supply in hwmon alone. */
	return err == -ENOENT ? read_hwmon(driver, "in0_input", voltage_v) : err;
}

int driver_thermometer_c(struct board *board, double *temperature_c)
{
	const struct driver *driver = to_driver(board);

	if (driver->has_thermometer)
		return read_hwmon(driver, "temp1_input", temperature_c);
	return read_sensor(driver, TEMPERATURE, driver->settings.temperature_sensor, temperature_c);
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
		      driver_get_list(board, "line_count", result, 2);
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
		      driver_get_list(board, "self_test", result, 3);
	if (err)
		return err;
	*passed = result[2];
	return result[0] == (int)period_ps && result[1] == (int)code ? 0 : -EAGAIN;
}

/*
 * Where nothing holds the rail, a governor may move it and move it back within one reading. The
 * chip would then seem faster than it is, and an overlay could rest on that.
 */
static unsigned long free_clock_changes(struct board *board)
{
	const char *cpus = board->domain.cpus;

	if (board->ops->hold || board->domain.monitor != MONITOR_BLOCK)
		return 0;
	return platform_clock_changes(to_driver(board)->root,
				      *cpus ? (int)strtol(cpus, NULL, 10) : -1);
}

/*
 * Another consumer can do the same to a rail that is held. A vendor's ring on a rail that is not
 * held steers nothing, and is read as it comes.
 */
static int rail_changes(struct board *board)
{
	int changes = 0;

	if (board->ops->hold || board->domain.monitor == MONITOR_BLOCK)
		driver_get(board, "rail_changes", &changes);
	return changes;
}

/* The conditions are the domain's own, which its plans go by. */
static int read_lent_ring(struct board *board, struct sample *sample, struct message *msg)
{
	struct board *ring = &to_driver(board)->lent_ring->board;
	double before_v;
	int err;

	if (driver_rail_v(board, &before_v))
		return message_fail(msg, -EIO, "cannot read the rail");
	err = ring->ops->read(ring, sample, msg);
	if (err)
		return err;
	if (driver_rail_v(board, &sample->voltage_v) ||
	    driver_thermometer_c(board, &sample->temperature_c))
		return message_fail(msg, -EIO, "cannot read the rail or the thermometer");
	if (fabs(sample->voltage_v - before_v) > BOARD_RAIL_ROUNDING_V)
		return message_fail(msg, -EAGAIN, BOARD_RAIL_MOVES);
	return 0;
}

int driver_read(struct board *board, struct sample *sample, struct message *msg)
{
	static const struct block_ops ops = { driver_rail_v, driver_thermometer_c,
					      path_rings,    tv_rings,
					      line,	     self_test };
	unsigned long clock_before = free_clock_changes(board);
	int rail_before = rail_changes(board);
	int err = to_driver(board)->lent_ring ? read_lent_ring(board, sample, msg) :
						block_read(board, &ops, sample, msg);

	if (free_clock_changes(board) != clock_before)
		return message_fail(
			msg, -EAGAIN,
			"the clock keeps changing during measurements; the performance governor holds it still");
	if (rail_changes(board) != rail_before)
		return message_fail(msg, -EAGAIN, BOARD_RAIL_MOVES);
	return err;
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
	err = driver_get(board, "fuses/nominal_uv", &uv) |
	      driver_get(board, "fuses/nominal_mc", &mc) |
	      driver_get(board, "fuses/fmax_khz", &khz) | driver_get(board, "fuses/delay_ps", &ps) |
	      driver_get(board, "fuses/gate_cycles", &gate) |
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

static bool has_file(struct board *board, const char *pattern)
{
	glob_t found;
	bool has = platform_glob(&found, to_driver(board)->directory, pattern);

	globfree(&found);
	return has;
}

/* With no fuses to list them. */
static int count_rings(struct board *board)
{
	int n[2], err = driver_get_list(board, "rings", n, ARRAY_SIZE(n));

	if (err)
		return err;
	if (n[0] < 0 || n[0] > VFCAL_MAX_PATH_RINGS || n[1] < 0 || n[1] > VFCAL_MAX_TV_RINGS)
		return -EPROTO;
	board_set_layout(board, n[0], n[1] / RINGS_PER_SENSOR);
	return 0;
}

int driver_describe_monitor(struct board *board)
{
	struct driver *driver = to_driver(board);
	struct domain *domain = &board->domain;
	char kind[16], thermometer[32];
	int uv;

	/* A module that does not say has a whole block. */
	if (!sysfs_read(driver->directory, "monitor", kind, sizeof(kind)) &&
	    strcmp(kind, "block") != 0)
		domain->monitor = strcmp(kind, "none") != 0 ? MONITOR_RINGS : MONITOR_NONE;
	sysfs_read(driver->directory, "thermometer", thermometer, sizeof(thermometer));
	driver->has_thermometer = strcmp(thermometer, "none") != 0;
	driver->has_rail = !driver_get(board, "rail_uv", &uv) ||
			   has_file(board, "/hwmon/hwmon*/in0_input");
	domain->lacks_self_test = !has_file(board, "/self_test");
	sample_clear(&domain->fuses);
	platform_name_chip(driver->root, domain);
	if (domain->monitor == MONITOR_NONE)
		return 0;
	if (driver_get(board, "ref_hz", &driver->ref_hz) ||
	    driver_get(board, "gate_cycles", &driver->gate_cycles) || driver->gate_cycles <= 0)
		return -EPROTO;
	return has_file(board, "/fuses") ? read_fuses(board) : count_rings(board);
}
