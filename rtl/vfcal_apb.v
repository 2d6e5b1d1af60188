// SPDX-License-Identifier: GPL-2.0-only
// This is an APB3 completer for vfcal_block's register port. It adds no wait state.
module vfcal_apb #(
	// Many CPUs trap on a bus error, so a bad access is only ignored unless this is set.
	parameter BUS_ERRORS = 0
) (
	input wire psel,
	input wire penable,
	input wire pwrite,
	input wire [11:0] paddr,
	input wire [31:0] pwdata,
	output wire [31:0] prdata,
	output wire pready,
	output wire pslverr,

	output wire reg_write,
	output wire [11:0] reg_address,
	output wire [31:0] reg_wdata,
	input wire [31:0] reg_rdata,
	input wire reg_error
);
	wire access = psel && penable;

	assign reg_write = access && pwrite;
	assign reg_address = paddr;
	assign reg_wdata = pwdata;
	assign prdata = reg_rdata;
	assign pready = 1'b1;
	assign pslverr = BUS_ERRORS != 0 && access && reg_error;
endmodule
