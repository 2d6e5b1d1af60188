# SPDX-License-Identifier: GPL-2.0-only
"""Timing under SDC, SPEF and SDF, against sums by hand and against OpenSTA's own slack."""
import random

import pytest

from support import ENV, read_csv, refusal, rows, run
from support.design_support import shared_case, soak, written
from support.flow_library import LIBERTY, design, period_ps
from support.signoff_oracle import least_period_ps, opensta

CLOCK = "create_clock -name clk -period $period [get_ports clk]\n"
# From r0 to r2 takes 1160 ps, and from r1 to r2 660 ps. The clock reaches r2 through a buffer.
TWO_WAYS = """DFF r0 (.CK(clk), .D(a), .Q(p)); DFF r1 (.CK(clk), .D(b), .Q(q));
    DLY g0 (.A(p), .Y(n0)); AND2 g1 (.A(n0), .B(q), .Y(n1)); DLY g2 (.A(n1), .Y(n2));
    BUF k (.A(clk), .Y(late)); DFF r2 (.CK(late), .D(n2), .Q(y));"""
DIVIDED = """DFF div (.CK(clk), .D(back), .Q(half)); INV i (.A(half), .Y(back));
    DFF r0 (.CK(half), .D(a), .Q(p)); DLY g (.A(p), .Y(q)); DFF r1 (.CK(half), .D(q), .Q(y));"""
HALF = "create_generated_clock -name half -source clk -divide_by 2 [get_pins div/Q]\n"
TWO_CLOCKS = """DFF r0 (.CK(clk), .D(y), .Q(p)); DLY g (.A(p), .Y(q));
    DFF r1 (.CK(b), .D(q), .Q(n)); DFF r2 (.CK(clk), .D(p), .Q(y));"""
SPEF = """*SPEF "IEEE 1481-1998"\n*DESIGN "d"\n*DATE "-"\n*VENDOR "-"\n*PROGRAM "-"\n*VERSION "1"
*DESIGN_FLOW "-"\n*DIVIDER /\n*DELIMITER :\n*BUS_DELIMITER [ ]
*T_UNIT 1 NS\n*C_UNIT 1 FF\n*R_UNIT 1 OHM\n*L_UNIT 1 HENRY\n
*D_NET n1 90\n*CONN\n*I g1:Y O\n*I g2:A I\n*CAP\n1 g1:Y 45\n2 g2:A 45\n*RES\n1 g1:Y g2:A 0.01\n*END
"""


def sdc(folder, text, name="d.sdc"):
    return "--sdc", written(folder / name, f"set period 10\n{text}\n")


@pytest.mark.parametrize("body, text, expected_ps", [
    (TWO_WAYS, "", 1160),
    (TWO_WAYS, "set_input_delay 2 -clock clk a", 2020),
    (TWO_WAYS, "set_input_delay 1 -clock clk -clock_fall a", 2040),
    (TWO_WAYS, "set_input_delay -min 2 -clock clk a", 1160),
    (TWO_WAYS, "create_clock -name v -period $period; set_output_delay 3 -clock v y", 3100),
    (TWO_WAYS, "set_false_path -from [get_cells r0]", 660),
    (TWO_WAYS, "set_false_path -through [get_pins g1/A]", 660),
    (TWO_WAYS, "set_false_path -through [get_nets n0] -through [get_pins g2/Y]", 660),
    (TWO_WAYS, "set_false_path -through [get_pins g2/Y] -through [get_nets n0]", 1160),
    (TWO_WAYS, "set_false_path -hold -from [get_cells r0]", 1160),
    (TWO_WAYS, "set_multicycle_path 2 -from [get_pins r0/CK] -to [get_pins r2/D]", 660),
    (TWO_WAYS, "set_multicycle_path 4 -to [get_cells r2]\n"
               "set_multicycle_path 2 -from [get_cells r1]", 330),
    (TWO_WAYS, "set_case_analysis 1 [get_pins r0/Q]", 660),
    (TWO_WAYS, "set_case_analysis 1 [get_pins g1/A]", 660),
    (TWO_WAYS, "set_disable_timing -from A -to Y [get_cells g1]", 660),
    (TWO_WAYS, "set_clock_uncertainty 0.25 clk", 1410),
    (TWO_WAYS, "set_propagated_clock [all_clocks]", 1130),
    (TWO_WAYS, "set_clock_latency 0.5 clk; set_output_delay 2 -clock clk y", 2100),
    (TWO_WAYS, "set_timing_derate -late 1.1", 1.1 * 1140 + 20),
    (TWO_WAYS, "set_output_delay 0 -clock clk y; set_load 2 y", 2100),
    (DIVIDED, HALF, 310),
    (DIVIDED.replace("r1 (.CK(half)", "r1 (.CK(clk)"), HALF, 620),
    (TWO_CLOCKS, "create_clock -name other -period [expr {2 * $period}] b", 620),
    (TWO_CLOCKS, "create_clock -name other -period $period b\n"
                 "set_clock_groups -asynchronous -group clk -group other", 120),
], ids=lambda value: str(value)[-40:] if "DFF" not in str(value) else "")
def test_constraints(body, text, expected_ps, tmp_path):
    netlist, _, library = arguments = design(tmp_path, body)
    assert period_ps(*arguments, *sdc(tmp_path, CLOCK + text)) == pytest.approx(expected_ps, 1e-4)
    assert least_period_ps(netlist, [library], tmp_path, CLOCK + text) == pytest.approx(
        expected_ps, 1e-3)


