// SPDX-License-Identifier: GPL-2.0-only
/* Give C the ports of the Verilated block. */
#include "Vvfcal_emulated.h"
#include "sim/verilog-pins.h"

namespace
{
struct instance {
	VerilatedContext context;
	Vvfcal_emulated top;

	/* Verilator would otherwise start a thread for each of the host's CPUs. */
	instance() : top((context.threads(1), &context))
	{
	}
};

void *create()
{
	return new instance;
}

void evaluate(void *model, const verilog_inputs *in, verilog_outputs *out)
{
	Vvfcal_emulated &top = static_cast<instance *>(model)->top;

	top.clk = in->clk;
	top.rst_n = in->rst_n;
	top.psel = in->psel;
	top.penable = in->penable;
	top.wb_cyc = in->wb_cyc;
	top.write = in->write;
	top.line_pulses = in->line_pulses;
	top.late = in->late;
	top.test_clk = in->test_clk;
	top.address = in->address;
	top.half_periods = in->half_periods;
	top.wdata = in->wdata;
	top.temperature_mc = in->temperature_mc;
	top.fuse_data = in->fuse_data;
	top.eval();
	out->active = top.active;
	out->pready = top.pready;
	out->wb_ack = top.wb_ack;
	out->bus_error = top.bus_error;
	out->irq = top.irq;
	out->line_run = top.line_run;
	out->line_launch = top.line_launch;
	out->line_capture = top.line_capture;
	out->test_clk_enable = top.test_clk_enable;
	out->paths_running = top.paths_running;
	out->line_code = top.line_code;
	out->fuse_address = top.fuse_address;
	out->tvs_running = top.tvs_running;
	out->test_clk_period = top.test_clk_period;
	out->rdata = top.rdata;
}

void destroy(void *model)
{
	delete static_cast<instance *>(model);
}
}

extern "C" __attribute__((visibility("default")))
const verilog_calls vfcal_verilog_v1 = { create, evaluate, destroy };
