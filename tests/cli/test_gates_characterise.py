# SPDX-License-Identifier: GPL-2.0-only
"""characterise, against planted truth and against NumPy and PyWavelets."""
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from support import read_csv, refusal, run, shared
from support.design_support import soak
from support.gates_oracle import REFERENCE, Suite, coverage, error_pct, random_suite, synthesis


class Lot:
    def __init__(self, folder, n_dies=6, seed=1):
        self.rng = np.random.default_rng(seed)
        self.suite = random_suite(folder, self.rng)
        self.truth = self.suite.draw(self.rng, n_dies)
        self.excess = self.suite.measure(self.rng, self.truth, 0.05)
        self.delays = folder / "delays.csv"

    def options(self):
        return "characterise", *self.suite.options(self.suite.write(self.delays, self.excess))

    def estimate(self, *args):
        self.table = self.suite.characterise(self.suite.write(self.delays, self.excess), *args)
        return self.suite.by_gate(self.table)


@pytest.fixture
def lot(tmp_path):
    return Lot(tmp_path)


@pytest.mark.parametrize("circuit, noise", [
    case if case == ("c432", 3) else soak(*case) for case in REFERENCE])
def test_errors_on_the_reference_dies(circuit, noise):
    suite = Suite(shared("gates") / circuit)
    truth = suite.by_gate(read_csv(suite.folder / "truth.csv"))
    l2, l1, default = (suite.characterise(suite.folder / f"delays-{noise}.csv", *method)
                       for method in (("--method", "l2", "--keep-outliers"),
                                      ("--method", "l1", "--keep-outliers"), ()))
    wanted = REFERENCE[circuit, noise]
    assert error_pct(suite.by_gate(l2), truth) == pytest.approx(wanted[0], abs=1)
    assert error_pct(suite.by_gate(l1), truth) == pytest.approx(wanted[1], rel=0.2)
    assert error_pct(suite.by_gate(default), truth) <= wanted[2]
    assert 0.90 <= coverage(suite, default, truth) <= 0.99


@pytest.mark.parametrize("at_once", [1, 8])
def test_the_default_nears_a_process_that_is_told_the_truth(tmp_path, at_once):
    lot, table = Lot(tmp_path, 8, seed=2), []
    for first in range(0, 8, at_once):
        lot.suite.write(lot.delays, lot.excess[first:first + at_once], prefix=f"{first}_")
        table += lot.suite.characterise(lot.delays)
    a, prior, told = lot.suite.matrix, lot.suite.covariance(), []
    for truth, excess in zip(lot.truth, lot.excess):
        noise = 0.05 ** 2 * np.mean((a @ truth) ** 2) * np.eye(len(a))
        told.append(prior @ a.T @ np.linalg.solve(a @ prior @ a.T + noise, excess))
    assert error_pct(lot.suite.by_gate(table), lot.truth) < 1.05 * error_pct(told, lot.truth)
    assert 0.90 <= coverage(lot.suite, table, lot.truth) <= 0.99


def test_l2_is_the_least_squares_solution_of_least_norm(lot):
    wanted = np.linalg.lstsq(lot.suite.matrix, lot.excess.T, rcond=1e-9)[0].T
    assert error_pct(lot.estimate("--method", "l2"), wanted) < 0.1
    assert "sd_um" not in lot.table[0]


@pytest.mark.parametrize("shape, levels", [((4, 4), 1), ((8, 16), 2), ((16, 16), 3)])
def test_the_wavelets_are_those_of_pywavelets(shape, levels):
    ours = np.array(run("unit/design/test_wavelet", *shape, levels).stdout.split(), float)
    assert ours == pytest.approx(synthesis(shape, levels).ravel(), abs=1e-12)


def test_l1_reaches_the_optimum(tmp_path):
    lot, weight = Lot(tmp_path, 1), 2000
    b, excess = lot.suite.matrix @ lot.suite.wavelet_matrix(), lot.excess[0]
    inverse = np.linalg.inv(b.T @ b + 1e5 * np.eye(b.shape[1]))
    sparse = dual = np.zeros(b.shape[1])
    for _ in range(2000):  # ADMM
        ahead = inverse @ (b.T @ excess + 1e5 * (sparse - dual)) + dual
        dual = np.clip(ahead, -weight / 2e5, weight / 2e5)
        sparse = ahead - dual
    said = run("vfcal-design", *lot.options(), "--method", "l1", "--lambda", weight).stderr
    assert float(re.search(r"objective (\S+),", said)[1]) == pytest.approx(
        np.sum((b @ sparse - excess) ** 2) + weight * abs(sparse).sum(), rel=1e-4)


