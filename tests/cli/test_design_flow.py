# SPDX-License-Identifier: GPL-2.0-only
"""Netlists and libraries as a layout flow leaves them, timed from Liberty alone."""
import re

import pytest

from support import refusal, rows, run, shared
from support.design_support import soak, written
from support.flow_library import LIBERTY, design, module, period_ps
from support.signoff_oracle import least_period_ps

FIRST = "DFF r0 (.CK(clk), .D(a), .Q(p));"
LAST = "DFF r1 (.CK(clk), .D(q), .Q(y));"
SLOW = f"{FIRST} DLY g (.A(p), .Y(q)); {LAST}"
LOW = "INV i (.A(clk), .Y(low));"


def latch_between(before, after):
    """A latch that is open while the clock is low, with so many delay cells on each side."""
    cells = [f"DLY g{i} (.A(n{i}), .Y(n{i + 1}));" for i in range(before + after + 1)]
    cells[before] = f"LAT l (.CK(low), .D(n{before}), .Q(n{before + 1}));"
    return (f"{LOW} DFF r0 (.CK(clk), .D(a), .Q(n0)); {''.join(cells)}"
            f"DFF r1 (.CK(clk), .D(n{len(cells)}), .Q(y));")


@pytest.mark.parametrize("body, expected_ps", [
    (SLOW, 620),
    (SLOW.replace("DFF r1", "DFFN r1"), 1240),
    (LOW + SLOW.replace("r1 (.CK(clk)", "r1 (.CK(low)"), 1240),
    (LOW + SLOW.replace("DFF r1 (.CK(clk)", "DFFN r1 (.CK(low)"), 620),
    (f"{FIRST} DLY g (.A(p), .Y(q)); DFFR r1 (.CK(clk), .RN(q), .D(b), .Q(y));", 670),
    (f"{FIRST} DLY g (.A(p), .Y(q)); OR2 c (.A(clk), .B(q), .Y(k));"
     "DFF r1 (.CK(k), .D(b), .Q(y));", 1200),
    ("BUF g (.A(clk), .Y(k)); DLY h (.A(k), .Y(y)); DFF r (.CK(clk), .D(a), .Q());", 1060),
    (latch_between(3, 1), 100 + 1500 + 80 + 500 + 20),
    (latch_between(0, 1), 2 * 620),
    (f"{FIRST} LAT l (.CK(1'b1), .D(p), .Q(n)); DLY g (.A(n), .Y(q)); {LAST}", 700),
    (f"{FIRST} DLY g (.A(p), .Y(e)); TBUF t0 (.A(a), .E(e), .Y(q));"
     f"TBUF t1 (.A(b), .E(p), .Y(q)); {LAST}", 685),
    (f"wire [39:0] w; RAM m (.CK(clk), .A({{a, b}}), .Q(w)); INV g (.A(w[35]), .Y(q)); {LAST}",
     930),
    (f"{FIRST} DLY g (.A(p), .Y(n)); DLY h (.A(n), .Y(k)); RAM m (.CK(clk), .A({{b, k}}));", 1350),
    (f"{FIRST} ROM m (.A({{p, b}}), .Y(q)); {LAST}", 920),
    (f"{SLOW} DIODE d (.A(q)); DECAP c (); WELLTAP t ();", 627),
], ids=["plain", "falling edge", "inverted clock", "both", "recovery", "clock gate",
        "clock as data", "borrowing", "no borrowing", "open latch", "three-state", "macro output",
        "macro input", "through a macro", "physical cells"])
def test_the_period_is_that_by_hand_and_that_of_opensta(body, expected_ps, tmp_path):
    netlist, _, library = arguments = design(tmp_path, body)
    assert period_ps(*arguments) == pytest.approx(expected_ps, rel=1e-4)
    assert least_period_ps(netlist, [library], tmp_path) == pytest.approx(expected_ps, rel=1e-3)


def test_a_loop_of_latches_takes_one_period(tmp_path):
    """No check fails at a slightly shorter period; the data just falls further behind each turn."""
    assert period_ps(*design(tmp_path, f"""{LOW} LAT l0 (.CK(clk), .D(n3), .Q(y));
        DLY g0 (.A(y), .Y(n1)); LAT l1 (.CK(low), .D(n1), .Q(n2));
        DLY g1 (.A(n2), .Y(n3));""")) == pytest.approx(2 * (80 + 500), rel=1e-3)


