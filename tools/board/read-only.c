// SPDX-License-Identifier: GPL-2.0-only
#include "board/read-only.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "board/platform.h"

#define MAX_TRIES 5
#define RETRY_S 0.02
/* Above the noise of a converter, and below the step of a regulator. */
#define STEADY_V 0.0045
#define MIN_RING_MHZ 1e-3
#define MAX_RING_MHZ 1e5
#define USUAL_ZONES "thermal:cpu?thermal thermal:soc?thermal thermal:cpu* hwmon:pvt/temp1"

static const struct read_only_board *to_read_only(const struct board *board)
{
	return (const struct read_only_board *)board;
}

static double *condition(struct sample *sample, enum quantity quantity)
{
	return quantity == VOLTAGE ? &sample->voltage_v : &sample->temperature_c;
}

/* Looked up each time, since a driver that is bound again gets another number. */
static int sense(const struct read_only_board *read_only, enum quantity quantity,
		 struct sample *sample, struct message *msg)
{
	const char *name = read_only->sensors[quantity];
	struct sensor sensor;
	int err;

	if (!*name)
		return 0;
	err = sensor_find(&sensor, read_only->root, quantity, name, msg);
	if (err)
		return err;
	if (quantity == VOLTAGE)
		sensor.unit *= read_only->voltage_scale;
	return sensor_read(&sensor, condition(sample, quantity), msg);
}

static int check_plausible(const struct read_only_board *read_only, struct sample *sample,
			   struct message *msg)
{
	bool any = false;

	for (size_t ring = 0; ring < read_only->board.domain.layout.n_paths; ring++) {
		double mhz = sample->values[layout_path(ring)];

		if (mhz < MIN_RING_MHZ || mhz > MAX_RING_MHZ)
			return message_fail(msg, -ERANGE, "%s: no ring runs at %g MHz%s",
					    read_only->path, mhz,
					    read_only->ring_unit_hz ? "; check ring_unit_hz" : "");
		any |= !isnan(mhz);
	}
	if (!any)
		return message_fail(msg, -EIO, "%s: the measurement failed: no ring was counted",
				    read_only->path);
	for (enum quantity quantity = 0; quantity < N_QUANTITIES; quantity++) {
		double value = *condition(sample, quantity);

		if (!isnan(value) && !quantity_is_plausible(quantity, value))
			return message_fail(msg, -ERANGE, "%s: a %s of %g cannot be true",
					    read_only->path, quantity_name(quantity), value);
	}
	return 0;
}

static int read_once(const struct read_only_board *read_only, struct sample *sample,
		     struct message *msg)
{
	double before_v;
	int err;

	sample_clear(sample);
	err = sense(read_only, VOLTAGE, sample, msg);
	before_v = sample->voltage_v;
	if (!err)
		err = read_only->count(read_only, sample, msg) ?:
			      sense(read_only, VOLTAGE, sample, msg);
	if (err)
		return err;
	if (fabs(sample->voltage_v - before_v) > STEADY_V)
		return message_fail(msg, -EAGAIN, "%s moved during each of %d counts",
				    read_only->sensors[VOLTAGE], MAX_TRIES);
	if (!isnan(before_v))
		sample->voltage_v = (sample->voltage_v + before_v) / 2;
	return sense(read_only, TEMPERATURE, sample, msg) ?:
							    check_plausible(read_only, sample, msg);
}

/* The governor may move the rail at any moment, and a lone bad reading is no news. */
static int read_only_read(struct board *board, struct sample *sample, struct message *msg)
{
	const struct read_only_board *read_only = to_read_only(board);
	int err = read_once(read_only, sample, msg);

	for (int i = 1; i < MAX_TRIES && (err == -EAGAIN || err == -ERANGE || err == -EIO); i++) {
		board_real_pause(board, RETRY_S);
		err = read_once(read_only, sample, msg);
	}
	return err;
}

/* What is wrong with a sensor is for a reading to say. */
static int read_only_status(struct board *board, struct board_status *status, struct message *msg)
{
	const struct read_only_board *read_only = to_read_only(board);
	struct sample now;

	sample_clear(&now);
	if (read_only->read_conditions)
		read_only->read_conditions(read_only, &now);
	for (enum quantity quantity = 0; quantity < N_QUANTITIES; quantity++)
		if (sense(read_only, quantity, &now, msg) ||
		    !quantity_is_plausible(quantity, *condition(&now, quantity)))
			*condition(&now, quantity) = NAN;
	*status = (struct board_status){
		.rail_uv = isnan(now.voltage_v) ? 0 : (int)lround(1e6 * now.voltage_v),
		.clock_khz = read_only->cpu < 0 ?
				     0 :
				     platform_clock_khz(read_only->root, read_only->cpu),
		.temperature_c = now.temperature_c,
	};
	memcpy(status->target_uv, board->domain.limits.stock_uv, sizeof(status->target_uv));
	return 0;
}

