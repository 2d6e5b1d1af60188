// SPDX-License-Identifier: GPL-2.0-only
// This is the monitor block, less its bus adapter and the parts that are made of library cells:
// the rings and the delay line. docs/block.md describes every parameter and port.
module vfcal_block #(
	parameter PATH_RINGS = 4, // 1 to 8
	parameter REPLICAS = 0, // 1 if the path rings are copies that need no vector
	parameter SENSORS = 4, // 0 to 4
	parameter SELF_TEST = 1,
	parameter THERMOMETER = 1,
	parameter FUSES = 1,
	// Cycles that outlast the logic, the whole line and the counter's ripple; at least 2.
	parameter SETTLE_CYCLES = 4,

	parameter CHAINS = 1, // 1 to 32
	parameter CHAIN_LENGTH = 8, // of the longest
	// Bit (ring * CHAIN_LENGTH + shift) * CHAINS + chain goes into that chain at that shift.
	parameter [PATH_RINGS*CHAIN_LENGTH*CHAINS-1:0] VECTORS = 0,
	parameter PATTERNS = 64,
	parameter [31:0] SEED = 32'h5646434d, // not 0
	parameter [31:0] SIGNATURE = 0
) (
	input wire clk, // the bus's clock, and the reference that rings are counted against
	input wire rst_n,

	// To vfcal_apb or vfcal_wishbone
	input wire reg_write,
	input wire [11:0] reg_address,
	input wire [31:0] reg_wdata,
	output wire [31:0] reg_rdata,
	output wire reg_error,
	output wire irq,

	// The rings. Each oscillates while its run is 1.
	output wire [PATH_RINGS-1:0] path_select,
	output wire [PATH_RINGS-1:0] path_run,
	input wire [PATH_RINGS-1:0] path_ring,
	output wire [(SENSORS > 0 ? 3 * SENSORS : 1)-1:0] tv_run,
	input wire [(SENSORS > 0 ? 3 * SENSORS : 1)-1:0] tv_ring,

	// The delay line
	output wire [7:0] line_code,
	output wire line_run,
	input wire line_ring,
	output wire line_launch,
	output wire line_capture,
	input wire line_pulses,

	// The system, which lends the logic
	output wire request,
	input wire grant,
	input wire system_clk,

	// The logic
	output wire logic_clk,
	output wire test_mode,
	output wire scan_enable,
	output wire [CHAINS-1:0] scan_in,
	input wire [CHAINS-1:0] scan_out,

	// The foundry's parts
	output wire test_clk_enable,
	output wire [15:0] test_clk_period, // in steps of 250 ps
	input wire test_clk_locked,
	input wire test_clk,
	input wire [31:0] temperature_mc,
	output wire [4:0] fuse_address,
	input wire [31:0] fuse_data
);
	localparam TV_RINGS = SENSORS > 0 ? 3 * SENSORS : 1;
	localparam [PATH_RINGS-1:0] FIRST_PATH = 1;
	localparam [TV_RINGS-1:0] FIRST_TV = 1;

	wire start, cancel, busy, finish, rejected;
	wire [7:0] select, selected;
	wire [15:0] gate, period;
	wire is_path, is_tv, is_line, is_test;
	wire clear, close_loop, counting, overflow;
	wire [19:0] count;
	wire want_logic, shift, shifted, shift_clk;
	wire test_clk_ready, fire, captured, next_pattern, last_pattern, passed;
	wire [CHAINS-1:0] pattern;

	wire [PATH_RINGS-1:0] path = is_path ? FIRST_PATH << selected[2:0] : 0;
	wire [19:0] outcome = is_test ? {19'd0, passed} : count | {20{overflow}};

	assign path_select = close_loop ? path : 0;
	assign path_run = counting ? path : 0;
	assign tv_run = counting && is_tv ? FIRST_TV << selected[3:0] : 0;
	assign line_run = counting && is_line;
	assign line_code = selected;

	vfcal_registers #(
		.PATH_RINGS(PATH_RINGS), .SENSORS(SENSORS), .THERMOMETER(THERMOMETER), .FUSES(FUSES)
	) registers (
		.clk(clk), .rst_n(rst_n),
		.write(reg_write), .address(reg_address), .wdata(reg_wdata), .rdata(reg_rdata),
		.error(reg_error), .irq(irq),
		.start(start), .cancel(cancel), .select(select), .gate(gate), .period(period),
		.busy(busy), .finish(finish), .rejected(rejected), .overflowed(overflow),
		.outcome(outcome),
		.temperature_mc(temperature_mc), .fuse_address(fuse_address), .fuse_data(fuse_data)
	);

	vfcal_sequencer #(
		.PATH_RINGS(PATH_RINGS), .REPLICAS(REPLICAS), .SENSORS(SENSORS),
		.SELF_TEST(SELF_TEST), .SETTLE_CYCLES(SETTLE_CYCLES)
	) sequencer (
		.clk(clk), .rst_n(rst_n),
		.start(start), .cancel(cancel), .command(reg_wdata),
		.select(select), .gate(gate), .period(period),
		.busy(busy), .finish(finish), .rejected(rejected),
		.is_path(is_path), .is_tv(is_tv), .is_line(is_line), .is_test(is_test),
		.selected(selected), .operand(test_clk_period),
		.clear(clear), .close_loop(close_loop), .counting(counting),
		.want_logic(want_logic), .have_logic(test_mode), .scan_enable(scan_enable),
		.shift(shift), .shifted(shifted),
		.test_clk_enable(test_clk_enable), .test_clk_ready(test_clk_ready),
		.fire(fire), .captured(captured),
		.next_pattern(next_pattern), .last_pattern(last_pattern)
	);

	// Every command clears it, so it reads 0 after one that counts nothing.
	vfcal_counter #(.RINGS(PATH_RINGS + TV_RINGS + 1)) counter (
		.clear(clear),
		.run({line_run, tv_run, path_run}), .rings({line_ring, tv_ring, path_ring}),
		.count(count), .overflow(overflow)
	);

	generate
		if (SELF_TEST != 0 || REPLICAS == 0) begin : scan
			vfcal_handover handover (
				.clk(clk), .rst_n(rst_n),
				.want(want_logic), .request(request), .grant(grant),
				.test_mode(test_mode),
				.system_clk(system_clk), .shift_clk(shift_clk),
				.line_pulses(SELF_TEST != 0 && line_pulses), .logic_clk(logic_clk)
			);

			vfcal_loader #(
				.PATH_RINGS(PATH_RINGS), .CHAINS(CHAINS),
				.CHAIN_LENGTH(CHAIN_LENGTH), .VECTORS(VECTORS)
			) loader (
				.clk(clk), .rst_n(rst_n),
				.shift(shift), .shifted(shifted), .ring(path), .pattern(pattern),
				.shift_clk(shift_clk), .scan_in(scan_in)
			);
		end else begin : no_scan
			wire unused = &{want_logic, grant, line_pulses, pattern};

			assign {request, test_mode, shifted, shift_clk} = 4'd0;
			assign scan_in = 0;
			assign logic_clk = system_clk;
		end

		if (SELF_TEST != 0) begin : bist
			vfcal_self_test #(
				.CHAINS(CHAINS), .PATTERNS(PATTERNS), .SEED(SEED),
				.SIGNATURE(SIGNATURE)
			) self_test (
				.clk(clk), .rst_n(rst_n),
				.start(start), .shift(shift), .shift_clk(shift_clk),
				.next_pattern(next_pattern), .last_pattern(last_pattern),
				.passed(passed), .pattern(pattern), .scan_out(scan_out)
			);

			vfcal_launcher launcher (
				.clk(clk), .rst_n(rst_n),
				.fire(fire), .captured(captured), .test_clk_ready(test_clk_ready),
				.test_clk(test_clk), .test_clk_locked(test_clk_locked),
				.launch(line_launch), .capture(line_capture)
			);
		end else begin : no_bist
			wire unused = &{shift, shift_clk, next_pattern, scan_out, fire, test_clk,
					test_clk_locked};

			assign {last_pattern, passed, captured, test_clk_ready} = 4'd0;
			assign {line_launch, line_capture} = 2'd0;
			assign pattern = 0;
		end
	endgenerate
endmodule
