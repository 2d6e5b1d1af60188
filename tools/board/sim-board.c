// SPDX-License-Identifier: GPL-2.0-only
/* The simulator behind the interface of a board. */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "board/block.h"
#include "board/opp-file.h"
#include "board/sim.h"

#define GATE_S (INSTRUMENTS_GATE_CYCLES / (INSTRUMENTS_REF_MHZ * 1e6))
#define TIMEOUT_S 1.0
#define DEFAULT_NOMINAL_C 40

static struct sim *to_sim(struct board *board)
{
	return (struct sim *)board;
}

static int run_command(struct sim *sim, double span_s)
{
	bool lost = sim->die.fault == FAULT_LOST_INTERRUPT;

	sim_wait(sim, lost ? TIMEOUT_S : span_s);
	return lost ? -ETIMEDOUT : 0;
}

static int as_counted(double ring_mhz, double *mhz)
{
	uint32_t count = instruments_count(ring_mhz, INSTRUMENTS_GATE_CYCLES);

	*mhz = count / GATE_S / 1e6;
	return count > VFCAL_MAX_COUNT ? -EOVERFLOW : 0;
}

static int count_rings(struct sim *sim, size_t first, size_t n, double *mhz)
{
	int err = run_command(sim, (double)n * GATE_S);

	for (size_t i = 0; !err && i < n; i++)
		err = as_counted(instruments_ring_mhz(&sim->instruments, first + i), &mhz[i]);
	return err;
}

static int path_rings(struct board *board, double *mhz)
{
	return count_rings(to_sim(board), layout_path(0), board->domain.layout.n_paths, mhz);
}

static int tv_rings(struct board *board, double *mhz)
{
	const struct layout *layout = &board->domain.layout;

	return count_rings(to_sim(board), layout_tv(layout, 0, 0),
			   layout->n_sensors * RINGS_PER_SENSOR, mhz);
}

static int line(struct board *board, unsigned int code, double *mhz)
{
	struct sim *sim = to_sim(board);

	return run_command(sim, GATE_S) ?:
		       as_counted(instruments_line_mhz(&sim->instruments, code), mhz);
}

static int self_test(struct board *board, unsigned int period_ps, unsigned int code, bool *passed)
{
	*passed = instruments_self_test(&to_sim(board)->instruments, period_ps, code);
	return run_command(to_sim(board), INSTRUMENTS_SELF_TEST_NS / 1e9);
}

static int rail_v(struct board *board, double *voltage_v)
{
	*voltage_v = to_sim(board)->die.regulator_v.value;
	return 0;
}

static int thermometer_c(struct board *board, double *temperature_c)
{
	*temperature_c = instruments_thermometer_c(&to_sim(board)->instruments);
	return 1e3 * *temperature_c > VFCAL_MAX_TEMP_MC ? -EIO : 0;
}

