// SPDX-License-Identifier: GPL-2.0-only
// Drive the FPGA through its pins at 400 kHz, as an SMBus master does, and print what it answers.
`timescale 1ns / 1ps
module ice40_bench;
	localparam QUARTER_NS = 625;

	reg clk = 0, scl = 1, sda_low = 0, seen;
	tri1 sda = sda_low ? 1'b0 : 1'bz;
	reg [31:0] value;
	integer ring, refused = 0;

	always #41.667 clk = !clk;

	vfcal_ice40 fpga (.clk(clk), .scl(scl), .sda(sda));

	// The data moves as the clock falls, since I2C allows a hold time of 0.
	task clock_bit(input level);
		begin
			sda_low = !level;
			#(2 * QUARTER_NS) scl = 1;
			#QUARTER_NS seen = sda;
			// A spike of 50 ns must pass unnoticed.
			scl = 0;
			#50 scl = 1;
			#QUARTER_NS scl = 0;
		end
	endtask

	task condition(input is_start);
		begin
			sda_low = !is_start;
			#(2 * QUARTER_NS) scl = 1;
			#QUARTER_NS sda_low = is_start;
			#QUARTER_NS scl = !is_start;
		end
	endtask

	task send(input [7:0] data);
		integer i;
		begin
			for (i = 7; i >= 0; i = i - 1)
				clock_bit(data[i]);
			clock_bit(1);
			refused = refused + seen;
		end
	endtask

	task put(input [6:0] target, input [11:0] offset, input [31:0] data, input integer bytes);
		integer i;
		begin
			condition(1);
			send({target, 1'b0});
			send(offset / 4);
			for (i = 0; i < bytes; i = i + 1)
				send(data >> 8 * i);
			condition(0);
		end
	endtask

	task get(input [11:0] offset);
		integer i;
		begin
			condition(1);
			send(8'h54);
			send(offset / 4);
			condition(1);
			send(8'h55);
			for (i = 0; i < 32; i = i + 1) begin
				clock_bit(1);
				value[i^7] = seen;
				if (i % 8 == 7)
					clock_bit(i == 31);
			end
			condition(0);
		end
	endtask

	initial begin
		#1000 get(12'h000);
		$display("id %0d", value);
		get(12'h008);
		$display("rings %0d", value);
		get(12'h030);
		$display("temp %0d", value);
		put(7'h2a, 12'h018, 600, 4);
		for (ring = 0; ring < 4; ring = ring + 1) begin
			put(7'h2a, 12'h014, ring, 4);
			put(7'h2a, 12'h010, 1, 4);
			get(12'h024);
			$display("count%0d %0d", ring, value);
		end
		put(7'h2a, 12'h010, 3, 4);
		get(12'h020);
		$display("line_status %0d", value);
		put(7'h2a, 12'h018, 77, 3);
		$display("refused_ours %0d", refused);
		put(7'h2b, 12'h018, 78, 4);
		$display("refused_others %0d", refused);
		get(12'h018);
		$display("gate %0d", value);
		$finish;
	end
endmodule