@pytest.mark.parametrize("method", ["bayes", "l1"])
def test_missing_measurements_cost_little(lot, method):
    whole = error_pct(lot.estimate("--method", method), lot.truth)
    lot.excess[lot.rng.random(lot.excess.shape) < 0.2] = np.nan
    assert whole < error_pct(lot.estimate("--method", method), lot.truth) < 1.4 * whole


def test_a_die_with_one_measurement_is_known_less_well(lot):
    lot.excess[0, 1:] = np.nan
    lot.estimate()
    deviation = lot.suite.by_gate(lot.table, "sd_um").mean(axis=1)
    assert deviation[0] > 2 * deviation[1:].max()


@pytest.mark.parametrize("size_ps", [60, soak(1e6)])
def test_outliers_are_reported_and_left_out(lot, tmp_path, size_ps):
    clean = error_pct(lot.estimate("--outliers", tmp_path / "out.csv"), lot.truth)
    assert read_csv(tmp_path / "out.csv") == []
    planted = {(0, 5), (0, 77), (0, 140), (3, 9)}
    for die, path in planted:
        lot.excess[die, path] += size_ps
    assert error_pct(lot.estimate("--outliers", tmp_path / "out.csv"), lot.truth) < 1.05 * clean
    assert {(row["chip"], row["path"]) for row in read_csv(tmp_path / "out.csv")} == {
        (f"D{die}", f"p{path}") for die, path in planted}
    assert "outlier, left out: D3 p9" in run("vfcal-design", *lot.options()).stderr
    assert error_pct(lot.estimate("--keep-outliers"), lot.truth) > 1.1 * clean


@pytest.mark.parametrize("method", ["bayes", "l2", "l1"])
def test_a_die_at_nominal_has_no_variation(tmp_path, method):
    lot = Lot(tmp_path, 1)
    lot.excess[:] = 0
    assert lot.estimate("--method", method).tolist() == [[0] * len(lot.suite.gates)]


def test_the_map_shows_each_gate_and_keeps_names_as_text(lot, tmp_path):
    lot.suite.write(lot.delays, lot.excess, prefix="<b>&")
    table = lot.suite.characterise(lot.delays, "--chip", "<b>&2", "--map", tmp_path / "map.svg")
    svg = ElementTree.parse(tmp_path / "map.svg")
    assert svg.find("{*}text").text.startswith("<b>&2: 120 gates")
    for row, dot in zip(table, svg.find("{*}g").findall("{*}circle"), strict=True):
        red, _, blue = bytes.fromhex(dot.get("fill")[1:])
        name, shown_nm = dot[0].text.split()[:2]
        assert name == row["gate"] + ":"
        assert float(shown_nm) == pytest.approx(1e3 * float(row["variation_um"]), abs=0.006)
        assert abs(float(shown_nm)) < 1 or (red > blue) == (float(shown_nm) > 0)


def test_other_units_and_separators_give_the_same(lot):
    wanted = lot.estimate()
    lot.delays.write_text("\ufeffTester 4\r\nPath;Delay (ns);Chip ID\r\n" + "".join(
        f"{row['path']};{float(row['delay_ps']) / 1e3:.7f};{row['chip']}\r\n".replace(".", ",")
        for row in read_csv(lot.delays)))
    assert lot.suite.by_gate(lot.suite.characterise(lot.delays)) == pytest.approx(wanted, abs=2e-7)


@pytest.mark.parametrize("name, line, message", [
    ("gates", "g3,1,1,1,1", "gates.csv:122: column 1 (gate): 'g3' is listed twice"),
    ("gates", "new,1,,1,1", "gates.csv:122: column 3 (y_um): every row needs a value"),
    ("gates", "Total,2400,2400,9000,9000", "the last row, 'Total', is on no path"),
    ("paths", "q,80,g1:r nope:f", "paths.csv:182: column 3 (stages): gate 'nope' is not in"),
    ("paths", "q,80,g1", "'g1' is neither GATE:r nor GATE:f"),
    ("paths", "q,80,", "a path needs at least one stage"),
    ("delays", "D0,q,80", "delays.csv:1082: column 2 (path): 'q' is not in"),
    ("delays", "D0,p1,80", "D0 has a second delay for p1"),
    ("delays", "D9,p1,", "D9 has no delay at all"),
    ("delays", "D9,p1,0.2", "is the unit in the header right?"),
])
def test_bad_files_are_refused(lot, tmp_path, name, line, message):
    options = lot.options()
    with open(tmp_path / f"{name}.csv", "a") as file:
        print(line, file=file)
    assert message in refusal("vfcal-design", *options)


def test_options_that_cannot_be_met_are_refused(lot):
    assert "no chip 'D99'" in refusal("vfcal-design", *lot.options(), "--chip", "D99")
    assert "goes with" in run("vfcal-design", *lot.options(), "--lambda", 1, status=2).stderr
