// SPDX-License-Identifier: GPL-2.0-only
#include "sim/regverilog.h"

#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "sim/verilog-pins.h"

#define CYCLE_PS (1e6 / INSTRUMENTS_REF_MHZ)
#define WINDOW_BYTES 0x1000
/* The Verilog cannot say when it will be done, so it asks to be run this often. */
#define SLICE_NS 10000
/* Under mk/rtl.mk's --converge-limit. It is 12 GHz, which overflows in half the usual gate. */
#define MAX_HALF_PERIODS_A_CYCLE 1024

struct ring_stand_in {
	bool running;
	double half_periods_a_cycle, owed;
};

/* Its times are in periods of the test clock. */
struct line_stand_in {
	bool launched, captured, judged, too_slow;
	int64_t now, launched_at;
	double owed;
};

struct regverilog {
	struct regblock block;
	void *library, *model;
	const struct verilog_calls *calls;
	struct verilog_inputs in;
	struct verilog_outputs out;
	enum regverilog_bus bus;
	struct instruments instruments;
	uint32_t fuses[REGMODEL_FUSE_WORDS];
	struct ring_stand_in ring;
	struct line_stand_in line;
	int64_t now_ns;
	double owed_cycles; /* negative after accesses, which take cycles but no time */
};

static struct regverilog *to_verilog(struct regblock *block)
{
	return (struct regverilog *)block;
}

static void evaluate(struct regverilog *v)
{
	v->calls->evaluate(v->model, &v->in, &v->out);
}

static void set_pin(struct regverilog *v, bool *pin, bool level)
{
	*pin = level;
	evaluate(v);
}

static double running_ring_mhz(struct regverilog *v)
{
	const struct layout *layout = chip_layout(v->instruments.die->chip);

	if (v->out.line_run)
		return instruments_line_mhz(&v->instruments, v->out.line_code);
	if (v->out.tvs_running)
		return instruments_ring_mhz(&v->instruments,
					    layout_tv(layout, 0,
						      __builtin_ctz(v->out.tvs_running)));
	return instruments_ring_mhz(&v->instruments,
				    layout_path(__builtin_ctz(v->out.paths_running)));
}

/* A ring keeps the speed at which it started, and rests at 0. */
static void run_ring(struct regverilog *v)
{
	bool running = v->out.line_run || v->out.tvs_running || v->out.paths_running;
	struct ring_stand_in *ring = &v->ring;
	uint16_t due = v->in.half_periods % 2;

	if (running && !ring->running) {
		ring->half_periods_a_cycle = fmin(2 * running_ring_mhz(v) / INSTRUMENTS_REF_MHZ,
						  MAX_HALF_PERIODS_A_CYCLE);
		ring->owed = 0;
	}
	ring->running = running;
	if (running) {
		ring->owed += ring->half_periods_a_cycle;
		due = (uint16_t)ring->owed;
		ring->owed -= due;
	}
	v->in.half_periods += due;
}

/* The logic is judged once a self-test, by the time that the block really left it. */
static void follow_launcher(struct regverilog *v)
{
	struct line_stand_in *line = &v->line;

	if (v->out.line_launch && !line->launched) {
		line->launched_at = line->now;
		set_pin(v, &v->in.line_pulses, true);
		set_pin(v, &v->in.line_pulses, false);
	}
	if (v->out.line_capture != line->captured) {
		double apart_ps = (double)(line->now - line->launched_at) * v->out.test_clk_period *
				  VFCAL_PERIOD_STEP_PS;

		if (v->out.line_capture && !line->judged) {
			line->too_slow = !instruments_self_test(&v->instruments, apart_ps,
								v->out.line_code);
			line->judged = true;
		}
		set_pin(v, &v->in.late, v->out.line_capture && line->too_slow);
		set_pin(v, &v->in.line_pulses, v->out.line_capture);
	}
	line->launched = v->out.line_launch;
	line->captured = v->out.line_capture;
}

static void run_test_clock(struct regverilog *v)
{
	struct line_stand_in *line = &v->line;

	follow_launcher(v);
	if (!v->out.test_clk_enable) {
		*line = (struct line_stand_in){};
		return;
	}
	line->owed += CYCLE_PS / (v->out.test_clk_period * VFCAL_PERIOD_STEP_PS);
	while (line->owed >= 1) {
		line->owed--;
		line->now++;
		set_pin(v, &v->in.test_clk, true);
		follow_launcher(v);
		set_pin(v, &v->in.test_clk, false);
	}
}

static void run_cycle(struct regverilog *v)
{
	set_pin(v, &v->in.clk, true);
	run_test_clock(v);
	run_ring(v);
	set_pin(v, &v->in.clk, false);
	v->owed_cycles--;
}

static bool is_answered(const struct regverilog *v)
{
	return v->bus == REGVERILOG_APB ? v->out.pready : v->out.wb_ack || v->out.bus_error;
}

