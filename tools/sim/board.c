// SPDX-License-Identifier: GPL-2.0-only
/* Present the simulator through the interface of a board. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "board/monitor-block.h"
#include "sim/monitor.h"
#include "sim/opp-file.h"

#define TIMEOUT_S 1.0
#define DEFAULT_NOMINAL_MC 40000

static struct sim *to_sim(struct board *board)
{
	return (struct sim *)board;
}

static int run_command(struct board *board, uint32_t command, uint32_t select, uint32_t period,
		       uint32_t *result)
{
	struct sim *sim = to_sim(board);
	int err = sim_monitor_run(sim, command, select, period, false, result);

	sim_wait(sim, err == -ETIMEDOUT ? TIMEOUT_S : 0);
	return err;
}

static int count(struct board *board, uint32_t command, uint32_t select, double *mhz)
{
	uint32_t result;
	int err = run_command(board, command, select, 0, &result);

	*mhz = sim_monitor_mhz(result);
	return err;
}

static int count_rings(struct board *board, uint32_t command, size_t n, double *mhz)
{
	int err = 0;

	for (size_t i = 0; !err && i < n; i++)
		err = count(board, command, i, &mhz[i]);
	return err;
}

static int path_rings(struct board *board, double *mhz)
{
	return count_rings(board, VFCAL_CMD_PATH_RING, board->domain.layout.n_paths, mhz);
}

static int tv_rings(struct board *board, double *mhz)
{
	return count_rings(board, VFCAL_CMD_TV_RING,
			   board->domain.layout.n_sensors * RINGS_PER_SENSOR, mhz);
}

static int line(struct board *board, unsigned int code, double *mhz)
{
	return count(board, VFCAL_CMD_LINE_RING, code, mhz);
}

static int self_test(struct board *board, unsigned int period_ps, unsigned int code, bool *passed)
{
	uint32_t result;
	int err = run_command(board, VFCAL_CMD_SELF_TEST, code, period_ps / VFCAL_PERIOD_STEP_PS,
			      &result);

	*passed = result;
	return err;
}

static int rail_v(struct board *board, double *voltage_v)
{
	*voltage_v = sim_rail_uv(to_sim(board)) / 1e6;
	return 0;
}

static int thermometer_c(struct board *board, double *temperature_c)
{
	int temp_mc, err = sim_monitor_read_temp(to_sim(board), &temp_mc);

	*temperature_c = temp_mc / 1e3;
	return err;
}

static int read_ring(struct board *board, struct sample *sample, struct message *msg)
{
	double mhz = sim_monitor_mhz(sim_monitor_count_ring(to_sim(board)));

	rail_v(board, &sample->voltage_v);
	sample->values[layout_path(0)] = mhz;
	if (thermometer_c(board, &sample->temperature_c))
		return message_fail(msg, -EIO, "cannot read the thermometer");
	return mhz ? 0 : message_fail(msg, -EIO, "the ring does not run");
}

static int board_read(struct board *board, struct sample *sample, struct message *msg)
{
	static const struct block_ops ops = { rail_v,	thermometer_c, path_rings,
					      tv_rings, line,	       self_test };

	if (board->domain.monitor != MONITOR_BLOCK)
		return read_ring(board, sample, msg);
	return block_read(board, &ops, sample, msg);
}

static double board_uptime_s(struct board *board)
{
	struct sim *sim = to_sim(board);
	double real_s;

	if (!sim->real_start_s)
		return sim_now_s(sim);
	real_s = board_real_uptime_s(board);
	sim_wait(sim, real_s - sim->real_start_s - sim_now_s(sim));
	return real_s;
}

static void board_pause(struct board *board, double span_s)
{
	sim_wait(to_sim(board), span_s);
}

static int board_status(struct board *board, struct board_status *status, struct message *msg)
{
	struct sim *sim = to_sim(board);
	const struct vfcal_supervisor *supervisor = &sim->supervisor;
	const struct vfcal_lease *lease = &supervisor->lease;

	board_uptime_s(board);
	*status = (struct board_status){
		.plan = lease->plan,
		.cause = supervisor->cause,
		.in_band = lease->band != VFCAL_NO_BAND,
		.cap_khz = supervisor->cap_khz,
		.stock_cap_khz = supervisor->stock_cap_khz,
		.rail_uv = sim_rail_uv(sim),
		.clock_khz = board->domain.khz[sim->cpufreq.opp],
		.rail_delays = supervisor->rail.delays,
	};
	snprintf(status->rail_check, sizeof(status->rail_check), "%s",
		 board->domain.monitor == MONITOR_NONE ? "none" : "ring");
	if (status->plan.n_bands)
		status->lease_s = (int)fmax(0, ceil((double)lease->ends_ms / 1e3 - sim_now_s(sim)));
	memcpy(status->target_uv, supervisor->need_uv, sizeof(status->target_uv));
	if (thermometer_c(board, &status->temperature_c))
		status->temperature_c = NAN;
	sim->changed = false;
	return 0;
}

/* The end of each call of the supervisor. */
static int conclude(struct sim *sim, int err, const char *doing, struct message *msg)
{
	sim_schedule(sim);
	if (!err)
		return 0;
	return message_fail(msg, err, "cannot %s: %s", doing,
			    err == -EIO ? "the regulator does not follow" : strerror(-err));
}

