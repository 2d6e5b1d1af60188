# SPDX-License-Identifier: GPL-2.0-only
"""vfcal-design insert --block, judged by Icarus Verilog, OpenSTA, Yosys and ABC."""
import re
from collections import namedtuple

import pytest

from support import RELEASE, TOP, read_csv, refusal, rows, run, scan_oracle, shared, write_csv
from support.design_oracles import tool
from support.design_support import (CORNERS, MAC, NOMINAL, POINT, SMALL, mapped, shared_case,
                                    shared_library, soak, written)
from support.gate_level import run_block, split_logic
from support.idle_proof import block_stays_idle, logic_is_equivalent
from support.layout_oracles import instances, plain_library, without_power

Chip = namedtuple("Chip", "netlist library folder printed")
# For each design: its library, and three of that library's corners. The first is nominal.
CAMPAIGNS = {
    "mac": ("example", ["example_1p1v_40c", "example_0p9v_125c", "example_1p3v_m40c"]),
    "s5378": ("n130", ["n130_1p2v_100c", "n130_1p0v_120c", "n130_1p5v_80c"]),
    "s5378-sg13g2": ("public", ["sg13g2_stdcell_typ_1p20V_25C", "sg13g2_stdcell_slow_1p08V_125C",
                                "sg13g2_stdcell_fast_1p32V_m40C"]),
}


def insert(netlist, library, folder, *options, corners=None, **how):
    table = rows("vfcal-design", "insert", netlist, *(corners or ["--liberty", library]),
                 "-o", folder, "--max-paths", 50, *options, **how)
    return Chip(netlist, library, folder, {row["quantity"]: float(row["after"]) for row in table})


def measure(chip, gate_cycles, library=None, step_error=0.05, **options):
    """Read the block at one corner, and hold all that was read to what insert expects there."""
    library = library or chip.library
    table = read_csv(chip.folder / "readings.csv")
    expected = table[0] if len(table) == 1 else {row["chip"]: row for row in table}[library.stem]
    got = run_block(chip.folder, library, gate_cycles,
                    GUESS_PS=round(1e6 / float(expected["fmax_mhz"])), **options)
    for stem, periods_ps, error in (("path", got.path_ps, 0.02), ("tv", got.tv_ps, 0.03)):
        timed_ps = [1e6 / float(mhz) for name, mhz in expected.items() if f"ro_{stem}" in name]
        if options.get(stem.upper(), 1):
            assert periods_ps == pytest.approx(timed_ps, rel=error)
    if options.get("EDGE", 1):
        assert got.step_ps == pytest.approx(float(expected["step_ps"]), rel=step_error)
        assert [got.fails_ps, got.passes_ps] == pytest.approx([got.exercised_ps] * 2,
                                                              abs=got.step_ps)
        # The two simulators do not swallow quite the same glitches.
        assert got.exercised_ps == pytest.approx(
            options.get("slowdown", 1) * float(expected["delay_ps"]), rel=0.03)
    return got