def test_a_pad_is_timed_in_and_out_but_not_through_itself(tmp_path):
    arguments = design(tmp_path, f"{FIRST} PAD pad (.A(p), .E(a), .P(b), .Y(q)); {LAST}")
    written(arguments[0], arguments[0].read_text().replace("clk, a, b;", "clk, a; inout b;"))
    assert period_ps(*arguments) == 100 + 700
    paths = rows("vfcal-design", "paths", *arguments, "--margin", 90)
    assert {("b", "r1", "220.00")} <= {(p["start"], p["end"], p["delay_ps"]) for p in paths}


@pytest.mark.parametrize("text, expected_ps", [
    (module("wire [1:0] n; DLY g [1:0] (.A({a, n[1]}), .Y(n)); assign y = n[0];"), 1000),
    (module("DLY #(1) g (.A(a), .Y(n)); BUF #1.5 h (.A(n), .Y(k)); assign #2 y = k;"), 530),
    ("module d (a, y); input a; inout y; DLY g (.A(a), .Y(y)); endmodule", 500),
], ids=["array", "delays", "driven inout"])
def test_forms_of_verilog(text, expected_ps, tmp_path):
    netlist, *options = design(tmp_path, "")
    assert period_ps(written(netlist, text), *options) == expected_ps


def test_blif_with_cells(tmp_path):
    netlist = written(tmp_path / "d.blif", """.model d\n.inputs a\n.outputs y\n.max_input_load 2
        .gate DLY A=a Y=n\n.gate _const1_ z=one\n.gate NAND2 A=n B=one Y=y\n.end\n""")
    assert period_ps(netlist, *design(tmp_path, "")[1:]) == 525


SCALED = """operating_conditions (low) { process : 1; voltage : 1.0; temperature : 25; }
default_operating_conditions : low; k_volt_cell_rise : -0.5; k_volt_cell_fall : -0.5;"""


@pytest.mark.parametrize("old, new, volts, expected_ps", [
    ("nom_process : 1;", f"nom_process : 1; {SCALED}", 1.0, 1.1 * 600 + 20),
    ("nom_voltage : 1.2;", "VDD = 1.1; nom_voltage : VDD + 0.2 / 2;", 1.2, 620),
    ("nom_voltage : 1.2; nom_temperature", "nom_voltage : 1.2 nom_temperature", 1.2, 620),
    (LIBERTY[LIBERTY.index("cell (DLY)"):LIBERTY.index("cell (AND2)")],
     "include_file (more.lib);\n", 1.2, 620),
], ids=["k-factors", "variable", "no semicolon", "include"])
def test_forms_of_liberty(old, new, volts, expected_ps, tmp_path):
    written(tmp_path / "more.lib", old)
    arguments = design(tmp_path, SLOW, LIBERTY.replace(old, new))
    row = rows("vfcal-design", "time", *arguments)[0]
    assert (float(row["voltage_v"]), float(row["delay_ps"])) == (volts, expected_ps)
    if "VDD" not in new:  # OpenSTA's delays replace ours, but it does no arithmetic
        assert period_ps(*arguments, "--sdc", written(tmp_path / "d.sdc", "")) == expected_ps


def test_a_library_that_includes_itself_is_refused(tmp_path):
    written(tmp_path / "more.lib", "\ninclude_file (more.lib);")
    arguments = design(tmp_path, SLOW, LIBERTY.replace("type (pair)", "include_file (more.lib);"
                                                       "type (pair)"))
    assert "more.lib:1: groups or included" in refusal("vfcal-design", "time", *arguments)


def test_a_macro_library_joins_its_corner_under_another_name(tmp_path):
    macro = LIBERTY[LIBERTY.index("cell (ROM)"):LIBERTY.index("cell (DIODE)")]
    header = LIBERTY[:LIBERTY.index("cell (INV)")].replace("(flow)", "(rom_typ)")
    arguments = design(tmp_path, "ROM m (.A({a, b}), .Y(y));", LIBERTY.replace(macro, ""))
    assert period_ps(*arguments, written(tmp_path / "rom.lib", header + macro + "}")) == 800


def test_several_files_with_includes_and_defines(tmp_path):
    (tmp_path / "headers").mkdir()
    written(tmp_path / "headers/cell.vh", "`define CELL DLY\n")
    leaf = written(tmp_path / "leaf.v", """`include "cell.vh"
        module leaf (input a, output y);
        `ifdef SLOW\n `CELL g (.A(a), .Y(y));\n`else\n BUF g (.A(a), .Y(y));\n`endif\nendmodule""")
    top, *options = design(tmp_path, "leaf u (.a(a), .y(y));")
    options += ["--include", tmp_path / "headers"]
    assert period_ps(top, leaf, *options) == 30
    assert period_ps(top, leaf, *options, "--define", "SLOW") == 500
    written(leaf, "\nmodule leaf (;")
    assert "leaf.v:2:" in refusal("vfcal-design", "time", top, leaf, *options)


