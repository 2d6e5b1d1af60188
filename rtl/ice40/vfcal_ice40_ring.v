// SPDX-License-Identifier: GPL-2.0-only
// This ring oscillator is an odd number of iCE40 look-up tables: a NAND with run, then inverters.
module vfcal_ice40_ring #(
	parameter STAGES = 15
) (
	input wire run,
	output wire ring
);
	wire [STAGES-1:0] stages;

	genvar i;
	generate
		for (i = 0; i < STAGES; i = i + 1) begin : stage
			(* keep *) SB_LUT4 #(.LUT_INIT(i == 0 ? 16'h7777 : 16'h5555)) lut (
				.O(stages[i]), .I0(stages[(i+STAGES-1)%STAGES]), .I1(i == 0 && run),
				.I2(1'b0), .I3(1'b0)
			);
		end
	endgenerate

	assign ring = stages[STAGES-1];
endmodule
