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

static const struct passive *to_passive(const struct board *board)
{
	return (const struct passive *)board;
}

static double *condition(struct sample *sample, enum quantity quantity)
{
	return quantity == VOLTAGE ? &sample->voltage_v : &sample->temperature_c;
}

/* Looked up each time, since a driver that is bound again gets another number. */
static int sense(const struct passive *passive, enum quantity quantity, struct sample *sample,
		 struct diag *diag)
{
	const char *name = passive->sensors[quantity];
	struct sensor sensor;
	int err;

	if (!*name)
		return 0;
	err = sensor_find(&sensor, passive->root, quantity, name, diag);
	if (err)
		return err;
	if (quantity == VOLTAGE)
		sensor.unit *= passive->voltage_scale;
	return sensor_read(&sensor, condition(sample, quantity), diag);
}

static int vet(const struct passive *passive, struct sample *sample, struct diag *diag)
{
	bool any = false;

	for (size_t ring = 0; ring < passive->board.domain.layout.n_paths; ring++) {
		double mhz = sample->values[layout_path(ring)];

		if (mhz < MIN_RING_MHZ || mhz > MAX_RING_MHZ)
			return diag_fail(diag, -ERANGE, "%s: no ring runs at %g MHz%s",
					 passive->path, mhz,
					 passive->ring_unit_hz ? "; check ring_unit_hz" : "");
		any |= !isnan(mhz);
	}
	if (!any)
		return diag_fail(diag, -EIO, "%s: the measurement failed: no ring was counted",
				 passive->path);
	for (enum quantity quantity = 0; quantity < N_QUANTITIES; quantity++) {
		double value = *condition(sample, quantity);

		if (!isnan(value) && !quantity_is_plausible(quantity, value))
			return diag_fail(diag, -ERANGE, "%s: a %s of %g cannot be true",
					 passive->path, quantity_name(quantity), value);
	}
	return 0;
}

static int read_once(const struct passive *passive, struct sample *sample, struct diag *diag)
{
	double before_v;
	int err;

	sample_clear(sample);
	err = sense(passive, VOLTAGE, sample, diag);
	before_v = sample->voltage_v;
	if (!err)
		err = passive->count(passive, sample, diag) ?:
							      sense(passive, VOLTAGE, sample, diag);
	if (err)
		return err;
	if (fabs(sample->voltage_v - before_v) > STEADY_V)
		return diag_fail(diag, -EAGAIN, "%s moved during each of %d counts",
				 passive->sensors[VOLTAGE], MAX_TRIES);
	if (!isnan(before_v))
		sample->voltage_v = (sample->voltage_v + before_v) / 2;
	return sense(passive, TEMPERATURE, sample, diag) ?: vet(passive, sample, diag);
}

/* The governor may move the rail at any moment, and a lone bad reading is no news. */
static int passive_read(struct board *board, struct sample *sample, struct diag *diag)
{
	const struct passive *passive = to_passive(board);
	int err = read_once(passive, sample, diag);

	for (int i = 1; i < MAX_TRIES && (err == -EAGAIN || err == -ERANGE || err == -EIO); i++) {
		board_real_pause(board, RETRY_S);
		err = read_once(passive, sample, diag);
	}
	return err;
}

/* What is wrong with a sensor is for a reading to say. */
static int passive_status(struct board *board, struct board_status *status, struct diag *diag)
{
	const struct passive *passive = to_passive(board);
	struct sample now;

	sample_clear(&now);
	if (passive->glance)
		passive->glance(passive, &now);
	for (enum quantity quantity = 0; quantity < N_QUANTITIES; quantity++)
		if (sense(passive, quantity, &now, diag) ||
		    !quantity_is_plausible(quantity, *condition(&now, quantity)))
			*condition(&now, quantity) = NAN;
	*status = (struct board_status){
		.rail_uv = isnan(now.voltage_v) ? 0 : (int)lround(1e6 * now.voltage_v),
		.clock_khz = passive->cpu < 0 ? 0 : machine_clock_khz(passive->root, passive->cpu),
		.temperature_c = now.temperature_c,
	};
	memcpy(status->target_uv, board->domain.limits.stock_uv, sizeof(status->target_uv));
	return 0;
}