def test_an_unknown_cell_on_signals_must_be_declared(tmp_path):
    arguments = design(tmp_path, f"{SLOW}\nPLL_X pll (.IN(b), .OUT(n)); INV g1 (.A(n), .Y());")
    assert "d.v:3: unknown cell PLL_X" in refusal("vfcal-design", "time", *arguments)
    done = run("vfcal-design", "time", *arguments, "--black-box", "PLL_*")
    assert "620.00" in done.stdout and "1 black box left untimed" in done.stderr


def test_all_that_was_read_is_written_back(tmp_path):
    body = """supply0 gnd; wire [39:0] w;
        DFF r0 (.CK(clk), .D(w[3]), .Q(y), .VDD(vdd), .VSS(gnd), .VNB(gnd));
        RAM m (.A({a, n}), .CK(clk), .Q(w)); BOX x (.IN({a, y}), .OUT(n));
        WELLTAP t (.VDD(vdd), .VSS(gnd)); DECAP c (.VDD(vdd), .VSS(gnd));"""
    arguments = design(tmp_path, body, inputs="clk, a, vdd")
    text = run("vfcal-design", "map", *arguments, "--black-box", "BOX").stdout
    assert "supply0 gnd;" in text and ".VDD(vdd), .VSS(gnd), .VNB(gnd));" in text
    assert all(line in text for line in re.findall(r"(?:BOX|WELLTAP|DECAP) .*?;", body))
    assert ".A({a, n})" in text and ".Q({\\w[39] , \\w[38] ," in text
    assert period_ps(written(arguments[0], text), *arguments[1:], "--black-box", "BOX") == 920


def test_a_loop_is_cut_only_in_a_laid_out_netlist(tmp_path):
    ring = "NAND2 o (.A(b), .B(r), .Y(r));"
    assert "loop" in refusal("vfcal-design", "time", *design(tmp_path, SLOW + ring))
    done = run("vfcal-design", "time", *design(tmp_path, f"{SLOW} {ring} WELLTAP t ();"))
    assert "620.00" in done.stdout and "1 loop cut" in done.stderr


def test_registers_on_another_clock_are_named_and_can_be_chosen(tmp_path):
    arguments = design(tmp_path, f"{SLOW} DFF r2 (.CK(b), .D(n), .Q(k)); INV i (.A(k), .Y(n));")
    done = run("vfcal-design", "time", *arguments)
    assert done.stderr.startswith("warning: timed with no wires, one ideal clock at clk,")
    assert "1 register left untimed, such as r2" in done.stderr and done.stderr.count("\n") == 1
    assert period_ps(*arguments, "--clock", "b") == 130
    assert "no input called c" in refusal("vfcal-design", "time", *arguments, "--clock", "c")


@pytest.mark.parametrize("case, more, expected_ps", [
    ("half-cycle", [], 1316), ("fill-cell", [], 208), ("latch", [], 208),
    ("macro", ["macro/ram.lib"], 1014), ("wires", ["--spef", "wires/d.spef"], 288)])
def test_the_shared_cases(case, more, expected_ps):
    folder = shared("../cases/design")
    more = [word if word.startswith("-") else folder / word for word in more]
    assert period_ps(folder / case / "d.v", "--liberty", folder / "toy_tt.lib",
                     *more) == pytest.approx(expected_ps, abs=0.5)


@pytest.mark.parametrize("name, bare_ps, wired_ps", [
    soak("tt_um_lif", 1624, 1648), soak("tt_um_blink", 2284, 2432),
    soak("tt_um_frequency_counter", 2542, 2705), soak("tt_um_rgb_mixer", 2391, 2677),
    ("tt_um_tkmheart", 3601, 3756), soak("tt_um_algofoogle_vga_spi_rom", 6539, 7207),
    soak("gcd_sky130hd", 4206, 4974)])
def test_laid_out_designs_agree_with_opensta(name, bare_ps, wired_ps):
    folder = shared("netlists/post-layout")
    arguments = [folder / f"{name}.v.gz", "--liberty", folder / "sky130hd_tt.lib.gz"]
    assert period_ps(*arguments) == pytest.approx(bare_ps, rel=0.01)
    assert period_ps(*arguments, "--spef", folder / f"{name}.spef.gz") == pytest.approx(
        wired_ps, rel=0.001)