/* One transfer as the bus's master, and an idle cycle. Returns whether the block took it. */
static bool transfer(struct regverilog *v, bool write, uint32_t offset, uint32_t *value)
{
	bool taken;

	v->in.write = write;
	v->in.address = offset;
	v->in.wdata = *value;
	set_pin(v, v->bus == REGVERILOG_APB ? &v->in.psel : &v->in.wb_cyc, true);
	if (v->out.fuse_address < REGMODEL_FUSE_WORDS)
		v->in.fuse_data = v->fuses[v->out.fuse_address];
	do {
		run_cycle(v);
		set_pin(v, &v->in.penable, v->in.psel);
	} while (!is_answered(v));
	*value = v->out.rdata;
	taken = !v->out.bus_error;
	run_cycle(v);
	v->in.psel = false;
	v->in.penable = false;
	set_pin(v, &v->in.wb_cyc, false);
	run_cycle(v);
	return taken;
}

static int verilog_read(struct regblock *block, uint32_t offset, uint32_t *value)
{
	*value = 0;
	return offset < WINDOW_BYTES && transfer(to_verilog(block), false, offset, value) ? 0 :
											    -ENXIO;
}

static int verilog_write(struct regblock *block, uint32_t offset, uint32_t value)
{
	if (offset < WINDOW_BYTES && transfer(to_verilog(block), true, offset, &value))
		return 0;
	return offset == VFCAL_CMD ? -EBUSY : -ENXIO;
}

static int64_t verilog_advance(struct regblock *block, int64_t now_ns)
{
	struct regverilog *v = to_verilog(block);
	uint32_t temperature_mc = 1000 * instruments_thermometer_c(&v->instruments);

	v->owed_cycles += 1e3 * (double)(now_ns - v->now_ns) / CYCLE_PS;
	v->now_ns = now_ns;
	if (temperature_mc != v->in.temperature_mc) {
		v->in.temperature_mc = temperature_mc;
		run_cycle(v);
	}
	while (v->out.active && v->owed_cycles >= 1)
		run_cycle(v);
	if (v->out.active)
		return now_ns + SLICE_NS;
	v->owed_cycles = 0;
	return REGBLOCK_IDLE;
}

static bool verilog_interrupt(const struct regblock *block)
{
	const struct regverilog *v = (const struct regverilog *)block;

	return v->instruments.die->fault != FAULT_LOST_INTERRUPT && v->out.irq;
}

static void verilog_reset(struct regblock *block)
{
	struct regverilog *v = to_verilog(block);

	set_pin(v, &v->in.rst_n, true);
	set_pin(v, &v->in.rst_n, false);
	run_cycle(v);
	set_pin(v, &v->in.rst_n, true);
	verilog_advance(block, v->instruments.die->now_ns);
}

static int check_rings(struct regverilog *v, const char *library, struct message *msg)
{
	const struct layout *layout = chip_layout(v->instruments.die->chip);
	uint32_t n_paths, n_sensors;

	verilog_read(&v->block, VFCAL_PATH_RINGS, &n_paths);
	verilog_read(&v->block, VFCAL_SENSORS, &n_sensors);
	if (n_paths <= layout->n_paths && n_sensors <= layout->n_sensors)
		return 0;
	return message_fail(msg, -EINVAL,
			    "%s has %u path rings and %u sensors, but the chip only %zu and %zu",
			    library, n_paths, n_sensors, layout->n_paths, layout->n_sensors);
}

static int load_library(struct regverilog *v, const char *library, struct message *msg)
{
	v->library = dlopen(library, RTLD_NOW | RTLD_NODELETE);
	if (v->library)
		v->calls = dlsym(v->library, VERILOG_CALLS_SYMBOL);
	if (!v->calls)
		return message_fail(msg, -ENOENT, "cannot load the Verilated block: %s", dlerror());
	v->model = v->calls->create();
	verilog_reset(&v->block);
	return check_rings(v, library, msg);
}

struct regblock *regverilog_open(const char *library, enum regverilog_bus bus,
				 const struct die *die, const struct regmodel_options *options,
				 struct message *msg)
{
	struct regverilog *v = xcalloc(1, sizeof(*v));

	v->block = (struct regblock){ verilog_read, verilog_write, verilog_advance,
				      verilog_interrupt, verilog_reset };
	v->bus = bus;
	instruments_init(&v->instruments, die, options->seed);
	regmodel_blow_fuses(v->fuses, die->chip, options);
	if (!load_library(v, library, msg))
		return &v->block;
	regverilog_close(&v->block);
	return NULL;
}

void regverilog_close(struct regblock *block)
{
	struct regverilog *v = to_verilog(block);

	if (v->model)
		v->calls->destroy(v->model);
	if (v->library)
		dlclose(v->library);
	free(v);
}
