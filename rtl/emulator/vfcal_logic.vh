// SPDX-License-Identifier: GPL-2.0-only
// The stand-in design's function. Its long path is the carry into the top bit.
function [31:0] next_state(input [31:0] now);
	next_state = now + {now[15:0], now[31:16]} + 32'd1;
endfunction