def test_the_shared_divided_clock_counts_at_its_source(tmp_path):
    case, (*_, library) = shared_case("divided-clock")
    assert 1e6 / period_ps(case / "d.v", "--liberty", library,
                           *sdc(tmp_path, CLOCK + HALF)) == pytest.approx(1721, abs=0.5)


def random_design(rng):
    """Flip-flops on both edges around random logic, with random exceptions."""
    nets, cells = [f"q{i}" for i in range(5)] + ["a", "b"], []
    for i in range(24):
        kind = rng.choice(["NAND2", "OR2", "XOR2", "SKEW"])
        first, second = rng.sample(nets[-9:], 2)
        cells.append(f"{kind} g{i} (.A({first}), {f'.B({second}),' * (kind != 'SKEW')} .Y(n{i}));")
        nets.append(f"n{i}")
    cells += [f"{rng.choice(['DFF', 'DFF', 'DFFN'])} r{i} (.CK(clk), .D(n{19 + i}), .Q(q{i}));"
              for i in range(5)]
    text = CLOCK + "set_input_delay 0.3 -clock clk {a b}\n"
    for i, command in enumerate(["set_multicycle_path 2", "set_multicycle_path 3",
                                 "set_false_path", "set_false_path"]):
        points = [f"-from [get_cells r{rng.randrange(5)}]",
                  f"-{rng.choice(['', 'rise_'])}through [get_pins g{rng.randrange(24)}/A]",
                  f"-to [get_pins r{rng.randrange(5)}/D]"]
        text += " ".join([command, *points[i % 2:][:2]]) + "\n"
    return "\n".join(cells) + " BUF o (.A(q0), .Y(y));", text


@pytest.mark.parametrize("seed", [1, 2, 3, *map(soak, range(4, 60))])
def test_random_exceptions_agree_with_opensta(seed, tmp_path):
    body, text = random_design(random.Random(seed))
    netlist, _, library = arguments = design(tmp_path, body)
    assert period_ps(*arguments, *sdc(tmp_path, text)) == pytest.approx(
        least_period_ps(netlist, [library], tmp_path, text), 1e-3)


def test_an_unrelated_clock_is_left_out_and_can_be_chosen(tmp_path):
    arguments = [*design(tmp_path, TWO_CLOCKS + "DFF r3 (.CK(b), .D(m)); BUF h (.A(n), .Y(m));"
                                                "DFF r4 (.CK(clk), .D(p));"),
                 *sdc(tmp_path, CLOCK + "create_clock -name other -period 7.3 b")]
    done = run("vfcal-design", "time", *arguments)
    assert "120.00" in done.stdout and "2 registers left untimed" in done.stderr
    assert period_ps(*arguments, "--clock", "other") == 150


def test_paths_are_ordered_by_the_period_that_they_need(tmp_path):
    paths = rows("vfcal-design", "paths", *design(tmp_path, TWO_WAYS), "--margin", 20,
                 *sdc(tmp_path, CLOCK + "set_multicycle_path 2 -from [get_cells r0]"))
    assert [(path["start"], path["delay_ps"], path["cycles"]) for path in paths] == [
        ("r1", "660.00", "1.00")] * 2 + [("r0", "1160.00", "2.00")] * 2


