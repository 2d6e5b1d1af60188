// SPDX-License-Identifier: GPL-2.0-only
// This is an I2C target for vfcal_block's register port, so that any Linux board can reach an FPGA.
//
// The first byte written is a register's offset divided by 4. The register's four bytes follow,
// lowest first: written, or read after a repeated start. clk must be 25 times as fast as SCL.
module vfcal_i2c #(
	parameter [6:0] ADDRESS = 7'h2a
) (
	input wire clk,
	input wire rst_n,

	input wire scl,
	input wire sda,
	output reg sda_low,

	output reg reg_write,
	output wire [11:0] reg_address,
	output wire [31:0] reg_wdata,
	input wire [31:0] reg_rdata
);
	// Which byte of a transfer is on the wire. A read skips INDEX.
	localparam [2:0] IGNORED = 0, TARGET = 1, INDEX = 2, FIRST = 3, LAST = 6, BEYOND = 7;

	reg [3:0] scl_samples, sda_samples;
	reg scl_now, scl_was, sda_now, sda_was;
	reg [2:0] phase;
	reg [3:0] bits; // clocked so far in this byte; the ninth is the acknowledgement
	reg [7:0] received, index;
	reg [31:0] word;
	reg reading;

	wire rises = scl_now && !scl_was, falls = !scl_now && scl_was;
	wire starts = scl_now && scl_was && sda_was && !sda_now;
	wire stops = scl_now && scl_was && !sda_was && sda_now;
	wire sending = reading && phase >= FIRST && phase <= LAST;

	assign reg_address = {2'b00, index, 2'b00};
	assign reg_wdata = word;

	// The first two samples synchronise. A level must then last two more, which drops spikes.
	always @(posedge clk or negedge rst_n)
		if (!rst_n) begin
			{scl_samples, sda_samples} <= 8'hff;
			{scl_now, scl_was, sda_now, sda_was} <= 4'hf;
		end else begin
			scl_samples <= {scl_samples[2:0], scl};
			sda_samples <= {sda_samples[2:0], sda};
			if (scl_samples[3] == scl_samples[2])
				scl_now <= scl_samples[3];
			if (sda_samples[3] == sda_samples[2])
				sda_now <= sda_samples[3];
			{scl_was, sda_was} <= {scl_now, sda_now};
		end

	always @(posedge clk or negedge rst_n)
		if (!rst_n) begin
			phase <= IGNORED;
			{bits, received, index, word} <= 0;
			{reading, sda_low, reg_write} <= 3'b000;
		end else begin
			reg_write <= 1'b0;
			if (starts || stops) begin
				phase <= starts ? TARGET : IGNORED;
				bits <= 4'd0;
				sda_low <= 1'b0;
			end else if (phase == IGNORED || phase == BEYOND) begin
				if (falls)
					sda_low <= 1'b0;
			end else if (rises && bits != 4'd8) begin
				received <= {received[6:0], sda_now};
				bits <= bits + 1'b1;
			end else if (rises) begin
				bits <= 4'd0;
				if (sending && sda_now)
					phase <= IGNORED;
				else
					phase <= phase == TARGET && reading ? FIRST : phase + 1'b1;
			end else if (falls && bits != 4'd8) begin
				sda_low <= sending && !word[{2'b00, ~bits[2:0]}];
			end else if (falls && phase == TARGET) begin
				if (received[7:1] == ADDRESS)
					sda_low <= 1'b1;
				else
					phase <= IGNORED;
				reading <= received[0];
				word <= reg_rdata;
			end else if (falls) begin
				sda_low <= !reading;
				if (phase == INDEX)
					index <= received;
				else
					word <= {received, word[31:8]};
				reg_write <= !reading && phase == LAST;
			end
		end
endmodule
