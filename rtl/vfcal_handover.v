// SPDX-License-Identifier: GPL-2.0-only
// The handover borrows the logic from the system, and switches its clock without a glitch.
//
// request and grant make a four-phase handshake. A request that is no longer wanted still waits
// for its grant, so that a late grant can never be taken for the answer to the next request.
module vfcal_handover (
	input wire clk,
	input wire rst_n,

	input wire want,
	output reg request,
	input wire grant,
	output reg test_mode,

	input wire system_clk,
	input wire shift_clk,
	input wire line_pulses,
	output wire logic_clk
);
	reg stop, leaving;
	wire granted, system_clk_off, stopped;

	vfcal_synchroniser grant_in (
		.clk(clk), .rst_n(rst_n), .level(grant), .synchronised(granted)
	);
	// The gate moves only while the system's clock is low.
	vfcal_synchroniser stop_out (
		.clk(!system_clk), .rst_n(rst_n), .level(stop), .synchronised(system_clk_off)
	);
	vfcal_synchroniser stop_back (
		.clk(clk), .rst_n(rst_n), .level(system_clk_off), .synchronised(stopped)
	);

	assign logic_clk = (system_clk && !system_clk_off) ||
			   (test_mode && (shift_clk || line_pulses));

	always @(posedge clk or negedge rst_n)
		if (!rst_n) begin
			{request, stop, test_mode, leaving} <= 4'b0000;
		end else if (leaving) begin
			stop <= 1'b0;
			if (!stopped)
				{request, leaving} <= 2'b00;
		end else if (stop) begin
			if (stopped)
				{test_mode, leaving} <= {want, !want};
		end else if (request) begin
			if (granted)
				{request, stop} <= {want, want};
		end else begin
			request <= want && !granted;
		end
endmodule
