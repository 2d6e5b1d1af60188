# SPDX-License-Identifier: GPL-2.0-only
"""plan, against an event simulation with OpenSTA's delays and against NumPy."""
import numpy as np
import pytest

from support import read_csv, refusal, rows, run, shared, write_csv
from support.design_support import soak
from support.gates_oracle import Suite
from support.path_oracle import Timed, gate_law
from support.scan_oracle import write_library, write_random_netlist


class Design:
    def __init__(self, folder, seed=1):
        self.netlist = write_random_netlist(folder / "made.v", seed, n_inputs=8)
        self.library, self.folder = write_library(folder, 1.0), folder / "plan"

    def command(self, *args):
        return "vfcal-design", "plan", self.netlist, "--liberty", self.library, \
            "-o", self.folder, *args

    def plan(self, *args):
        self.summary, = rows(*self.command(*args))
        return Suite(self.folder)

    def check_vectors(self):
        """Each gate is up to 4 % off, so only the path that a test names gives its delay."""
        suite, timed = self.plan(), Timed(self.netlist, self.library, self.folder.parent)
        variation = np.random.default_rng(1).uniform(-0.005, 0.005, len(suite.gates))
        assert timed.measure(self.folder, gate_law(suite, variation)) == pytest.approx(
            suite.nominal + suite.matrix @ variation, abs=0.01)
        return timed


@pytest.fixture
def design(tmp_path):
    return Design(tmp_path)


@pytest.mark.parametrize("seed", [1, 2, *map(soak, range(3, 6))])
def test_each_vector_pair_times_its_path(tmp_path, seed):
    design = Design(tmp_path, seed)
    design.check_vectors()
    assert {path["stages"][-1] for path in read_csv(design.folder / "paths.csv")} == {"r", "f"}


@pytest.mark.parametrize("netlist", [soak("iscas85/c432.bench"), "iscas89/s298.bench"])
def test_so_do_those_of_benchmark_circuits(design, netlist):
    design.library = shared("liberty/n130/n130_1p2v_100c.lib")
    run("vfcal-design", "map", shared("netlists") / netlist, "--liberty", design.library,
        "-o", design.netlist)
    design.check_vectors()
    assert int(design.summary["unmeasured"]) < 0.03 * int(design.summary["gates"])


def test_the_check_sees_vectors_of_the_wrong_path(design):
    timed = design.check_vectors()
    tests = read_csv(design.folder / "vectors.csv")
    write_csv(design.folder / "vectors.csv", tests[::-1])
    assert timed.measure(design.folder) != pytest.approx(Suite(design.folder).nominal, abs=1)


def test_a_gate_behind_a_wide_condition_is_found_by_the_solver(design):
    """One random vector in 2^39 opens the chain."""
    keys = ", ".join(f"k{i}" for i in range(40))
    design.netlist.write_text("\n".join([
        f"module made (n0, {keys}, n80);", "input n0;", "output n80;",
        *(f"input k{i};" for i in range(40)),
        *(f"wire n{i};" for i in range(1, 80)),
        *(f"NAND g{i} (.A(n{2 * i}), .B(k{i}), .Y(n{2 * i + 1}));\n"
          f"INV h{i} (.A(n{2 * i + 1}), .Y(n{2 * i + 2}));" for i in range(40)), "endmodule\n"]))
    design.check_vectors()
    assert design.summary["unmeasured"] == "0"


@pytest.mark.parametrize("budget", [12, 1000])
def test_rank_values_and_unresolved_gates_are_numpys(design, budget):
    suite = design.plan("--budget", budget)
    assert len(suite.paths) == min(budget, int(design.summary["testable_paths"]))
    _, values, directions = np.linalg.svd(suite.matrix)
    rank = np.sum(values > 1e-9 * values[0])
    assert int(design.summary["rank"]) == rank
    assert [float(row["value_ps_per_um"]) for row in read_csv(
        design.folder / "singular-values.csv")] == pytest.approx(values[:rank], abs=0.01)
    hidden = np.sum(directions[rank:] ** 2, axis=0)
    assert {row["gate"]: row["reason"] for row in read_csv(design.folder / "unresolved.csv")} == {
        gate: "ambiguous" if suite.matrix[:, i].any() else "unmeasured"
        for gate, i in suite.gates.items() if hidden[i] > 1e-9}


