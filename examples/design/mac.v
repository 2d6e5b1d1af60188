// SPDX-License-Identifier: GPL-2.0-only
// An 8 x 8 multiply-accumulate unit with registered operands.
module mac (
    input             clk,
    input             reset_n,
    input             start,   // begin a new sum with this product
    input      [ 7:0] a,
    input      [ 7:0] b,
    output reg [19:0] sum,
    output reg        overflow
);
  reg [7:0] a_held, b_held;
  reg start_held;

  wire [15:0] product = a_held * b_held;
  wire [20:0] next = (start_held ? 20'd0 : sum) + product;

  always @(posedge clk or negedge reset_n)
    if (!reset_n) begin
      {a_held, b_held, start_held, sum, overflow} <= 0;
    end else begin
      {a_held, b_held, start_held} <= {a, b, start};
      sum <= next[19:0];
      overflow <= next[20] | overflow & !start_held;
    end
endmodule