@pytest.fixture(scope="module")
def mac(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mac")
    return insert(mapped(MAC, NOMINAL, folder), NOMINAL, folder, "--block", "apb", "--patterns", 6,
                  "--sensors", 1)


@pytest.mark.slow
def test_the_example_reads_true_at_gate_level(mac):
    measure(mac, 8)


@pytest.mark.slow
def test_the_idle_example_is_proven_equivalent(mac):
    assert logic_is_equivalent(*mac[:3])
    assert block_stays_idle(mac.folder)


@pytest.mark.soak
def test_the_proofs_and_the_self_test_can_fail(mac, tmp_path):
    text = (mac.folder / "vfcal_top.v").read_text()
    written(tmp_path / "vfcal_top.v", text.replace("  NAND2 _", "  NOR2 _", 1))
    assert not logic_is_equivalent(mac.netlist, NOMINAL, tmp_path)
    assert not block_stays_idle(mac.folder, assumption="1")
    written(tmp_path / "vfcal_top.v", re.sub(r"\.SIGNATURE\(32'h", ".SIGNATURE(1 ^ 32'h", text))
    assert not run_block(tmp_path, NOMINAL, 8, PATH=0, TV=0).passes_ps


def test_one_file_holds_the_whole_block(mac):
    text = (mac.folder / "vfcal_top.v").read_text()
    assert [path.read_text() in text for path in (TOP / "rtl").glob("*.v")].count(False) == 0


def test_the_parts_add_up_to_the_cells_in_the_netlist(mac):
    areas = dict(re.findall(r"cell \((\w+)\) {\s+area : ([\d.]+)", NOMINAL.read_text()))
    cells = re.findall(r"^  ([A-Z]\w+) ", (mac.folder / "vfcal_gates.v").read_text(), re.M)
    parts = {row["part"]: row for row in read_csv(mac.folder / "area.csv")}
    whole, block = parts.pop("all"), parts.pop("block")
    assert all(float(row["area"]) > 0 for row in parts.values())
    assert int(whole["cells"]) == sum(int(row["cells"]) for row in parts.values()) == len(cells)
    assert float(whole["area"]) == pytest.approx(sum(float(areas[cell]) for cell in cells))
    assert float(block["area"]) == pytest.approx(
        float(whole["area"]) - float(parts["design"]["area"]) - float(parts["scan"]["area"]))


def test_opensta_takes_the_constraints_and_finds_the_same_delay(mac):
    report = tool("sta", "-no_splash", "-exit", written(mac.folder / "check.tcl", f"""
        read_liberty {NOMINAL}; read_verilog {mac.folder}/vfcal_gates.v; link_design vfcal_top
        create_clock -name clk -period 2000 [get_ports clk]
        set vfcal_ns 1000; source {mac.folder}/vfcal_top.sdc
        report_checks -to [get_pins vfcal_design/*/D] -format end -digits 2
        report_checks -from [get_clocks vfcal_reference] -format end"""))
    assert not re.search("Error|Warning|VIOLATED", report), report
    slack_ps = float(re.search(r"([\d.]+) \(MET\)", report)[1])
    assert 2000 - slack_ps == pytest.approx(mac.printed["delay_ps"], rel=0.001)


def test_the_node_compiles(mac):
    tree = written(mac.folder / "a.dts", '/dts-v1/;\n/include/ "vfcal.dtsi"\n')
    text = tool("dtc", "-q", "-O", "dts", tree)
    assert "vfcal,monitor-v1" in text and f"<{25000000:#x}>" in text


@pytest.mark.slow
@pytest.mark.parametrize("gate_cycles", [32, soak(4096)])
def test_the_driver_can_read_the_shortest_ring(gate_cycles, tmp_path):
    """One inverter, in a library whose flip-flops have no reset. Both gates overfill 10 bits."""
    case, (*_, typical) = shared_case("counter-width")
    insert(case / "d.v", typical, tmp_path, "--block", "wishbone", "--sensors", 0, "--patterns", 0)
    (expected,) = read_csv(tmp_path / "counts.csv")
    assert int(expected["gate_cycles"]) == 4096 and int(expected["count"]) > 100000
    assert not (tmp_path / "vfcal_gates.v").exists()
    # The oracle's reader knows one layout of Liberty, and one name for a state.
    text = re.sub(r"\b(cell|pin)\(", r"\1 (", typical.read_text()).replace(':"', ' : "')
    spaced = written(tmp_path / "spaced.lib", re.sub(r"\bS(N?)\b", r"IQ\1", text))
    assert run_block(tmp_path, spaced, gate_cycles, EDGE=0).path_ps == pytest.approx(
        [float(expected["period_ps"])], rel=0.02)


@pytest.mark.soak
def test_replicas_follow_their_paths_and_leave_the_design_alone(mac, tmp_path):
    chip = insert(mac.netlist, NOMINAL, tmp_path, "--block", "wishbone", "--replicas")
    got = measure(chip, 8, EDGE=0)
    assert got.path_ps == pytest.approx(
        [float(row["period_ps"]) for row in read_csv(tmp_path / "rings.csv")], rel=0.1)
    assert logic_is_equivalent(*chip[:3])


@pytest.mark.soak
@pytest.mark.parametrize("seed, options", [(0, ["--chains", 1]), (4, ["--full-multiplexers"])])
def test_random_logic(seed, options, tmp_path):
    """With scan and enable flip-flops, inverted outputs, tied pins, and rings that share gates."""
    netlist = scan_oracle.write_random_netlist(tmp_path / "random.v", seed)
    library = scan_oracle.write_library(tmp_path, 1.0)
    assert "has no buffer" in run("vfcal-design", "insert", netlist, "--liberty", library,
                                  "--block", "apb", "-o", tmp_path, status=1).stderr
    inverter = re.search(r"cell \(INV\).*?(?=cell \()", library.read_text(), re.S)[0]
    written(library, library.read_text().replace(
        inverter, inverter + inverter.replace("INV", "BUF").replace("!A", "A")))
    chip = insert(netlist, library, tmp_path, "--block", "wishbone",
                  "--rings", 8, "--patterns", 8, "--sensors", 0, *options)
    assert logic_is_equivalent(*chip[:3])
    (tmp_path / "vfcal_gates.v").unlink()
    measure(chip, 8)


@pytest.mark.soak
def test_logic_with_no_flip_flop_has_rings_but_no_self_test(tmp_path):
    chip = insert(mapped(shared("netlists/iscas85/c432.bench"), NOMINAL, tmp_path), NOMINAL,
                  tmp_path, "--block", "apb", "--sensors", 0)
    assert "self_test_ps" not in chip.printed
    measure(chip, 8, EDGE=0)


@pytest.mark.soak
def test_a_laid_out_design_keeps_its_power_and_passes_its_self_test(tmp_path):
    netlist = shared("netlists/post-layout/tt_um_lif.v.gz")
    library = shared("netlists/post-layout/sky130hd_tt.lib.gz")
    chip = insert(netlist, library, tmp_path, "--block", "apb", "--patterns", 8, "--sensors", 1)
    logic = written(tmp_path / "logic.v", split_logic(tmp_path / "vfcal_top.v")[0])
    assert all({"VPWR", "VGND"} <= set(supplies) for _, supplies in instances(logic).values())
    for name in ("vfcal_top.v", "vfcal_gates.v"):
        without_power(tmp_path / name, tmp_path / name)
    cells = set(re.findall(r"sky130_\w+", (tmp_path / "vfcal_gates.v").read_text()))
    plain = plain_library(library, cells, tmp_path / "cells.lib")
    # Under this library's wire load model, the step is 5.5 % shorter than the timer has it.
    measure(chip, 16, plain, step_error=0.07)
    assert logic_is_equivalent(without_power(netlist, tmp_path / "original.v"), plain, tmp_path)


@pytest.mark.soak
def test_an_input_with_many_loads_is_buffered_behind_its_wrapper(tmp_path):
    """One multiplexer alone would take a nanosecond over these 400 fF."""
    loads = "".join(f"INV load{i} (.A(enable), .Y());\n" for i in range(400))
    chip = insert(written(tmp_path / "a.v", SMALL.replace("endmodule", loads + "endmodule")),
                  NOMINAL, tmp_path, "--block", "apb", "--reference-mhz", 100, "--sensors", 0)
    assert chip.printed["delay_ps"] < 500
    assert logic_is_equivalent(*chip[:3])


@pytest.mark.parametrize("old, new, cause", [
    ("DFFR f1 (.CK(clk)", "NAND2 c (.A(clk), .B(reset_n), .Y(k)); DFFR f1 (.CK(k)",
     "a.v:13: the block cannot scan this design: f1 has a gated"),
    ("f1 (.CK(clk)", "f1 (.CK(reset_n)", "f1 is on a second clock"),
    ("DFFR f1 (.CK(clk)", "INV c (.A(clk), .Y(k)); DFFR f1 (.CK(k)", "clock's falling edge"),
    ("x0 (.A(q0), .B(enable)", "x0 (.A(q0), .B(clk)", "x0 uses the clock as data"),
])
def test_what_cannot_be_scanned_writes_nothing(old, new, cause, tmp_path):
    done = run("vfcal-design", "insert", written(tmp_path / "a.v", SMALL.replace(old, new)),
               "--liberty", NOMINAL, "--block", "apb", "-o", tmp_path / "out", status=1)
    assert cause in done.stderr and "--replicas" in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("options, cause", [
    (["--reference-mhz", 10], "raise --reference-mhz"),
    (["--patterns", 0, "--sensors", 0, "--replicas"], "--patterns does not go with --replicas"),
])
def test_what_the_driver_could_not_use_is_refused(options, cause, tmp_path):
    done = run("vfcal-design", "insert", written(tmp_path / "a.v", SMALL), "--liberty", NOMINAL,
               "--block", "apb", *options, "-o", tmp_path / "out", status=1 + (len(options) > 2))
    assert cause in done.stderr and not (tmp_path / "out").exists()


def test_the_parts_need_the_block(tmp_path):
    assert "needs --block" in refusal("vfcal-design", "insert", MAC, "--liberty", NOMINAL,
                                      "--sensors", 1, "-o", tmp_path, status=2)


def corrected(chip, corners, readings):
    """What vfcal makes of the readings, from a profile of simulated chips of the same design."""
    run("vfcal-design", "simulate", chip.netlist, *corners, "--max-paths", 50, "--chips", 40,
        "--sensors", 1, "-o", chip.folder / "lot", build=RELEASE)
    run("vfcal", "fit", chip.folder / "lot/lot.csv", *corners[-4:], "-o", chip.folder / "profile")
    log = [{"chip": "gates", "time_s": 60 * i,
            "voltage_v": "" if i else corners[-3], "temperature_c": "" if i else corners[-1],
            "delay_ps": (got.fails_ps + got.passes_ps) / 2,
            **{f"ro_tv0{ring}_mhz": 1e6 / ps for ring, ps in zip("abc", got.tv_ps)}}
           for i, got in enumerate(readings)]
    return rows("vfcal", "aging", write_csv(chip.folder / "log.csv", log),
                "--profile", chip.folder / "profile")


@pytest.mark.soak
@pytest.mark.parametrize("design", CAMPAIGNS)
def test_three_corners(design, tmp_path):
    name, stems = CAMPAIGNS[design]
    files, nominal, corners = ((CORNERS, NOMINAL, ["--liberty", *CORNERS, *POINT])
                               if design == "mac" else shared_library(name))
    source = MAC if design == "mac" else shared("netlists/iscas89/s5378.bench")
    chip = insert(mapped(source, nominal, tmp_path), nominal, tmp_path, "--block", "apb",
                  "--patterns", 8, "--sensors", 1, corners=corners, build=RELEASE)
    assert logic_is_equivalent(*chip[:3]) and block_stays_idle(tmp_path)
    readings = [measure(chip, 16, files[0].with_stem(stem), COUNTS=1000) for stem in stems]
    slowed = measure(chip, 16, PATH=0, TV=0, COUNTS=1000, slowdown=1.05)
    print(design, *readings, slowed, sep="\n")
    assert slowed.fails_ps >= readings[0].passes_ps
    assert slowed.passes_ps == pytest.approx(1.05 * readings[0].passes_ps, abs=slowed.step_ps)
    # SG13G2's corners differ in process too, so they are not one chip.
    if name == "public":
        return
    truth = {row["chip"]: row for row in read_csv(tmp_path / "readings.csv")}
    table = corrected(chip, corners, readings)
    print(*table, sep="\n")
    for stem, row in zip(stems, table, strict=True):
        assert float(row["voltage_v"]) == pytest.approx(float(truth[stem]["voltage_v"]), abs=0.01)
        assert float(row["temperature_c"]) == pytest.approx(float(truth[stem]["temperature_c"]),
                                                            abs=5)
    delays_ps = [float(row["corrected_ps"]) for row in table]
    assert max(delays_ps) - min(delays_ps) < 211 / 6149 * delays_ps[0]
