// SPDX-License-Identifier: GPL-2.0-only
// Two flip-flops bring a level into the domain of clk.
module vfcal_synchroniser (
	input wire clk,
	input wire rst_n,
	input wire level,
	output wire synchronised
);
	(* async_reg = "true" *) reg [1:0] stages;

	always @(posedge clk or negedge rst_n)
		if (!rst_n)
			stages <= 2'b00;
		else
			stages <= {stages[0], level};

	assign synchronised = stages[1];
endmodule
