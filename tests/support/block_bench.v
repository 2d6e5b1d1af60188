// SPDX-License-Identifier: GPL-2.0-only
// This reads vfcal_top through its bus, as the driver does, and prints each result in picoseconds.
// The design's inputs are left unknown, so a wrapper or a guard that leaks spoils a result.
`timescale 1ps/1fs
module bench;
	localparam REFERENCE_PS = 40000, PERIOD_STEP_PS = 250, MAX_TEST_CODE = 63;
	localparam PATH_RINGS = 'h08, SENSORS = 'h0c, CMD = 'h10, SELECT = 'h14, GATE = 'h18,
		   PERIOD = 'h1c, STATUS = 'h20, RESULT = 'h24, IRQ_STATUS = 'h28, IRQ_ENABLE = 'h2c;

	reg clk = 0, system_clk = 0, test_clk = 0, rst_n = 1, selected = 0, enabled = 0, writes = 0;
	reg [11:0] address = 0;
	reg [31:0] wdata = 0;
	wire [31:0] rdata;
	wire [15:0] period;
	wire ready, irq, request, test_clk_enable;

	vfcal_top dut (
`ifdef WISHBONE
		.vfcal_wb_clk_i(clk), .vfcal_wb_rst_i(!rst_n), .vfcal_wb_cyc_i(enabled),
		.vfcal_wb_stb_i(enabled), .vfcal_wb_we_i(writes), .vfcal_wb_sel_i(4'hf),
		.vfcal_wb_adr_i(address), .vfcal_wb_dat_i(wdata), .vfcal_wb_dat_o(rdata),
		.vfcal_wb_ack_o(ready),
`else
		.vfcal_pclk(clk), .vfcal_presetn(rst_n), .vfcal_psel(selected),
		.vfcal_penable(enabled), .vfcal_pwrite(writes), .vfcal_paddr(address),
		.vfcal_pwdata(wdata), .vfcal_prdata(rdata), .vfcal_pready(ready),
`endif
`ifdef SYSTEM_CLOCK
		.`SYSTEM_CLOCK(system_clk),
`endif
		.vfcal_irq(irq), .vfcal_request(request), .vfcal_grant(request),
		.vfcal_test_clk_enable(test_clk_enable), .vfcal_test_clk_period(period),
		.vfcal_test_clk_locked(test_clk_enable), .vfcal_test_clk(test_clk),
		.vfcal_temperature_mc(32'd25000), .vfcal_fuse_data(32'd0)
	);

	// The flip-flops' models keep this up to date. Only a capture follows another edge so soon.
	localparam CAPTURE_PS = 20000;
	real exercised_ps = 0;
	reg watching = 0;

	always #(REFERENCE_PS / 2) clk = !clk;
	always #17000 system_clk = !system_clk;
	always begin
		wait (test_clk_enable === 1);
		#(period * PERIOD_STEP_PS / 2) test_clk = 1;
		#(period * PERIOD_STEP_PS / 2) test_clk = 0;
	end

	task access(input write, input [11:0] offset, inout [31:0] data);
		begin
			@(negedge clk) {selected, writes, address, wdata} = {1'b1, write, offset, data};
			@(negedge clk) enabled = 1;
			@(posedge clk) while (ready !== 1) @(posedge clk);
			data = rdata;
			@(negedge clk) {selected, enabled} = 0;
		end
	endtask

	task write(input [11:0] offset, input [31:0] data);
		access(1, offset, data);
	endtask

	task read(input [11:0] offset, output [31:0] data);
		begin
			data = 0;
			access(0, offset, data);
		end
	endtask

	task command(input [31:0] code, input [31:0] select, output [31:0] result);
		begin
			write(SELECT, select);
			write(CMD, code);
			fork : waiting
				begin
					while (irq !== 1) @(negedge clk);
					disable waiting;
				end
				begin
					repeat (200000) @(negedge clk);
					$display("error: command %0d never ended", code);
					$finish;
				end
			join
			write(IRQ_STATUS, 1);
			read(STATUS, result);
			if (result !== 0)
				$display("error: command %0d left status %0d", code, result);
			read(RESULT, result);
			if (^result === 1'bx)
				$display("error: command %0d gave an unknown result", code);
		end
	endtask

	task count(input [31:0] code, input [31:0] select, input [31:0] cycles,
		   output real period_ps);
		reg [31:0] edges;
		begin
			write(GATE, cycles);
			command(code, select, edges);
			period_ps = 1.0 * cycles * REFERENCE_PS / edges;
		end
	endtask

	// The driver's gate takes too long to simulate, so use one that gives about so many edges.
	task count_enough(input [31:0] code, input [31:0] select, input [31:0] edges,
			  output real period_ps);
		begin
			count(code, select, 3, period_ps);
			count(code, select, $rtoi(1 + edges * period_ps / REFERENCE_PS), period_ps);
		end
	endtask

	real step_ps, passes_ps, fails_ps;

	// Of all periods and codes, those whose window is nearest to what is wanted.
	task self_test(input real wanted_ps);
		integer code, steps, best_code, best_steps;
		real window_ps, best_ps;
		reg [31:0] passed;
		begin
			best_ps = 1e9;
			for (code = 0; code <= MAX_TEST_CODE; code = code + 1) begin
				steps = (wanted_ps + code * step_ps) / PERIOD_STEP_PS;
				window_ps = steps * PERIOD_STEP_PS - code * step_ps;
				if ($abs(window_ps - wanted_ps) < $abs(best_ps - wanted_ps)) begin
					best_ps = window_ps;
					{best_code, best_steps} = {code, steps};
				end
			end
			write(PERIOD, best_steps);
			command(4, best_code, passed);
			if (passed)
				passes_ps = best_ps;
			else
				fails_ps = best_ps;
		end
	endtask

	task find_edge;
		real short_ps, long_ps;
		integer tries;
		begin
			count_enough(3, 31, `COUNTS, short_ps);
			count_enough(3, 127, `COUNTS, long_ps);
			step_ps = (long_ps - short_ps) / 2 / (127 - 31);
			$display("step %f", step_ps);
			passes_ps = 0;
			fails_ps = 0;
			watching = 1;
			self_test(1.25 * `GUESS_PS);
			watching = 0;
			for (tries = 0; tries < 12 && passes_ps - fails_ps > step_ps / 2; tries = tries + 1)
				self_test((passes_ps + fails_ps) / 2);
			$display("passes %f\nfails %f", passes_ps, fails_ps);
			$display("exercised %f", exercised_ps);
		end
	endtask

	initial begin : main
		integer n, ring;
		real period_ps;

		#1000 rst_n = 0;
		repeat (3) @(negedge clk);
		rst_n = 1;
		write(IRQ_ENABLE, 1);
		read(PATH_RINGS, n);
		for (ring = 0; ring < n * `PATH; ring = ring + 1) begin
			count(1, ring, `GATE, period_ps);
			$display("path %f", period_ps);
		end
		read(SENSORS, n);
		for (ring = 0; ring < 3 * n * `TV; ring = ring + 1) begin
			// A degree is a very small difference between the three.
			count_enough(2, ring, 5 * `COUNTS, period_ps);
			$display("tv %f", period_ps);
		end
		if (`EDGE)
			find_edge;
		$finish;
	end
endmodule
