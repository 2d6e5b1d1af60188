// SPDX-License-Identifier: GPL-2.0-only
// This is the block's smallest form, rings and a counter, as a whole iCE40 on an I2C bus.
module vfcal_ice40 (
	input wire clk,
	input wire scl,
	inout wire sda
);
	localparam RINGS = 4;

	// Configuration clears every flip-flop.
	reg [3:0] waking = 4'b0000;
	wire rst_n = waking[3];
	wire sda_low, reg_write;
	wire [11:0] reg_address;
	wire [31:0] reg_wdata, reg_rdata;
	wire [RINGS-1:0] run, rings;

	always @(posedge clk)
		waking <= {waking[2:0], 1'b1};

	assign sda = sda_low ? 1'b0 : 1'bz;

	vfcal_i2c i2c (
		.clk(clk), .rst_n(rst_n), .scl(scl), .sda(sda), .sda_low(sda_low),
		.reg_write(reg_write), .reg_address(reg_address), .reg_wdata(reg_wdata),
		.reg_rdata(reg_rdata)
	);

	vfcal_block #(
		.PATH_RINGS(RINGS), .REPLICAS(1), .SENSORS(0), .SELF_TEST(0), .THERMOMETER(0),
		.FUSES(0)
	) block (
		.clk(clk), .rst_n(rst_n),
		.reg_write(reg_write), .reg_address(reg_address), .reg_wdata(reg_wdata),
		.reg_rdata(reg_rdata),
		.path_run(run), .path_ring(rings),
		.tv_ring(1'b0), .line_ring(1'b0), .line_pulses(1'b0), .grant(1'b0),
		.system_clk(1'b0), .scan_out(1'b0), .test_clk_locked(1'b0), .test_clk(1'b0),
		.temperature_mc(32'd0), .fuse_data(32'd0),
		// verilator lint_off PINCONNECTEMPTY
		.reg_error(), .irq(), .path_select(), .tv_run(), .line_code(), .line_run(),
		.line_launch(), .line_capture(), .request(), .logic_clk(), .test_mode(),
		.scan_enable(), .scan_in(), .test_clk_enable(), .test_clk_period(), .fuse_address()
		// verilator lint_on PINCONNECTEMPTY
	);

	genvar i;
	generate
		for (i = 0; i < RINGS; i = i + 1) begin : replica
			vfcal_ice40_ring #(.STAGES(11 + 6 * i)) oscillator (
				.run(run[i]), .ring(rings[i])
			);
		end
	endgenerate
endmodule
