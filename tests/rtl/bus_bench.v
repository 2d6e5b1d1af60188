// SPDX-License-Identifier: GPL-2.0-only
// Try what the conformance suite's masters never do, on both buses as they are by default.
`timescale 1ns / 1ps
module bus_bench;
	reg clk = 0, rst_n = 1, select = 0, strobe = 0, bad = 0;
	reg [3:0] lanes = 4'hf;
	wire apb_write, wb_write, pslverr, ack, err;
	integer apb_writes, wb_writes, acks, errors;

	always #5 clk = !clk;

	vfcal_apb apb (
		.psel(select), .penable(strobe), .pwrite(1'b1), .pslverr(pslverr),
		.reg_write(apb_write), .reg_error(bad)
	);
	vfcal_wishbone wishbone (
		.clk(clk), .rst_n(rst_n), .wb_cyc_i(select), .wb_stb_i(strobe), .wb_we_i(1'b1),
		.wb_sel_i(lanes), .wb_ack_o(ack), .wb_err_o(err), .reg_write(wb_write),
		.reg_error(bad)
	);

	always @(posedge clk) begin
		apb_writes = apb_writes + apb_write;
		wb_writes = wb_writes + wb_write;
		acks = acks + ack;
		errors = errors + pslverr + err;
	end

	task hold(input selected, input strobed, input integer cycles);
		begin
			{apb_writes, wb_writes, acks, errors} = 0;
			{select, strobe} = {selected, strobed};
			repeat (cycles) @(negedge clk);
			{select, strobe} = 0;
			@(negedge clk);
		end
	endtask

	initial begin
		#1 rst_n = 0;
		@(negedge clk) rst_n = 1;
		hold(0, 1, 4);
		$display("for_another_device %0d", apb_writes + wb_writes + acks);
		hold(1, 0, 4);
		$display("without_strobe %0d", apb_writes + wb_writes + acks);
		hold(1, 1, 1);
		$display("withdrawn %0d", wb_writes + acks);
		hold(1, 1, 6);
		$display("burst_writes %0d\nburst_acks %0d", wb_writes, acks);
		bad = 1;
		hold(1, 1, 2);
		$display("bad_acks %0d\nbad_errors %0d", acks, errors);
		{bad, lanes} = 5'b00011;
		hold(1, 1, 2);
		$display("partial_writes %0d\npartial_acks %0d", wb_writes, acks);
		$finish;
	end
endmodule
