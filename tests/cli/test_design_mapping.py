# SPDX-License-Identifier: GPL-2.0-only
"""Mapping keeps within the library's limits on load, slew and fanout."""
import re
from collections import Counter

import pytest

from support.design_oracles import tool
from support.design_support import NOMINAL, mapped, shared_case, shared_library, written
from support.layout_oracles import limits_broken
from support.ring_oracles import equivalent
from support.scan_oracle import Circuit

# One flip-flop feeds gates, one feeds flip-flops, and one resets them.
WIDE = """module wide (input clk, s, input [99:0] a, output reg [99:0] y, z);
  reg enable, copy, reset_n;
  always @(posedge clk or negedge s) if (!s) {enable, copy, reset_n} <= 0;
    else {enable, copy, reset_n} <= a[2:0];
  always @(posedge clk or negedge reset_n) if (!reset_n) {y, z} <= 0;
    else {y, z} <= {a & {100{enable}}, {100{copy}}};
endmodule
"""


def heaviest_load_ff(netlist, library):
    circuit, loads = Circuit(netlist, library), Counter()
    for gate in circuit.gates:
        for pin, load in circuit.cells[gate.cell].loads_pf.items():
            loads[gate.pins[pin]] += load * (gate.pins[pin] in circuit.drivers)
    return max(loads.values())


def limited(folder, attribute):
    return written(folder / "limited.lib", NOMINAL.read_text().replace(
        "nom_voltage", f"{attribute}; nom_voltage"))


def test_no_pin_drives_more_than_it_may_and_the_logic_is_the_same(tmp_path):
    source = written(tmp_path / "wide.v", WIDE)
    free = mapped(source, NOMINAL, tmp_path).rename(tmp_path / "free.v")
    buffered = mapped(source, limited(tmp_path, "default_max_capacitance : 30"), tmp_path)
    assert heaviest_load_ff(buffered, NOMINAL) <= 30 < heaviest_load_ff(free, NOMINAL) / 4
    assert equivalent(free, buffered, NOMINAL, tmp_path)


def test_no_edge_is_slower_than_it_may_be(tmp_path):
    source = written(tmp_path / "wide.v", WIDE)
    library = limited(tmp_path, "default_max_transition : 250")
    assert limits_broken(mapped(source, NOMINAL, tmp_path), library, tmp_path)
    assert not limits_broken(mapped(source, library, tmp_path), library, tmp_path)


@pytest.mark.parametrize("limit", [2, 3, 8])
def test_no_pin_feeds_more_pins_than_it_may(limit, tmp_path):
    def widest(netlist):
        circuit = Circuit(netlist, NOMINAL)
        return max(Counter(gate.pins[pin] for gate in circuit.gates
                           for pin in circuit.cells[gate.cell].loads_pf
                           if gate.pins[pin] in circuit.drivers).values())

    source = written(tmp_path / "wide.v", WIDE.replace("99", "29").replace("100", "30"))
    free = mapped(source, NOMINAL, tmp_path).rename(tmp_path / "free.v")
    buffered = mapped(source, limited(tmp_path, f"default_max_fanout : {limit}"), tmp_path)
    assert widest(buffered) <= limit < widest(free)
    assert equivalent(free, buffered, NOMINAL, tmp_path)


def test_a_netlist_of_cells_is_left_as_it_is(tmp_path):
    loads = "".join(f"INV g{i} (.A(n), .Y(y[{i}]));" for i in range(50))
    source = written(tmp_path / "cells.v", f"""
        module leaf (input n, output [49:0] y); {loads} endmodule
        module top (input a, output [49:0] y); wire n; INV g (.A(a), .Y(n)); leaf l (n, y);
        endmodule""")
    library = limited(tmp_path, "default_max_capacitance : 30")
    assert len(Circuit(mapped(source, library, tmp_path), NOMINAL).gates) == 51


def test_a_flip_flop_with_500_loads(tmp_path):
    """Each pin of the toy library takes 2 fF, and each output is rated for 100."""
    case, (*_, library) = shared_case("unbuffered-flop")
    text = mapped(case / "d.v", library, tmp_path).read_text()
    loads = Counter(re.findall(r"\.[ABD]\(([^)]*)\)", text))
    assert 1 < max(loads.values()) <= 50


def test_latches_are_mapped(tmp_path):
    source = written(tmp_path / "l.v", """module l (input clk, a, b, output reg p, q);
        always @* if (clk) p = a & b;
        always @* if (!clk) q = a | b;
        endmodule""")
    nominal = shared_library("public")[1]
    tool("yosys", "-q", "-p", f"""read_verilog {source}; rename l gold; proc
        read_liberty -ignore_miss_func {nominal}; read_verilog {mapped(source, nominal, tmp_path)}
        miter -equiv -flatten -make_assert gold l miter; hierarchy -top miter; flatten; clk2fflogic
        sat -verify -prove-asserts -set-init-zero -seq 5 miter""")
