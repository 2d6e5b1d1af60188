// SPDX-License-Identifier: GPL-2.0-only
// This is the block as Verilator runs it for the emulator, with both buses and a small design.
// tools/sim/regverilog.c drives it, and says how fast the rings, the line and the logic are.
module vfcal_emulated #(
	parameter PATH_RINGS = 4,
	parameter REPLICAS = 0,
	parameter SENSORS = 4,
	parameter SELF_TEST = 1,
	parameter THERMOMETER = 1,
	parameter FUSES = 1
) (
	input wire clk,
	input wire rst_n,
	output wire active, // the block has work to do, so its clock cannot be skipped

	input wire psel,
	input wire penable,
	output wire pready,
	input wire wb_cyc,
	output wire wb_ack,
	input wire write,
	input wire [11:0] address,
	input wire [31:0] wdata,
	output wire [31:0] rdata,
	output wire bus_error,
	output wire irq,

	output wire [7:0] paths_running,
	output wire [11:0] tvs_running,
	output wire line_run,
	input wire [15:0] half_periods, // that the running ring has made; it wraps

	output wire [7:0] line_code,
	output wire line_launch,
	output wire line_capture,
	input wire line_pulses,
	input wire late,

	output wire test_clk_enable,
	output wire [15:0] test_clk_period,
	input wire test_clk,
	input wire [31:0] temperature_mc,
	output wire [4:0] fuse_address,
	input wire [31:0] fuse_data
);
	`include "vfcal_logic.vh"

	localparam TV_RINGS = SENSORS > 0 ? 3 * SENSORS : 1;
	localparam CHAINS = 4, CHAIN_LENGTH = 8, PATTERNS = 8;
	localparam [31:0] SEED = 32'h5646434d;

	// The one state in which a ring's path is sensitised.
	function [31:0] sensitising(input integer ring);
		sensitising = 32'h9e3779b9 * (ring + 1);
	endfunction

	// These two follow docs/block.md, as a design flow would, and share nothing with the block.
	function [32*PATH_RINGS-1:0] vectors(input integer rings);
		integer ring, shift;
		reg [31:0] wanted;

		for (ring = 0; ring < rings; ring = ring + 1) begin
			wanted = sensitising(ring);
			for (shift = 0; shift < CHAIN_LENGTH; shift = shift + 1)
				vectors[32*ring+4*shift+:4] = wanted[28-4*shift+:4];
		end
	endfunction

	function [31:0] scramble(input [31:0] a);
		reg [31:0] b, c;

		begin
			b = a ^ {a[18:0], 13'd0};
			c = b ^ {17'd0, b[31:17]};
			scramble = c ^ {c[26:0], 5'd0};
		end
	endfunction

	function [31:0] good_signature(input [31:0] seed);
		integer pattern, shift;
		reg [31:0] generator, flops;

		begin
			generator = seed;
			flops = 0;
			good_signature = 0;
			for (pattern = 0; pattern <= PATTERNS; pattern = pattern + 1) begin
				for (shift = 0; shift < CHAIN_LENGTH; shift = shift + 1) begin
					if (pattern > 0)
						good_signature = scramble(good_signature) ^
								 flops >> 28;
					flops = {flops[27:0], generator[3:0]};
					generator = scramble(generator);
				end
				flops = next_state(next_state(flops));
			end
		end
	endfunction

	wire apb_write, wb_write, reg_error, pslverr, wb_err;
	wire [11:0] apb_address, wb_address;
	wire [31:0] apb_wdata, wb_wdata, reg_rdata, prdata, wb_rdata, state;
	wire [PATH_RINGS-1:0] path_select, path_run, path_running;
	wire [TV_RINGS-1:0] tv_run;
	wire request, logic_clk, test_mode, scan_enable;
	wire [CHAINS-1:0] scan_in, scan_out;
	reg [2:0] granting;
	reg [15:0] made;

	// Every edge reaches the counter, but in a burst that takes no time, which is far quicker.
	wire behind = made != half_periods;
	wire rises = behind && !made[0], falls = behind && made[0];
	wire ring = made[0];

	always @(posedge rises or posedge falls)
		made <= made + 1'b1;

	always @(posedge clk or negedge rst_n)
		if (!rst_n)
			granting <= 3'b000;
		else
			granting <= {granting[1:0], request};

	genvar i;
	generate
		for (i = 0; i < PATH_RINGS; i = i + 1) begin : path
			assign path_running[i] = path_run[i] && path_select[i] && (REPLICAS != 0 ||
						 (test_mode && state == sensitising(i)));
		end
	endgenerate

	assign paths_running = 8'(path_running);
	assign tvs_running = 12'(tv_run);
	assign active = block.busy || request || granting != 0;
	assign rdata = wb_cyc ? wb_rdata : prdata;
	assign bus_error = wb_cyc ? wb_err : pslverr;

	vfcal_apb #(.BUS_ERRORS(1)) apb (
		.psel, .penable, .pwrite(write), .paddr(address), .pwdata(wdata), .prdata, .pready,
		.pslverr,
		.reg_write(apb_write), .reg_address(apb_address), .reg_wdata(apb_wdata),
		.reg_rdata, .reg_error
	);

	vfcal_wishbone #(.BUS_ERRORS(1)) wishbone (
		.clk, .rst_n, .wb_cyc_i(wb_cyc), .wb_stb_i(wb_cyc), .wb_we_i(write),
		.wb_sel_i(4'hf), .wb_adr_i(address), .wb_dat_i(wdata), .wb_dat_o(wb_rdata),
		.wb_ack_o(wb_ack), .wb_err_o(wb_err),
		.reg_write(wb_write), .reg_address(wb_address), .reg_wdata(wb_wdata),
		.reg_rdata, .reg_error
	);

	vfcal_block #(
		.PATH_RINGS(PATH_RINGS), .REPLICAS(REPLICAS), .SENSORS(SENSORS),
		.SELF_TEST(SELF_TEST), .THERMOMETER(THERMOMETER), .FUSES(FUSES),
		.CHAINS(CHAINS), .CHAIN_LENGTH(CHAIN_LENGTH), .VECTORS(vectors(PATH_RINGS)),
		.PATTERNS(PATTERNS), .SEED(SEED), .SIGNATURE(good_signature(SEED))
	) block (
		.reg_write(apb_write || wb_write), .reg_address(wb_cyc ? wb_address : apb_address),
		.reg_wdata(wb_cyc ? wb_wdata : apb_wdata),
		.path_ring({PATH_RINGS{ring}}), .tv_ring({TV_RINGS{ring}}), .line_ring(ring),
		.grant(granting[2]), .system_clk(clk), .test_clk_locked(test_clk_enable),
		.*
	);

	vfcal_logic design_under_test (.clk(logic_clk), .*);
endmodule
