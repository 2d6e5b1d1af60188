// SPDX-License-Identifier: GPL-2.0-only
// The sequencer takes one command at a time through its steps:
//
//   a TV ring, a replica or the line    PREPARE         SETTLE  COUNT  DRAIN
//   a ring in the logic                 PREPARE  SHIFT  SETTLE  COUNT  DRAIN
//   the self-test, for each pattern     PREPARE  SHIFT  SETTLE  FIRE   DRAIN
//   and to unload its last response     PREPARE  SHIFT
//
// Every output that leads to a clock, a reset or the logic comes straight from a flip-flop.
module vfcal_sequencer #(
	parameter PATH_RINGS = 4,
	parameter REPLICAS = 0,
	parameter SENSORS = 4,
	parameter SELF_TEST = 1,
	parameter SETTLE_CYCLES = 4
) (
	input wire clk,
	input wire rst_n,

	input wire start,
	input wire cancel,
	input wire [31:0] command,
	input wire [7:0] select,
	input wire [15:0] gate,
	input wire [15:0] period,
	output wire busy,
	output wire finish,
	output wire rejected,

	// What runs. These hold from one start to the next.
	output reg is_path,
	output reg is_tv,
	output reg is_line,
	output reg is_test,
	output reg [7:0] selected,
	output reg [15:0] operand, // the gate's cycles still to go, or the self-test's period

	output reg clear,
	output reg close_loop,
	output reg counting,

	output wire want_logic,
	input wire have_logic,
	output reg scan_enable,
	output wire shift,
	input wire shifted,

	output reg test_clk_enable,
	input wire test_clk_ready,
	output reg fire,
	input wire captured,
	output wire next_pattern,
	input wire last_pattern
);
	localparam [31:0] PATH_RING = 1, TV_RING = 2, LINE_RING = 3, TEST = 4;
	localparam [2:0] IDLE = 0, PREPARE = 1, SHIFT = 2, SETTLE = 3, COUNT = 4, FIRE = 5,
			 DRAIN = 6, END = 7;
	localparam TIMER_BITS = $clog2(SETTLE_CYCLES + 1);
	localparam [31:0] LAST_CYCLE = SETTLE_CYCLES - 1;

	reg [2:0] state, next;
	reg [TIMER_BITS-1:0] timer;

	wire signed [31:0] ring = {24'd0, select};
	wire starts_path = command == PATH_RING && gate != 0 && ring < PATH_RINGS;
	wire starts_tv = command == TV_RING && gate != 0 && ring < 3 * SENSORS;
	wire starts_line = command == LINE_RING && gate != 0 && SELF_TEST != 0;
	wire starts_test = command == TEST && period != 0 && SELF_TEST != 0;
	wire scans = is_test || (is_path && REPLICAS == 0);
	wire waiting = scans && !have_logic;
	wire settled = timer == LAST_CYCLE[TIMER_BITS-1:0];

	assign busy = state != IDLE;
	assign finish = state == END;
	assign rejected = !(is_path || is_tv || is_line || is_test);
	assign want_logic = busy && scans;
	assign shift = state == SHIFT;
	assign next_pattern = is_test && state == DRAIN && settled;

	always @* begin
		next = state;
		case (state)
		IDLE: if (start) next = PREPARE;
		PREPARE:
			if (rejected)
				next = END;
			else if (settled && !waiting)
				next = scans ? SHIFT : SETTLE;
		SHIFT: if (shifted) next = is_test && last_pattern ? END : SETTLE;
		SETTLE:
			if (settled && !is_test)
				next = COUNT;
			else if (settled && test_clk_ready)
				next = FIRE;
		COUNT: if (operand == 16'd1) next = DRAIN;
		FIRE: if (captured) next = DRAIN;
		DRAIN: if (settled) next = is_test ? PREPARE : END;
		END: next = IDLE;
		endcase
		if (cancel)
			next = IDLE;
	end

	always @(posedge clk or negedge rst_n)
		if (!rst_n) begin
			state <= IDLE;
			timer <= 0;
		end else begin
			state <= next;
			if (next != state || waiting)
				timer <= 0;
			else if (!settled)
				timer <= timer + 1'b1;
		end

	always @(posedge clk or negedge rst_n)
		if (!rst_n) begin
			{is_path, is_tv, is_line, is_test} <= 4'b0000;
			selected <= 8'd0;
			operand <= 16'd0;
		end else if (start) begin
			{is_path, is_tv} <= {starts_path, starts_tv};
			{is_line, is_test} <= {starts_line, starts_test};
			selected <= select;
			operand <= starts_test ? period : gate;
		end else if (state == COUNT) begin
			operand <= operand - 1'b1;
		end

	always @(posedge clk or negedge rst_n)
		if (!rst_n) begin
			{clear, close_loop, counting, scan_enable, test_clk_enable, fire} <= 6'd0;
		end else begin
			clear <= next == PREPARE;
			close_loop <= is_path && (next == SETTLE || next == COUNT || next == DRAIN);
			counting <= next == COUNT;
			scan_enable <= want_logic && have_logic &&
				       (next == PREPARE || next == SHIFT);
			// It rises only once the period is steady and any earlier lock has gone.
			test_clk_enable <= is_test && next != IDLE && (test_clk_enable || shift);
			// It lasts through DRAIN, which masks a launch later than its capture.
			fire <= is_test && (next == FIRE || next == DRAIN);
		end
endmodule
