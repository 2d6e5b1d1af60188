// SPDX-License-Identifier: GPL-2.0-only
// This is a Wishbone B4 classic slave for vfcal_block's register port. It adds one wait state.
module vfcal_wishbone #(
	// Many CPUs trap on a bus error, so a bad access is only ignored unless this is set.
	parameter BUS_ERRORS = 0
) (
	input wire clk,
	input wire rst_n,

	input wire wb_cyc_i,
	input wire wb_stb_i,
	input wire wb_we_i,
	input wire [3:0] wb_sel_i,
	input wire [11:0] wb_adr_i, // in bytes
	input wire [31:0] wb_dat_i,
	output wire [31:0] wb_dat_o,
	output wire wb_ack_o,
	output wire wb_err_o,

	output wire reg_write,
	output wire [11:0] reg_address,
	output wire [31:0] reg_wdata,
	input wire [31:0] reg_rdata,
	input wire reg_error
);
	reg waited;
	wire access = wb_cyc_i && wb_stb_i && waited;
	wire partial = wb_we_i && wb_sel_i != 4'hf;

	always @(posedge clk or negedge rst_n)
		if (!rst_n)
			waited <= 1'b0;
		else
			waited <= wb_cyc_i && wb_stb_i && !waited;

	assign reg_write = access && wb_we_i && !partial;
	assign reg_address = wb_adr_i;
	assign reg_wdata = wb_dat_i;
	assign wb_dat_o = reg_rdata;
	assign wb_err_o = BUS_ERRORS != 0 && access && (reg_error || partial);
	assign wb_ack_o = access && !wb_err_o;
endmodule
