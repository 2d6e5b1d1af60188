# SPDX-License-Identifier: GPL-2.0-only
"""vfcal-design time and paths, against OpenSTA and against counting."""
import pytest

from support import rows, run, scan_oracle, shared
from support.design_oracles import opensta_ps
from support.design_support import CORNERS, MAC, NOMINAL, mapped, shared_library, soak, written


def assert_agrees_with_opensta(netlist, corners, folder):
    ours = {row["corner"]: float(row["delay_ps"])
            for row in rows("vfcal-design", "time", netlist, "--liberty", *corners)}
    assert [ours[corner.stem] for corner in corners] == pytest.approx(
        opensta_ps(netlist, corners, folder), rel=0.01)


def test_the_example_agrees_with_opensta(tmp_path):
    assert_agrees_with_opensta(mapped(MAC, NOMINAL, tmp_path), CORNERS, tmp_path)


@pytest.mark.parametrize("library, circuit", [
    soak("n130", "iscas89/s1423.bench"), ("n130", "iscas85/c432.v"),
    soak("n130", "mcnc/alu2.blif"), ("public", "iscas89/s382.bench")])
def test_shared_circuits_agree_with_opensta(library, circuit, tmp_path):
    corners, nominal, _ = shared_library(library)
    netlist = mapped(shared(f"netlists/{circuit}"), nominal, tmp_path)
    assert_agrees_with_opensta(netlist, corners[::5], tmp_path)


def test_a_driver_too_weak_for_its_own_table_agrees_with_opensta(tmp_path):
    """On a resistive wire, this edge is half as slow again as the table says."""
    _, nominal, _ = shared_library("public")
    loads = "".join(f"sg13g2_inv_1 l{net}{i} (.A({net}), .Y());\n"
                    for net, n in [("m", 15), ("n", 9)] for i in range(n))
    netlist = written(tmp_path / "weak.v", f"""module weak_edge (a, y); input a; output y;
        wire m, n, k;
        sg13g2_inv_1 g0 (.A(a), .Y(m)); sg13g2_inv_2 g1 (.A(m), .Y(n));
        sg13g2_inv_1 g2 (.A(n), .Y(k)); sg13g2_inv_1 g3 (.A(k), .Y(y));
        {loads}endmodule\n""")
    assert_agrees_with_opensta(netlist, [nominal], tmp_path)


def ladder(path, n_rungs):
    """Each rung has a short way and one a stage longer, and every way can be sensitised."""
    body = "".join(f"input s{i}; wire m{i}, n{i + 1}; INV i{i} (.A(n{i}), .Y(m{i}));\n"
                   f"MUX x{i} (.A(n{i}), .B(m{i}), .C(s{i}), .Y(n{i + 1}));\n"
                   for i in range(n_rungs))
    selects = "".join(f"s{i}, " for i in range(n_rungs))
    return written(path, f"module ladder (n0, {selects}y); input n0; output y;\n{body}"
                         f"assign y = n{n_rungs};\nendmodule\n")


def test_paths_within_the_margin_are_listed_from_among_2_to_the_60(tmp_path):
    """120 equal stages, less 1 %: one path skips no inverter and 60 skip one, on two edges."""
    paths = rows("vfcal-design", "paths", ladder(tmp_path / "ladder.v", 60), "--margin", 1,
                 "--liberty", scan_oracle.write_library(tmp_path, 1.0))
    from_n0 = [int(path["stages"]) for path in paths if path["start"] == "n0"]
    assert from_n0 == [120] * 2 + [119] * 120
    assert {path["oscillates"] for path in paths} == {"yes"}


def test_a_list_that_is_cut_short_says_so(tmp_path):
    done = run("vfcal-design", "paths", ladder(tmp_path / "ladder.v", 60), "--max-paths", 5,
               "--liberty", scan_oracle.write_library(tmp_path, 1.0))
    assert len(done.stdout.splitlines()) == 6 and "more than these 5" in done.stderr


@pytest.mark.parametrize("side, verdict", [
    ("t", "yes"),
    ("s", "no"),  # the NAND needs s at 1, and the NOR at 0
    ("n1", "no"),  # the oscillation itself would shut the NOR
])
def test_false_paths_are_found(side, verdict, tmp_path):
    netlist = written(tmp_path / "false.v", f"""module f (a, s, t, y); input a, s, t; output y;
        wire n0, n1, n2, n3;
        INV g0 (.A(a), .Y(n0)); NAND2 g1 (.A(n0), .B(s), .Y(n1));
        INV g2 (.A(n1), .Y(n2)); INV g3 (.A(n2), .Y(n3)); NOR2 g4 (.A(n3), .B({side}), .Y(y));
        endmodule""")
    longest = rows("vfcal-design", "paths", netlist, "--liberty", NOMINAL)[0]
    assert (longest["start"], longest["stages"], longest["oscillates"]) == ("a", "5", verdict)


@pytest.mark.soak
def test_c6288_finishes():
    _, nominal, _ = shared_library("n130")
    paths = rows("vfcal-design", "paths", shared("netlists/iscas85/c6288.bench"), "--liberty",
                 nominal, "--max-paths", 200)
    delays_ps = [float(path["delay_ps"]) for path in paths]
    assert len(delays_ps) == 200 and delays_ps == sorted(delays_ps, reverse=True)
