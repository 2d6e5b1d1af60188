// SPDX-License-Identifier: GPL-2.0-only
// Run random commands and aborts, with three unrelated clocks and a system that is slow to answer.
// Print each breach of what docs/block.md promises the logic, and then how much was tried.
`timescale 1ps / 1ps
module handover_bench;
	parameter SEED = 1;
	localparam SYSTEM_HALF_PS = 9331, TEST_HALF_PS = 2500, PULSE_PS = 1000;

	reg clk = 0, system_clk = 0, test_clk = 0, rst_n = 1, write = 0, grant = 0, locked = 0;
	reg [11:0] address = 0;
	reg [31:0] wdata = 0;
	wire request, logic_clk, test_mode, scan_enable, enable, launch, capture;
	wire [1:0] path_select;
	wire #PULSE_PS launched = launch;
	integer seed = SEED, loans = 0, captures = 0, breaches = 0;
	time moved = 0, launch_time = 0;

	always #20833 clk = !clk;
	always #SYSTEM_HALF_PS system_clk = !system_clk;
	always #TEST_HALF_PS test_clk = locked && !test_clk;
	always @(enable) locked <= #(enable ? 300000 : 1000) enable;

	always begin
		wait (request === !grant);
		#({$random(seed)} % 400000) grant = !grant;
	end

	vfcal_block #(.PATH_RINGS(2), .SENSORS(1), .CHAIN_LENGTH(3), .PATTERNS(2)) block (
		.clk(clk), .rst_n(rst_n), .reg_write(write), .reg_address(address),
		.reg_wdata(wdata), .path_select(path_select), .path_ring(2'b0), .tv_ring(3'b0),
		.line_ring(1'b0), .line_launch(launch), .line_capture(capture),
		// As a ring, the line may put out anything.
		.line_pulses(block.line_run ? !system_clk : (launch && !launched) || capture),
		.request(request), .grant(grant), .system_clk(system_clk), .logic_clk(logic_clk),
		.test_mode(test_mode), .scan_enable(scan_enable), .scan_out(1'b0),
		.test_clk_enable(enable), .test_clk_locked(locked), .test_clk(test_clk),
		.temperature_mc(32'd0), .fuse_data(32'd0)
	);

	task check(input holds, input [8*40-1:0] promise);
		if (holds !== 1 && $time > 100000) begin
			$display("breach at %0t ps: %0s", $time, promise);
			breaches = breaches + 1;
		end
	endtask

	always @(logic_clk) begin
		check(test_mode || $time - moved >= SYSTEM_HALF_PS, "whole pulses in service");
		moved = $time;
	end

	always @(system_clk) #1 begin
		check((request && grant) || logic_clk == system_clk,
		      "the system's clock in service");
		check((request && grant) || !(test_mode || scan_enable || path_select),
		      "no test without a grant");
		check(!test_mode || !logic_clk || block.shift_clk || launch,
		      "no system's clock in a test");
	end

	always @(posedge request) check(!grant, "four phases");
	always @(negedge request) check(grant, "four phases");
	always @(posedge test_mode) loans = loans + 1;
	always @(posedge launch) launch_time = $time;

	always @(posedge capture) begin
		check($time - launch_time == 2 * TEST_HALF_PS, "one period to the capture");
		check(test_mode && !scan_enable, "a capture is no shift");
		captures = captures + 1;
	end

	task put(input [11:0] offset, input [31:0] value);
		begin
			@(negedge clk) {write, address, wdata} = {1'b1, offset, value};
			@(negedge clk) write = 0;
		end
	endtask

	initial begin
		#1000 rst_n = 0;
		#50000 rst_n = 1;
		put(12'h018, 5);
		put(12'h01c, 2 * TEST_HALF_PS / 250);
		repeat (250) begin
			put(12'h010, 1 + {$random(seed)} % 4);
			repeat ({$random(seed)} % 70) @(negedge clk);
			put(12'h010, 0);
		end
		#2000000 check(!request, "the logic comes back");
		$display("loans %0d\ncaptures %0d\nbreaches %0d", loans, captures, breaches);
		$finish;
	end
endmodule
