// SPDX-License-Identifier: GPL-2.0-only
// This stands in for a design: 32 scan flip-flops in four chains, and one long path.
module vfcal_logic (
	input wire clk,
	input wire scan_enable,
	input wire [3:0] scan_in,
	output wire [3:0] scan_out,
	input wire late, // the long path has not arrived by this clock edge
	output reg [31:0] state
);
	`include "vfcal_logic.vh"

	wire [31:0] settled = next_state(state);

	always @(posedge clk)
		if (scan_enable)
			state <= {state[27:0], scan_in};
		else
			state <= {late ? state[31] : settled[31], settled[30:0]};

	assign scan_out = state[31:28];
endmodule