static int board_read(struct board *board, struct sample *sample, struct diag *diag)
{
	static const struct block_ops ops = { rail_v,	thermometer_c, path_rings,
					      tv_rings, line,	       self_test };

	return block_read(board, &ops, sample, diag);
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

static int board_status(struct board *board, struct board_status *status, struct diag *diag)
{
	struct sim *sim = to_sim(board);

	board_uptime_s(board);
	*status = (struct board_status){
		.plan = sim->lease.plan,
		.cause = sim->cause,
		.in_band = sim->lease.band != VFCAL_NO_BAND,
		.cap_khz = vfcal_lease_cap_khz(&sim->lease, sim->stock_cap_khz),
		.stock_cap_khz = sim->stock_cap_khz,
		.rail_uv = (int)lround(sim->die.regulator_v.value * 1e6),
		.clock_khz = board->domain.khz[sim->opp],
		.rail_delays = sim->rail_delays,
	};
	if (status->plan.n_bands)
		status->lease_s = (int)ceil((double)sim->lease.ends_ms / 1e3 - sim_now_s(sim));
	memcpy(status->target_uv, vfcal_lease_voltages(&sim->lease, &board->domain.limits),
	       sizeof(status->target_uv));
	if (thermometer_c(board, &status->temperature_c))
		status->temperature_c = NAN;
	sim->changed = false;
	return 0;
}

static int blame(int err, const char *doing, struct diag *diag)
{
	if (!err)
		return 0;
	return diag_fail(diag, err, "cannot %s: %s", doing,
			 err == -EIO ? "the regulator does not follow" : strerror(-err));
}

static int board_hold(struct board *board, int uv, struct diag *diag)
{
	return blame(sim_hold(to_sim(board), uv), "sweep the rail", diag);
}

static int board_commit(struct board *board, const struct vfcal_plan *plan, struct diag *diag)
{
	return blame(sim_commit(to_sim(board), plan), "set the voltages", diag);
}

static int board_cap_stock(struct board *board, int khz, struct diag *diag)
{
	to_sim(board)->stock_cap_khz = khz;
	return blame(sim_settle(to_sim(board)), "cap the frequency", diag);
}

static void board_close(struct board *board)
{
	chip_free(to_sim(board)->chip);
	free(board);
}

static void blow_fuses(struct sim *sim, const struct sim_setup *setup)
{
	struct domain *domain = &sim->board.domain;
	const struct layout *layout = chip_layout(sim->chip);
	struct chip_point at = { 0, setup->nominal_c, setup->nominal_v };
	int middle_uv = domain->limits.stock_uv[domain->limits.n_opps / 2];
	double *values = domain->fuses.values;

	if (isnan(at.voltage_v) || isnan(at.temperature_c))
		at = (struct chip_point){ 0, DEFAULT_NOMINAL_C, middle_uv / 1e6 };
	board_set_layout(&sim->board, layout->n_paths, layout->n_sensors);
	snprintf(domain->chip_id, sizeof(domain->chip_id), "%016" PRIx64, chip_id(sim->chip));
	sample_clear(&domain->fuses);
	domain->fuses.voltage_v = at.voltage_v;
	domain->fuses.temperature_c = at.temperature_c;
	values[VALUE_FMAX] = chip_value(sim->chip, VALUE_FMAX, &at);
	values[VALUE_DELAY] = round(chip_value(sim->chip, VALUE_DELAY, &at));
	for (size_t i = VALUE_FIRST_RING; i < layout_size(layout); i++)
		as_counted(chip_value(sim->chip, i, &at), &values[i]);
}

static void power_on(struct sim *sim, const struct sim_setup *setup)
{
	struct domain *domain = &sim->board.domain;

	snprintf(domain->name, sizeof(domain->name), "sim");
	board_set_rail_step(&sim->board, DIE_RAIL_STEP_UV);
	blow_fuses(sim, setup);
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
	instruments_init(&sim->instruments, &sim->die, setup->seed);
	vfcal_lease_end(&sim->lease);
}

static int check_fits(const struct chip *chip, const char *path, struct diag *diag)
{
	if (chip_layout(chip)->n_paths <= VFCAL_MAX_PATH_RINGS &&
	    chip_layout(chip)->n_sensors <= VFCAL_MAX_SENSORS)
		return 0;
	return diag_fail(diag, -E2BIG, "%s: the block holds at most %d path rings and %d sensors",
			 path, VFCAL_MAX_PATH_RINGS, VFCAL_MAX_SENSORS);
}

int sim_open(struct sim **out, const struct sim_setup *setup, struct diag *diag)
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
	err = chip_load(&sim->chip, setup->chip_path, diag);
	if (!err)
		err = check_fits(sim->chip, setup->chip_path, diag) ?:
			      opp_file_load(&sim->board.domain, setup->opp_path, diag);
	if (err) {
		board_close(&sim->board);
		return err;
	}
	power_on(sim, setup);
	*out = sim;
	return 0;
}
