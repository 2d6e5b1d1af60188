// SPDX-License-Identifier: GPL-2.0-only
#include "sim/monitor.h"

#include <inttypes.h>

#include "driver/regs.h"

static uint32_t get(struct sim *sim, uint32_t offset)
{
	uint32_t value;

	sim->block->read(sim->block, offset, &value);
	return value;
}

static void put(struct sim *sim, uint32_t offset, uint32_t value)
{
	sim->block->write(sim->block, offset, value);
}

static double to_mhz(uint32_t count, uint32_t gate_cycles)
{
	return (double)count * INSTRUMENTS_REF_MHZ / gate_cycles;
}

double sim_monitor_mhz(uint32_t count)
{
	return to_mhz(count, VFCAL_GATE_CYCLES);
}

void sim_monitor_probe(struct sim *sim)
{
	struct domain *domain = &sim->board.domain;
	const struct layout *layout = &domain->layout;
	uint32_t gate_cycles = get(sim, VFCAL_FUSE_GATE);
	double *values = domain->fuses.values;

	put(sim, VFCAL_GATE, VFCAL_GATE_CYCLES);
	board_set_layout(&sim->board, get(sim, VFCAL_PATH_RINGS), get(sim, VFCAL_SENSORS));
	snprintf(domain->chip_id, sizeof(domain->chip_id), "%08" PRIx32 "%08" PRIx32,
		 get(sim, VFCAL_FUSE_ID_HIGH), get(sim, VFCAL_FUSE_ID_LOW));
	sample_clear(&domain->fuses);
	if (!get(sim, VFCAL_FUSE_NOMINAL_UV))
		return;
	domain->fuses.voltage_v = get(sim, VFCAL_FUSE_NOMINAL_UV) / 1e6;
	domain->fuses.temperature_c = (int32_t)get(sim, VFCAL_FUSE_NOMINAL_MC) / 1e3;
	values[VALUE_FMAX] = get(sim, VFCAL_FUSE_FMAX_KHZ) / 1e3;
	values[VALUE_DELAY] = get(sim, VFCAL_FUSE_DELAY_PS);
	for (size_t i = 0; i < layout->n_paths; i++)
		values[layout_path(i)] = to_mhz(get(sim, VFCAL_FUSE_PATH(i)), gate_cycles);
	for (size_t i = 0; i < layout->n_sensors * RINGS_PER_SENSOR; i++)
		values[layout_tv(layout, 0, i)] = to_mhz(get(sim, VFCAL_FUSE_TV(i)), gate_cycles);
}

/* Whether the done flag reaches us over the line. */
static bool take_done_interrupt(struct sim *sim)
{
	uint32_t enabled = get(sim, VFCAL_IRQ_ENABLE);
	bool raised;

	put(sim, VFCAL_IRQ_ENABLE, VFCAL_IRQ_DONE);
	raised = sim->block->interrupt(sim->block);
	put(sim, VFCAL_IRQ_ENABLE, enabled);
	return raised;
}

int sim_monitor_run(struct sim *sim, uint32_t command, uint32_t select, uint32_t period,
		    bool polled, uint32_t *result)
{
	int64_t next_ns = sim->die.now_ns;
	uint32_t status;

	put(sim, VFCAL_IRQ_STATUS, VFCAL_IRQ_DONE);
	put(sim, VFCAL_SELECT, select);
	put(sim, VFCAL_PERIOD, period);
	put(sim, VFCAL_CMD, command);
	do {
		next_ns = sim_advance(sim, next_ns);
		status = get(sim, VFCAL_STATUS);
	} while (status & VFCAL_STATUS_BUSY);

	*result = get(sim, VFCAL_RESULT);
	if (!polled && !take_done_interrupt(sim))
		return -ETIMEDOUT;
	if (status & VFCAL_STATUS_ERROR)
		return -EIO;
	return status & VFCAL_STATUS_OVERFLOW ? -EOVERFLOW : 0;
}

uint32_t sim_monitor_count_ring(struct sim *sim)
{
	sim_advance(sim, sim->die.now_ns + 1000LL * VFCAL_GATE_CYCLES / INSTRUMENTS_REF_MHZ);
	return instruments_count(instruments_ring_mhz(&sim->instruments, sim->ring),
				 VFCAL_GATE_CYCLES);
}

int sim_monitor_read_temp(struct sim *sim, int *temp_mc)
{
	*temp_mc = (int32_t)get(sim, VFCAL_TEMP);
	return *temp_mc < VFCAL_MIN_TEMP_MC || *temp_mc > VFCAL_MAX_TEMP_MC ? -EIO : 0;
}

void sim_monitor_watch_temp(struct sim *sim, int low_mc, int high_mc)
{
	put(sim, VFCAL_WINDOW_LOW, low_mc);
	put(sim, VFCAL_WINDOW_HIGH, high_mc);
	put(sim, VFCAL_IRQ_STATUS, VFCAL_IRQ_WINDOW);
	put(sim, VFCAL_IRQ_ENABLE, VFCAL_IRQ_WINDOW);
}

bool sim_monitor_left_window(struct sim *sim)
{
	return get(sim, VFCAL_IRQ_STATUS) & VFCAL_IRQ_WINDOW;
}

bool sim_monitor_interrupt(struct sim *sim)
{
	if (sim->board.domain.monitor != MONITOR_BLOCK || !sim->block->interrupt(sim->block))
		return false;
	/* The line stays raised until the supervisor has moved the window. */
	put(sim, VFCAL_IRQ_ENABLE, 0);
	return true;
}