def test_rings_are_chosen_among_the_timed_paths_of_one_clock(tmp_path):
    slower = "DFF s0 (.CK(b), .D(m1), .Q(m)); DLY h0 (.A(m), .Y(m0)); ROM h1 (.A({m0, a}), .Y(m1));"
    rings = rows("vfcal-design", "select", *design(tmp_path, TWO_WAYS + slower), "--rings", 2,
                 *sdc(tmp_path, CLOCK + "set_false_path -from [get_cells r0]"))
    assert {(ring["start"], ring["end"]) for ring in rings} == {("r1", "r2")}


def test_each_corner_takes_its_own_wires_in_the_order_given(tmp_path):
    low = written(tmp_path / "low.lib", LIBERTY.replace("nom_voltage : 1.2", "nom_voltage : 1.0"))
    arguments = [*design(tmp_path, TWO_WAYS), low, "--spef", written(tmp_path / "a.spef", SPEF)]
    other = "--spef", written(tmp_path / "b.spef", SPEF.replace(" 45", " 15"))
    for more, expected in ((), [1250, 1250]), (other, [1190, 1250]):
        assert [float(row["delay_ps"]) for row in rows(
            "vfcal-design", "time", *arguments, *more)] == pytest.approx(expected, abs=0.1)
    assert "once for each corner" in refusal("vfcal-design", "time", *arguments, *other, *other,
                                             status=2)
    assert "b.sdc: it times other paths" in refusal(
        "vfcal-design", "time", *arguments, *sdc(tmp_path, CLOCK), "--nominal-voltage", 1.2,
        *sdc(tmp_path, CLOCK + "set_false_path -from [get_cells r0]", "b.sdc"))


@pytest.mark.parametrize("name, declared", [("other", ""), ("w[1]", "wire [1:0] w;")])
def test_wires_are_found_under_any_name_of_their_net(name, declared, tmp_path):
    body = f"{declared} {TWO_WAYS} assign n1 = {name};".replace(".Y(n1)", f".Y({name})")
    for known_as in name, "n1":
        spef = written(tmp_path / "d.spef", SPEF.replace("NET n1", f"NET {known_as}"))
        assert period_ps(*design(tmp_path, body), "--spef", spef) == pytest.approx(1250, abs=0.1)


def test_other_commands_use_the_wires(tmp_path):
    arguments, wires = design(tmp_path, TWO_WAYS), ["--spef", written(tmp_path / "d.spef", SPEF)]
    longest = [max(float(ring["delay_ps"]) for ring in rows(
        "vfcal-design", "select", *arguments, "--rings", 2, *more)) for more in ([], wires)]
    assert longest == pytest.approx([1160, 1250], abs=0.1)


SDF = """(DELAYFILE (SDFVERSION "3.0") (DIVIDER .) (TIMESCALE 10 ps)
(CELL (CELLTYPE "d") (INSTANCE) (DELAY (ABSOLUTE (INTERCONNECT g0.Y g1.A (1:2:3) (1)))))
(CELL (CELLTYPE "DLY") (INSTANCE *) (DELAY (ABSOLUTE (IOPATH A Y (20) (10)))))
(CELL (CELLTYPE "AND2") (INSTANCE g1) (DELAY (ABSOLUTE (COND B==1 (IOPATH (posedge A) Y (7) ())))))
(CELL (CELLTYPE "DFF") (INSTANCE r2) (TIMINGCHECK (SETUPHOLD D (posedge CK) (::5) (90)))))
"""


@pytest.mark.parametrize("option, text, expected_ps", [("spef", SPEF, 1250), ("sdf", SDF, 650)],
                         ids=["spef", "sdf"])
def test_insert_adds_its_overhead_to_the_signoff_delay(option, text, expected_ps, tmp_path):
    """A multiplexer in the longest path costs the same, whatever the delays after it."""
    def delays_ps(*more):
        row, = [row for row in rows("vfcal-design", "insert", *design(tmp_path, TWO_WAYS), *more,
                                    "--rings", 4, "--margin", 60, "--full-multiplexers",
                                    "-o", tmp_path / "out") if row["quantity"] == "delay_ps"]
        return float(row["before"]), float(row["after"]) - float(row["before"])

    (bare_ps, added_ps), signed_off = delays_ps(), delays_ps(
        f"--{option}", written(tmp_path / "given", text))
    assert bare_ps == 1160 and added_ps > 0
    assert signed_off == pytest.approx((expected_ps, added_ps), abs=0.1)


