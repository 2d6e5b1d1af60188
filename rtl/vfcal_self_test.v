// SPDX-License-Identifier: GPL-2.0-only
// This is the logic BIST's pattern generator and its signature register.
//
// Both step by Marsaglia's 32-bit xorshift, a linear map of full period. Unlike a plain LFSR, it
// gives neighbouring chains unrelated bits with no phase shifter, and errors in neighbouring
// chains do not cancel in the signature.
module vfcal_self_test #(
	parameter CHAINS = 1,
	parameter PATTERNS = 64,
	parameter [31:0] SEED = 32'h5646434d,
	parameter [31:0] SIGNATURE = 0
) (
	input wire clk,
	input wire rst_n,

	input wire start,
	input wire shift,
	input wire shift_clk,
	input wire next_pattern,
	output wire last_pattern,
	output wire passed,

	output wire [CHAINS-1:0] pattern,
	input wire [CHAINS-1:0] scan_out
);
	localparam BITS = $clog2(PATTERNS + 1);
	localparam [31:0] ALL = PATTERNS;

	reg [31:0] generator, signature, response;
	reg [BITS-1:0] applied;

	function [31:0] xorshift(input [31:0] x);
		begin
			xorshift = x ^ (x << 13);
			xorshift = xorshift ^ (xorshift >> 17);
			xorshift = xorshift ^ (xorshift << 5);
		end
	endfunction

	assign pattern = generator[CHAINS-1:0];
	assign last_pattern = applied == ALL[BITS-1:0];
	assign passed = signature == SIGNATURE;

	always @* begin
		response = 32'd0;
		response[CHAINS-1:0] = scan_out;
	end

	always @(posedge clk or negedge rst_n)
		if (!rst_n) begin
			{generator, signature} <= 64'd0;
			applied <= 0;
		end else if (start) begin
			{generator, signature} <= {SEED, 32'd0};
			applied <= 0;
		end else begin
			if (shift && shift_clk)
				generator <= xorshift(generator);
			// The first load pushes out whatever the logic was doing.
			if (shift && !shift_clk && applied != 0)
				signature <= xorshift(signature) ^ response;
			if (next_pattern)
				applied <= applied + 1'b1;
		end
endmodule
