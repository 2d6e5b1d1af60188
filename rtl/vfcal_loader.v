// SPDX-License-Identifier: GPL-2.0-only
// The loader fills the scan chains, with a ring's vector or with the self-test's next pattern.
// A shift takes two cycles, and the data moves as its clock falls, so no skew can break it.
module vfcal_loader #(
	parameter PATH_RINGS = 4,
	parameter CHAINS = 1,
	parameter CHAIN_LENGTH = 8,
	parameter [PATH_RINGS*CHAIN_LENGTH*CHAINS-1:0] VECTORS = 0
) (
	input wire clk,
	input wire rst_n,

	input wire shift,
	output wire shifted,
	input wire [PATH_RINGS-1:0] ring, // at most one; with none, the pattern goes in
	input wire [CHAINS-1:0] pattern,

	output reg shift_clk,
	output reg [CHAINS-1:0] scan_in
);
	localparam BITS = $clog2(CHAIN_LENGTH + 1), VECTOR_BITS = CHAIN_LENGTH * CHAINS;
	localparam [31:0] LAST = CHAIN_LENGTH - 1;

	reg [BITS-1:0] position;
	reg [VECTOR_BITS-1:0] vector;
	integer i;

	assign shifted = shift_clk && position == LAST[BITS-1:0];

	always @(posedge clk or negedge rst_n)
		if (!rst_n) begin
			shift_clk <= 1'b0;
			position <= 0;
		end else begin
			shift_clk <= shift && !shift_clk;
			if (!shift || shifted)
				position <= 0;
			else if (shift_clk)
				position <= position + 1'b1;
		end

	always @* begin
		vector = 0;
		for (i = 0; i < PATH_RINGS; i = i + 1)
			if (ring[i])
				vector = vector | VECTORS[i*VECTOR_BITS+:VECTOR_BITS];
		scan_in = ring != 0 ? vector[position*CHAINS+:CHAINS] : pattern;
	end
endmodule
