// SPDX-License-Identifier: GPL-2.0-only
// These are the registers and the interrupt of driver/regs.h.
module vfcal_registers #(
	parameter PATH_RINGS = 4,
	parameter SENSORS = 4,
	parameter THERMOMETER = 1,
	parameter FUSES = 1
) (
	input wire clk,
	input wire rst_n,

	input wire write,
	input wire [11:0] address,
	input wire [31:0] wdata,
	output reg [31:0] rdata,
	output wire error,
	output wire irq,

	// To the sequencer. The command that starts is wdata.
	output wire start,
	output wire cancel,
	output reg [7:0] select,
	output reg [15:0] gate,
	output reg [15:0] period,

	// From the sequencer. The last three count only with finish.
	input wire busy,
	input wire finish,
	input wire rejected,
	input wire overflowed,
	input wire [19:0] outcome,

	input wire signed [31:0] temperature_mc,
	output wire [4:0] fuse_address,
	input wire [31:0] fuse_data
);
	localparam [11:0] ID = 12'h000, VERSION = 12'h004, N_PATH_RINGS = 12'h008,
			  N_SENSORS = 12'h00c, CMD = 12'h010, SELECT = 12'h014, GATE = 12'h018,
			  PERIOD = 12'h01c, STATUS = 12'h020, RESULT = 12'h024,
			  IRQ_STATUS = 12'h028, IRQ_ENABLE = 12'h02c, TEMP = 12'h030,
			  WINDOW_LOW = 12'h034, WINDOW_HIGH = 12'h038;
	localparam [11:0] FIRST_FUSE = 12'h100, FUSE_GAP = 12'h11c, LAST_FUSE = 12'h16c;
	localparam [31:0] COLDEST = 32'h80000000, HOTTEST = 32'h7fffffff;

	reg [1:0] flags; // error, overflow
	reg [19:0] result;
	reg [1:0] irq_status, irq_enable; // window, done
	reg signed [31:0] window_low, window_high;

	wire aligned = address[1:0] == 2'b00;
	wire is_fuse = aligned && address >= FIRST_FUSE && address <= LAST_FUSE &&
		       address != FUSE_GAP;
	wire readable = is_fuse || (aligned && address <= WINDOW_HIGH);
	wire writable = address == SELECT || address == GATE || address == PERIOD ||
			address == IRQ_STATUS || address == IRQ_ENABLE ||
			address == WINDOW_LOW || address == WINDOW_HIGH;
	wire commanded = write && address == CMD;
	wire ended = finish && !cancel;
	wire outside = THERMOMETER != 0 &&
		       (temperature_mc < window_low || temperature_mc > window_high);
	wire [1:0] acknowledged = write && address == IRQ_STATUS ? wdata[1:0] : 2'b00;

	assign cancel = commanded && wdata == 32'd0;
	assign start = commanded && !cancel && !busy;
	assign error = write ? !(writable || start || cancel) : !readable;
	assign irq = |(irq_status & irq_enable);
	assign fuse_address = address[6:2];

	always @(posedge clk or negedge rst_n)
		if (!rst_n) begin
			select <= 8'd0;
			gate <= 16'd4096;
			period <= 16'd0;
			irq_enable <= 2'b00;
			window_low <= COLDEST;
			window_high <= HOTTEST;
		end else if (write) begin
			case (address)
			SELECT: select <= wdata[7:0];
			GATE: gate <= wdata[15:0];
			PERIOD: period <= wdata[15:0];
			IRQ_ENABLE: irq_enable <= wdata[1:0];
			WINDOW_LOW: if (THERMOMETER != 0) window_low <= wdata;
			WINDOW_HIGH: if (THERMOMETER != 0) window_high <= wdata;
			default: ;
			endcase
		end

	always @(posedge clk or negedge rst_n)
		if (!rst_n) begin
			flags <= 2'b00;
			result <= 20'd0;
			irq_status <= 2'b00;
		end else begin
			if (start || cancel)
				flags <= 2'b00;
			if (ended) begin
				flags <= {rejected, overflowed};
				result <= outcome;
			end
			// An event wins over an acknowledgement in the same cycle.
			irq_status <= (irq_status & ~acknowledged) | {outside, ended};
		end

	always @*
		case (address)
		ID: rdata = "VFCM";
		VERSION: rdata = 32'd1;
		N_PATH_RINGS: rdata = PATH_RINGS;
		N_SENSORS: rdata = SENSORS;
		SELECT: rdata = {24'd0, select};
		GATE: rdata = {16'd0, gate};
		PERIOD: rdata = {16'd0, period};
		STATUS: rdata = {29'd0, flags, busy};
		RESULT: rdata = {12'd0, result};
		IRQ_STATUS: rdata = {30'd0, irq_status};
		IRQ_ENABLE: rdata = {30'd0, irq_enable};
		TEMP: rdata = THERMOMETER != 0 ? temperature_mc : COLDEST;
		WINDOW_LOW: rdata = window_low;
		WINDOW_HIGH: rdata = window_high;
		default: rdata = FUSES != 0 && is_fuse ? fuse_data : 32'd0;
		endcase
endmodule