static int board_hold(struct board *board, int uv, struct message *msg)
{
	struct sim *sim = to_sim(board);
	int err;

	if (!sim->supervisor.parked)
		sim->parked_s = sim_now_s(sim);
	err = vfcal_park(&sim->supervisor, uv);
	if (!err && uv)
		err = vfcal_sweep(&sim->supervisor, uv);
	sim->longest_park_s = fmax(sim->longest_park_s, sim_now_s(sim) - sim->parked_s);
	/* A plan above stock may have the rail past this point already. */
	return conclude(sim, err == -ERANGE ? 0 : err, "sweep the rail", msg);
}

static int board_commit(struct board *board, const struct vfcal_plan *plan, struct message *msg)
{
	struct sim *sim = to_sim(board);
	int err;

	if (!plan->n_bands)
		err = vfcal_revert(&sim->supervisor);
	else if (vfcal_plan_check(plan, &board->domain.limits))
		err = -EINVAL;
	else
		err = vfcal_commit(&sim->supervisor, plan);
	return conclude(sim, err, "set the voltages", msg);
}

static int board_cap_stock(struct board *board, int khz, struct message *msg)
{
	struct sim *sim = to_sim(board);

	return conclude(sim, vfcal_cap_stock(&sim->supervisor, khz), "cap the frequency", msg);
}

static void board_close(struct board *board)
{
	chip_free(to_sim(board)->chip);
	free(board);
}

/* Even steps from the floor, up to the first that reaches the ceiling. */
static struct vfcal_voltages regulator_voltages(const struct vfcal_limits *limits)
{
	int n_steps = (limits->ceiling_uv - limits->floor_uv - 1) / DIE_RAIL_STEP_UV + 1;
	int last_uv = limits->floor_uv + n_steps * DIE_RAIL_STEP_UV;

	return (struct vfcal_voltages){ 1, { { limits->floor_uv, last_uv, DIE_RAIL_STEP_UV } } };
}

static void add_block(struct sim *sim, const struct sim_setup *setup)
{
	const struct vfcal_limits *limits = &sim->board.domain.limits;
	struct regmodel_options options = { setup->seed, limits->stock_uv[limits->n_opps / 2],
					    DEFAULT_NOMINAL_MC, .self_test = true,
					    .fuses = !setup->no_fuses };

	if (!isnan(setup->nominal_v) && !isnan(setup->nominal_c)) {
		options.nominal_uv = (uint32_t)lround(setup->nominal_v * 1e6);
		options.nominal_mc = (int32_t)lround(setup->nominal_c * 1e3);
	}
	regmodel_init(&sim->regmodel, &sim->die, &options);
	sim->block = &sim->regmodel.block;
}

static int find_ring(struct sim *sim, const struct sim_setup *setup, struct message *msg)
{
	const struct layout *layout = chip_layout(sim->chip);
	size_t length = strlen(setup->ring);

	for (sim->ring = layout_path(0); sim->ring < layout_size(layout); sim->ring++) {
		struct value_name name = layout_name(layout, sim->ring);

		if (!strncasecmp(name.text, setup->ring, length) &&
		    (!name.text[length] || !strcmp(name.text + length, "_mhz")))
			return 0;
	}
	return message_fail(msg, -EINVAL,
			    "%s: no ring is called '%s'; give a column such as ro_tv0a_mhz",
			    setup->chip_path, setup->ring);
}

static void remove_block(struct sim *sim, const struct sim_setup *setup)
{
	sim->board.domain.monitor = setup->ring ? MONITOR_RINGS : MONITOR_NONE;
	sim->board.domain.lacks_self_test = true;
	sample_clear(&sim->board.domain.fuses);
	board_set_layout(&sim->board, setup->ring ? 1 : 0, 0);
	instruments_init(&sim->instruments, &sim->die, setup->seed);
}

static void power_on(struct sim *sim, const struct sim_setup *setup)
{
	struct domain *domain = &sim->board.domain;

	snprintf(domain->name, sizeof(domain->name), "sim");
	domain->limits.voltages = regulator_voltages(&domain->limits);
	sim->first_age_years = setup->age_years;
	sim->real_start_s = setup->real_time ? board_real_uptime_s(&sim->board) : 0;
	sim->die = (struct die){
		.chip = sim->chip,
		.temperature_c = { .target = setup->temperature_c, .per_s = DIE_DEFAULT_C_PER_S },
		.regulator_v.target = domain->limits.stock_uv[0] / 1e6,
		.rail_error_v = setup->rail_error_v,
		.age_years = setup->age_years,
		.clock_mhz = domain->khz[0] / 1e3,
	};
	die_start(&sim->die);
	add_block(sim, setup);
	sim_monitor_probe(sim);
	if (setup->no_monitor || setup->ring)
		remove_block(sim, setup);
	sim_boot(sim);
}

int sim_open(struct sim **out, const struct sim_setup *setup, struct message *msg)
{
	static const struct board_ops ops = {
		.uptime_s = board_uptime_s,
		.pause = board_pause,
		.status = board_status,
		.read = board_read,
		.hold = board_hold,
		.commit = board_commit,
		.cap_stock = board_cap_stock,
		.close = board_close,
	};
	struct sim *sim = xcalloc(1, sizeof(*sim));
	int err;

	sim->board.ops = &ops;
	sim->board.simulated = true;
	err = chip_load(&sim->chip, setup->chip_path, msg);
	if (!err)
		err = regmodel_check_chip(sim->chip, setup->chip_path, msg) ?:
			      opp_file_load(&sim->board.domain, setup->opp_path, msg);
	if (!err && setup->ring)
		err = find_ring(sim, setup, msg);
	if (err) {
		board_close(&sim->board);
		return err;
	}
	power_on(sim, setup);
	*out = sim;
	return 0;
}