def test_chosen_paths_leave_less_doubt_than_random_ones(design):
    def doubt(*args):
        suite = design.plan("--budget", 15, *args)
        a, prior = suite.matrix, suite.covariance(total_um=1)
        told = prior @ a.T @ np.linalg.solve(a @ prior @ a.T + 100 * np.eye(len(a)), a @ prior)
        return np.trace(prior - told)

    assert doubt() < min(doubt("--choose", "random", "--seed", seed) for seed in range(4))


def test_a_seed_gives_the_same_plan_again(design):
    def vectors(seed):
        design.plan("--seed", seed)
        return (design.folder / "vectors.csv").read_text()

    assert vectors(1) == vectors(1) != vectors(2)


def test_the_built_in_placement_is_named(design):
    done = run(*design.command())
    assert "built-in" in done.stdout and "--placement" in done.stderr


PLACES = {**{f"g{i}": (1.5 * i, i % 7) for i in range(60)},
          **{f"f{i}": (i, 20.25) for i in range(7)}}
CSV = "gate,x_um,y_um\nfiller,0,0\n" + "".join(f"{g},{x},{y}\n" for g, (x, y) in PLACES.items())
DEF = """VERSION 5.8 ; # COMPONENTS come later
HISTORY moved the COMPONENTS by 3 MICRONS left ;
UNITS DISTANCE MICRONS 2000 ;
COMPONENTS 68 ;
- filler FILL + SOURCE DIST + FIXED ( 0 0 ) N ;
""" + "".join(f"- {gate} CELL\n  + PLACED ( {2000 * x:.0f} {2000 * y:.0f} ) FS ;\n"
              for gate, (x, y) in PLACES.items()) + "END COMPONENTS\nEND DESIGN\n"


@pytest.mark.parametrize("name, text", [
    ("p.csv", CSV), ("p.def", DEF), ("p.DEF", DEF.replace("\n", "\r\n"))], ids=range(3))
def test_a_placement_is_read(design, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    suite = design.plan("--placement", tmp_path / name)
    assert dict(zip(suite.gates, map(tuple, suite.places))) == PLACES
    assert design.summary["placement"].endswith(name)


@pytest.mark.parametrize("name, old, new, message", [
    ("p.csv", "g7,", "other,", "no place for g7 (1 of 67"),
    ("p.csv", "g7,", "g6,", "p.csv:10: g6 is placed twice"),
    ("p.def", "( 3000 2000 )", "( 3e30 2000 )", "p.def:9: the place of g1 is more than a metre"),
    ("p.def", "( 3000 2000 )", "( 3000 )", "p.def:9: expected the place of g1"),
    ("p.def", "UNITS DISTANCE MICRONS 2000", "", "no UNITS DISTANCE MICRONS"),
    ("p.def", "END COMPONENTS\nEND DESIGN\n", "", "expected '-' or END COMPONENTS"),
])
def test_a_bad_placement_is_refused(design, tmp_path, name, old, new, message):
    (tmp_path / name).write_text((CSV if name == "p.csv" else DEF).replace(old, new))
    assert message in refusal(*design.command("--placement", tmp_path / name))
    assert not design.folder.exists()


def test_a_design_with_nothing_to_time_is_refused(design):
    design.netlist.write_text(
        "module made (a, y); input a; output y; XOR g (.A(a), .B(a), .Y(y)); endmodule\n")
    assert "no path through a gate can be timed" in refusal(*design.command())