static void passive_close(struct board *board)
{
	free(board);
}

static const struct board_ops ops = {
	.uptime_s = board_real_uptime_s,
	.pause = board_real_pause,
	.status = passive_status,
	.read = passive_read,
	.close = passive_close,
};

const struct passive *passive_of(const struct board *board)
{
	return board->ops == &ops ? to_passive(board) : NULL;
}

struct passive *passive_new(const struct config *config, const char *name, const char *path)
{
	struct passive *passive = xcalloc(1, sizeof(*passive));
	struct domain *domain = &passive->board.domain;

	passive->board.ops = &ops;
	passive->cpu = -1;
	snprintf(passive->root, sizeof(passive->root), "%s", config->root);
	snprintf(passive->path, sizeof(passive->path), "%s%s", config->root, path);
	snprintf(domain->name, sizeof(domain->name), "%s", name);
	machine_name_chip(config->root, domain);
	domain->monitor = MONITOR_RINGS;
	sample_clear(&domain->fuses);
	return passive;
}

static bool guess(const struct passive *passive, enum quantity quantity, const char *patterns,
		  struct sensor *sensor)
{
	if (patterns && sensor_guess(sensor, passive->root, quantity, patterns))
		return true;
	if (quantity == TEMPERATURE)
		return sensor_guess(sensor, passive->root, quantity, USUAL_ZONES);
	return passive->cpu >= 0 && sensor_of_cpu(sensor, passive->root, passive->cpu);
}

static void choose_sensor(struct passive *passive, enum quantity quantity, const char *configured,
			  const char *patterns)
{
	char *name = passive->sensors[quantity];
	struct sensor sensor = { .cpu = -1 };
	struct diag ignored;

	if (*configured && strcmp(configured, "none") != 0) {
		snprintf(name, SENSOR_NAME_BYTES, "%s", configured);
		sensor_find(&sensor, passive->root, quantity, name, &ignored);
	} else if (!*configured && !passive->gives[quantity] &&
		   guess(passive, quantity, patterns, &sensor)) {
		memcpy(name, sensor.name, SENSOR_NAME_BYTES);
	}
	/* The OPPs that matter are those of the rail that the ring is on. */
	if (quantity == VOLTAGE && !passive->gives[VOLTAGE])
		passive->cpu = sensor.cpu;
}

void passive_add(struct boards *boards, struct passive *passive, const struct config *config,
		 const char *const patterns[N_QUANTITIES])
{
	const struct domain_config *settings = config_domain(config, passive->board.domain.name);

	if (boards->n == MAX_BOARDS) {
		free(passive);
		return;
	}
	choose_sensor(passive, TEMPERATURE, settings->temperature_sensor,
		      patterns ? patterns[TEMPERATURE] : NULL);
	choose_sensor(passive, VOLTAGE, settings->voltage_sensor,
		      patterns ? patterns[VOLTAGE] : NULL);
	passive->voltage_scale = settings->voltage_scale;
	if (passive->cpu >= 0)
		machine_opps(passive->root, passive->cpu, &passive->board.domain);
	boards->at[boards->n++] = &passive->board;
}

int passive_blame(const char *path, int err, struct diag *diag)
{
	if (err == -EACCES || err == -EPERM)
		return diag_fail(diag, -EACCES, "%s: permission denied; use sudo, or start vfcald",
				 path);
	return diag_fail(diag, err, "%s: %s", path, strerror(-err));
}

int passive_check_debugfs(const char *root, const char *directory, const char *bound,
			  const char *what, struct diag *diag)
{
	char *path = xasprintf("%s%s", root, directory);
	char *pattern = xasprintf("/sys/bus/platform/drivers/%s", bound);
	int err = access(path, R_OK | X_OK) ? -errno : 0;
	glob_t found;

	if (!machine_glob(&found, root, pattern))
		err = 0;
	else if (err == -ENOENT)
		diag_set(diag, "%s need debugfs; mount it on /sys/kernel/debug", what);
	else if (err)
		err = passive_blame(path, err, diag);
	globfree(&found);
	free(pattern);
	free(path);
	return err;
}