@pytest.mark.parametrize("option, text, expected_ps", [("spef", SPEF, 1250), ("sdf", SDF, 650)],
                         ids=["spef", "sdf"])
def test_the_plan_and_the_scan_test_use_the_signoff_delays(option, text, expected_ps, tmp_path):
    arguments = [*design(tmp_path, TWO_WAYS), f"--{option}", written(tmp_path / "given", text)]
    run("vfcal-design", "plan", *arguments, "-o", tmp_path)
    assert max(float(path["nominal_ps"]) for path in read_csv(tmp_path / "paths.csv")) == (
        pytest.approx(expected_ps, abs=0.1))
    whole = rows("vfcal-design", "test-voltage", *arguments, "--vth", 0.4, "--power-mw", 1e3)[0]
    assert float(whole["nominal_mhz"]) == pytest.approx(1e6 / expected_ps, abs=0.1)


def test_sdf_needs_no_opensta_and_says_what_it_lacks(tmp_path):
    done = run("vfcal-design", "time", *design(tmp_path, TWO_WAYS), "--sdf",
               written(tmp_path / "d.sdf", SDF), env=dict(ENV, PATH=str(tmp_path)))
    assert f" {100 + 200 + 30 + 70 + 200 + 50}.00" in done.stdout
    assert "no delay for 11 of 16 arcs" in done.stderr and "delays from SDF" in done.stderr


def test_the_sdf_of_opensta_keeps_the_arcs_of_an_xor_apart(tmp_path):
    """The late edge is the rising one. Its slower way through the XOR takes 70 ps, and not 160."""
    netlist, _, library = arguments = design(
        tmp_path, "SKEW s (.A(a), .Y(n)); XOR2 x (.A(n), .B(b), .Y(y));")
    opensta(netlist, [library], tmp_path, f"write_sdf {{{tmp_path / 'd.sdf'}}}")
    assert period_ps(*arguments, "--sdf", tmp_path / "d.sdf") == 305 + 70


@pytest.mark.parametrize("option, text, said", [
    ("sdf", SDF.replace("INSTANCE g1", "INSTANCE g9"), "d.v has no instance g9"),
    ("sdf", SDF.replace('"AND2"', '"OR2"'), "bad:4: g1 is a OR2 here"),
    ("sdf", SDF.replace("(20)", "(slow)"), "bad:3: 'slow' is not a time"),
    ("sdf", SDF[:-10], "cut short"),
    ("sdf", "(DELAYFILE" + "(" * 99, "nested"),
    ("sdf", SPEF, "bad:1: expected SDF"),
    ("spef", SDF, "is it SPEF?"),
    ("spef", SPEF.replace("NET n1", "NET n9"), "not the parasitics of"),
    ("spef", SPEF[:-30], "bad:2"),
    ("sdc", "\nset_false_path -from nothing", "bad:2: OpenSTA says"),
    ("sdc", "create_clock -period 1 clk\nset_false_path -from [all_clocks]", "no path is timed"),
], ids=lambda text: text[:14])
def test_bad_files_are_refused(option, text, said, tmp_path):
    assert said in refusal("vfcal-design", "time", *design(tmp_path, TWO_WAYS), f"--{option}",
                           written(tmp_path / "bad", text))


def test_constraints_may_source_a_file_and_have_any_name(tmp_path):
    written(tmp_path / "clock.tcl", CLOCK)
    _, path = sdc(tmp_path, "source clock.tcl; set_clock_uncertainty 0.1 clk", "a [b] $c {.sdc")
    done = run("vfcal-design", "time", *design(tmp_path, TWO_WAYS), "--sdc", path.name,
               cwd=tmp_path)
    assert "1260.00" in done.stdout and "3 ports with no delay left untimed" in done.stderr


def test_constraints_without_opensta(tmp_path):
    assert "needs OpenSTA" in refusal("vfcal-design", "time", *design(tmp_path, TWO_WAYS),
                                      *sdc(tmp_path, CLOCK), env=dict(ENV, PATH=str(tmp_path)))
