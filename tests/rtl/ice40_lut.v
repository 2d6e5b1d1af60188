// SPDX-License-Identifier: GPL-2.0-only
// This stands in for the iCE40's look-up table and its wire, which together take 1 ns.
`timescale 1ns / 1ps
module SB_LUT4 #(
	parameter [15:0] LUT_INIT = 0
) (
	output wire O,
	input wire I0, I1, I2, I3
);
	// Unlike an index, these choices pass over an unknown input that does not matter.
	wire [7:0] eight = I3 ? LUT_INIT[15:8] : LUT_INIT[7:0];
	wire [3:0] four = I2 ? eight[7:4] : eight[3:0];
	wire [1:0] two = I1 ? four[3:2] : four[1:0];

	assign #1 O = I0 ? two[1] : two[0];
endmodule
