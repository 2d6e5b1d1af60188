// SPDX-License-Identifier: GPL-2.0-only
// The launcher raises launch and then capture, one period of the test clock apart. The line
// delays the first and makes a clock pulse of each.
//
// This is all that runs on the test clock, and it has no gate between its flip-flops, so it is
// faster than any logic that it tests. Edges, unlike pulses, pass a line of any length unharmed.
module vfcal_launcher (
	input wire clk,
	input wire rst_n,
	input wire fire,
	output wire captured,
	output wire test_clk_ready,

	input wire test_clk,
	input wire test_clk_locked,
	output reg launch,
	output reg capture
);
	wire armed;
	reg done; // It loads capture as capture loads launch, which keeps their delays equal.

	vfcal_synchroniser lock_in (
		.clk(clk), .rst_n(rst_n), .level(test_clk_locked), .synchronised(test_clk_ready)
	);
	vfcal_synchroniser fire_out (
		.clk(test_clk), .rst_n(fire), .level(1'b1), .synchronised(armed)
	);
	vfcal_synchroniser done_back (
		.clk(clk), .rst_n(rst_n), .level(done), .synchronised(captured)
	);

	always @(posedge test_clk or negedge fire)
		if (!fire)
			{launch, capture, done} <= 3'b000;
		else
			{launch, capture, done} <= {armed, launch, capture};
endmodule