static void read_only_close(struct board *board)
{
	free(board);
}

static const struct board_ops ops = {
	.uptime_s = board_real_uptime_s,
	.pause = board_real_pause,
	.status = read_only_status,
	.read = read_only_read,
	.close = read_only_close,
};

const struct read_only_board *read_only_of(const struct board *board)
{
	return board->ops == &ops ? to_read_only(board) : NULL;
}

struct read_only_board *read_only_new(const struct config *config, const char *name,
				      const char *path)
{
	struct read_only_board *read_only = xcalloc(1, sizeof(*read_only));
	struct domain *domain = &read_only->board.domain;

	read_only->board.ops = &ops;
	read_only->cpu = -1;
	snprintf(read_only->root, sizeof(read_only->root), "%s", config->root);
	snprintf(read_only->path, sizeof(read_only->path), "%s%s", config->root, path);
	snprintf(domain->name, sizeof(domain->name), "%s", name);
	platform_name_chip(config->root, domain);
	domain->monitor = MONITOR_RINGS;
	sample_clear(&domain->fuses);
	return read_only;
}

static bool guess(const struct read_only_board *read_only, enum quantity quantity,
		  const char *patterns, struct sensor *sensor)
{
	if (patterns && sensor_guess(sensor, read_only->root, quantity, patterns))
		return true;
	if (quantity == TEMPERATURE)
		return sensor_guess(sensor, read_only->root, quantity, USUAL_ZONES);
	return read_only->cpu >= 0 && sensor_of_cpu(sensor, read_only->root, read_only->cpu);
}

static void choose_sensor(struct read_only_board *read_only, enum quantity quantity,
			  const char *configured, const char *patterns)
{
	char *name = read_only->sensors[quantity];
	struct sensor sensor = { .cpu = -1 };
	struct message ignored;

	if (*configured && strcmp(configured, "none") != 0) {
		snprintf(name, SENSOR_NAME_BYTES, "%s", configured);
		sensor_find(&sensor, read_only->root, quantity, name, &ignored);
	} else if (!*configured && !read_only->gives[quantity] &&
		   guess(read_only, quantity, patterns, &sensor)) {
		memcpy(name, sensor.name, SENSOR_NAME_BYTES);
	}
	/* The OPPs that matter are those of the rail that the ring is on. */
	if (quantity == VOLTAGE && !read_only->gives[VOLTAGE])
		read_only->cpu = sensor.cpu;
}

void read_only_add(struct boards *boards, struct read_only_board *read_only,
		   const struct config *config, const char *const patterns[N_QUANTITIES])
{
	const struct domain_config *settings = config_domain(config, read_only->board.domain.name);

	if (boards->n == MAX_BOARDS) {
		free(read_only);
		return;
	}
	choose_sensor(read_only, TEMPERATURE, settings->temperature_sensor,
		      patterns ? patterns[TEMPERATURE] : NULL);
	choose_sensor(read_only, VOLTAGE, settings->voltage_sensor,
		      patterns ? patterns[VOLTAGE] : NULL);
	read_only->voltage_scale = settings->voltage_scale;
	if (read_only->cpu >= 0)
		platform_opps(read_only->root, read_only->cpu, &read_only->board.domain);
	boards->at[boards->n++] = &read_only->board;
}

int read_only_open_error(const char *path, int err, struct message *msg)
{
	if (err == -EACCES || err == -EPERM)
		return message_fail(msg, -EACCES,
				    "%s: permission denied; use sudo, or start vfcald", path);
	return message_fail(msg, err, "%s: %s", path, strerror(-err));
}

int read_only_check_debugfs(const char *root, const char *directory, const char *bound,
			    const char *what, struct message *msg)
{
	char *path = xasprintf("%s%s", root, directory);
	char *pattern = xasprintf("/sys/bus/platform/drivers/%s", bound);
	int err = access(path, R_OK | X_OK) ? -errno : 0;
	glob_t found;

	if (!platform_glob(&found, root, pattern))
		err = 0;
	else if (err == -ENOENT)
		message_set(msg, "%s need debugfs; mount it on /sys/kernel/debug", what);
	else if (err)
		err = read_only_open_error(path, err, msg);
	globfree(&found);
	free(pattern);
	free(path);
	return err;
}
