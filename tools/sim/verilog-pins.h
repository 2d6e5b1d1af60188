/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These are the ports of rtl/emulator/vfcal_emulated.v, and the calls of the library that Verilator
 * makes of it. The library is loaded at run time, so nothing else needs Verilator or C++.
 */
#ifndef VFCAL_SIM_VERILOG_PINS_H
#define VFCAL_SIM_VERILOG_PINS_H

#include <stdbool.h>
#include <stdint.h>

/* Raise the number whenever a structure here changes. */
#define VERILOG_CALLS_SYMBOL "vfcal_verilog_v1"

struct verilog_inputs {
	bool clk, rst_n, psel, penable, wb_cyc, write, line_pulses, late, test_clk;
	uint16_t address, half_periods;
	uint32_t wdata, temperature_mc, fuse_data;
};

struct verilog_outputs {
	bool active, pready, wb_ack, bus_error, irq;
	bool line_run, line_launch, line_capture, test_clk_enable;
	uint8_t paths_running, line_code, fuse_address;
	uint16_t tvs_running, test_clk_period;
	uint32_t rdata;
};

struct verilog_calls {
	void *(*create)(void);
	/* Apply the inputs, and run until nothing more changes. */
	void (*evaluate)(void *model, const struct verilog_inputs *in, struct verilog_outputs *out);
	void (*destroy)(void *model);
};

#endif
