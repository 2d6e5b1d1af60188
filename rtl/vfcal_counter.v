// SPDX-License-Identifier: GPL-2.0-only
// This ripple counter counts the edges of the one ring that runs. Only its first stage has to
// keep up with the ring.
//
// The count crosses into the reference clock's domain at rest: the sequencer closes the gate and
// lets the ripple die before it looks. A pulse that the gate cuts short costs at most one count.
module vfcal_counter #(
	parameter RINGS = 1,
	parameter BITS = 20
) (
	input wire clear,
	input wire [RINGS-1:0] run, // at most one, from flip-flops
	input wire [RINGS-1:0] rings,
	output wire [BITS-1:0] count,
	output reg overflow
);
	// A ring that fails to stop is still cut off.
	wire gated = |(rings & run);

	genvar i;
	generate
		for (i = 0; i < BITS; i = i + 1) begin : stage
			wire carry;
			reg q;

			if (i == 0) begin : first
				assign carry = gated;
			end else begin : later
				assign carry = !stage[i-1].q;
			end

			always @(posedge carry or posedge clear)
				if (clear)
					q <= 1'b0;
				else
					q <= !q;

			assign count[i] = q;
		end
	endgenerate

	always @(negedge stage[BITS-1].q or posedge clear)
		if (clear)
			overflow <= 1'b0;
		else
			overflow <= 1'b1;
endmodule
