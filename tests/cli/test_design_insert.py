# SPDX-License-Identifier: GPL-2.0-only
"""vfcal-design insert, judged by Icarus Verilog, ABC and OpenSTA."""
import re
from collections import namedtuple

import pytest

from support import read_csv, refusal, rows, run, scan_oracle, shared
from support.design_oracles import opensta_power_mw, opensta_ps
from support.design_support import MAC, NOMINAL, SMALL, mapped, shared_library, soak, written
from support.ring_oracles import GATE_PS, assert_sound, equivalent, icarus_rings, write_sdf

Inserted = namedtuple("Inserted", "netlist library folder overhead")


def insert(netlist, library, folder, *options):
    table = rows("vfcal-design", "insert", netlist, "--liberty", library, "-o", folder,
                 "--max-paths", 50, *options)
    return Inserted(netlist, library, folder, {row["quantity"]: row for row in table})


@pytest.fixture(scope="module")
def mac(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mac")
    return insert(mapped(MAC, NOMINAL, folder), NOMINAL, folder)


def test_the_example_oscillates_counts_and_is_equivalent(mac):
    assert_sound(*mac[:3])


def test_the_counts_are_those_of_opensta_delays(mac):
    expected = read_csv(mac.folder / "counts.csv")
    gates_ps = [int(row["gate_cycles"]) * 40000 for row in expected]
    readings = icarus_rings(mac.folder, NOMINAL, gates_ps, sdf=write_sdf(mac.folder, NOMINAL))
    for row, gate_ps, reading in zip(expected, gates_ps, readings, strict=True):
        assert gate_ps / reading.count == pytest.approx(reading.longest_ps, rel=0.003)
        assert int(row["count"]) == pytest.approx(reading.count, rel=0.1)
        assert 512 < reading.count < 1024 / 1.4
    assert float(mac.overhead["calibration_cycles"]["after"]) == sum(gates_ps) / 40000 + 4 * 4


def test_nothing_oscillates_with_test_mode_off_or_a_wrong_vector(mac):
    assert {(r.edges, r.count) for r in icarus_rings(mac.folder, NOMINAL, [GATE_PS] * 4,
                                                     test=0)} == {(0, 0)}
    wrong = icarus_rings(mac.folder, NOMINAL, [GATE_PS] * 4,
                         spoil=lambda row: int(row["value"]) ^ (row["kind"] == "flip-flop"))
    assert [reading.edges < 3 for reading in wrong] == [True] * 4


def test_the_proof_fails_on_a_wrong_netlist(mac, tmp_path):
    text = (mac.folder / "with-rings.v").read_text().replace("  NAND2 _", "  NOR2 _", 1)
    assert not equivalent(mac.netlist, written(tmp_path / "wrong.v", text), NOMINAL, tmp_path)


def test_the_overhead_is_what_others_measure(mac):
    areas = dict(re.findall(r"cell \((\w+)\) {\s+area : ([\d.]+)", NOMINAL.read_text()))
    for column, path, constants in [("before", mac.netlist, []),
                                    ("after", mac.folder / "with-rings.v", ["vfcal_test"])]:
        ours = {name: float(row[column] or "nan") for name, row in mac.overhead.items()}
        cells = re.findall(r"^  ([A-Z]\w+) ", path.read_text(), re.M)
        assert ours["area"] == pytest.approx(sum(float(areas[cell]) for cell in cells))
        assert [ours["delay_ps"]] == pytest.approx(
            opensta_ps(path, [NOMINAL], mac.folder, constants), rel=0.001)
        assert ours["leakage_uw"] / 1e3 == pytest.approx(
            opensta_power_mw(path, NOMINAL, mac.folder)["leakage"], rel=0.01)


def test_the_power_of_a_chain_is_what_its_edges_cost(tmp_path):
    """A random input rises in a quarter of the cycles. The last inverter drives nothing."""
    chain = "".join(f"INV g{i} (.A(n{i}), .Y(n{i + 1}));" for i in range(20))
    netlist = written(tmp_path / "chain.v", f"module c (input n0, output n20); {chain} endmodule")
    overhead = insert(netlist, scan_oracle.write_library(tmp_path, 1.0), tmp_path).overhead
    cycle_pj = 20 * (scan_oracle.PIN_PF + 1.5 * scan_oracle.INTERNAL_PJ) / 4
    period_ns = float(overhead["delay_ps"]["before"]) / 1e3
    assert float(overhead["power_mw"]["before"]) == pytest.approx(
        cycle_pj / period_ns + 20 * scan_oracle.LEAKAGE_NW / 1e6, rel=0.01)
    assert 0 < float(overhead["power_mw"]["overhead_pct"]) < 15


@pytest.mark.parametrize("seed", [0, 1, soak(2), soak(3), 4, soak(5)])
def test_random_logic(seed, tmp_path):
    """With inverted outputs, resets and tied pins, and rings that share their gates."""
    netlist = scan_oracle.write_random_netlist(tmp_path / "random.v", seed)
    options = ["--rings", [8, 1, 3, 8, 5, 8][seed], *["--full-multiplexers"] * (seed > 3)]
    library = scan_oracle.write_library(tmp_path, 1.0)
    assert_sound(*insert(netlist, library, tmp_path, *options)[:3])


@pytest.mark.parametrize("library, circuit, options", [
    soak("n130", "iscas89/s1423.bench", []),
    soak("n130", "iscas85/c432.bench", ["--full-multiplexers"]),
    ("public", "iscas89/s382.bench", ["--rings", 8]),
])
def test_shared_circuits(library, circuit, options, tmp_path):
    _, nominal, _ = shared_library(library)
    netlist = mapped(shared(f"netlists/{circuit}"), nominal, tmp_path)
    assert_sound(*insert(netlist, nominal, tmp_path, *options)[:3])


@pytest.mark.parametrize("netlist, library, options, cause", [
    (SMALL.replace("t1", "vfcal_t1"), NOMINAL.read_text(), [], "vfcal_t1 starts with vfcal_"),
    (SMALL, NOMINAL.read_text().replace("area : 5.4;", "dont_use : true;"), [], "D flip-flop"),
    (SMALL, NOMINAL.read_text(), ["--counter-bits", 4], "raise --counter-bits"),
], ids=["name", "flip-flop", "overflow"])
def test_what_cannot_be_built_writes_nothing(netlist, library, options, cause, tmp_path):
    done = run("vfcal-design", "insert", written(tmp_path / "a.v", netlist), "--liberty",
               written(tmp_path / "a.lib", library), "-o", tmp_path / "out", *options, status=1)
    assert cause in done.stderr.splitlines()[-1] and not (tmp_path / "out").exists()


def test_the_folder_is_required():
    assert "--output" in refusal("vfcal-design", "insert", MAC, "--liberty", NOMINAL, status=2)
