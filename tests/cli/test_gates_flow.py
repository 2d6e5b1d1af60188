# SPDX-License-Identifier: GPL-2.0-only
"""simulate's path delays, and what learn and predict make of measurements."""
import numpy as np
import pytest

from support import read_csv, refusal, rows, run, write_csv
from support.gates_oracle import Suite, random_logic
from support.path_oracle import Timed, gate_law
from support.scan_oracle import write_library

MODEL = {"length_sd_um": 0.006, "die_share": 0.3, "systematic_share": 0.15,
         "correlated_share": 0.35, "random_share": 0.2, "correlation_length_um": 2}


class Flow:
    def __init__(self, folder):
        self.folder, self.netlist = folder, random_logic(folder / "made.v")
        self.library = write_library(folder, 1.0)
        run(*self.command("plan", "-o", folder / "plan"))
        self.suite, self.timed = Suite(folder / "plan"), Timed(self.netlist, self.library, folder)
        self.model = folder / "model.ini"
        self.model.write_text("".join(f"{key} = {value}\n" for key, value in MODEL.items()))

    def command(self, name, *args):
        return "vfcal-design", name, self.netlist, "--liberty", self.library, *args

    def simulate(self, out, *args):
        """The truth, and the measured excess."""
        run(*self.command("simulate", "--plan", self.suite.folder, "-o", out, *args))
        return self.suite.by_gate(read_csv(out / "truth.csv")), self.suite.excess(
            out / "delays.csv")


@pytest.fixture(scope="module")
def flow(tmp_path_factory):
    return Flow(tmp_path_factory.mktemp("flow"))


def test_simulate_plans_by_itself_whatever_the_seed(flow, tmp_path):
    run(*flow.command("simulate", "--path-delays", "--chips", 2, "--seed", 9, "-o", tmp_path))
    for name in "gates.csv", "paths.csv", "vectors.csv":
        assert (tmp_path / name).read_text() == (flow.suite.folder / name).read_text()
    assert len(Suite(tmp_path).characterise(tmp_path / "delays.csv")) == 2 * len(flow.suite.gates)


def test_delays_and_fmax_are_those_of_the_true_dies(flow, tmp_path):
    truth, excess = flow.simulate(tmp_path, "--chips", 3, "--noise-pct", 0)
    assert excess == pytest.approx(truth @ flow.suite.matrix.T, abs=0.002)
    assert [float(row["fmax_mhz"]) for row in read_csv(tmp_path / "fmax-truth.csv")] == (
        pytest.approx([1e6 / flow.timed.period_ps(gate_law(flow.suite, die)) for die in truth],
                      rel=1e-5))


def test_the_same_dies_can_be_measured_again(flow, tmp_path):
    options = tmp_path, "--chips", 10, "--noise-pct", 6
    truth, first = flow.simulate(*options)
    same, second = flow.simulate(*options, "--noise-seed", 2)
    exact = truth @ flow.suite.matrix.T
    noise = (np.array([first, second]) - exact) / np.sqrt(np.mean(exact ** 2, 1, keepdims=True))
    assert (truth == same).all()
    assert noise.std() == pytest.approx(0.06, rel=0.05)
    assert abs(np.corrcoef(noise.reshape(2, -1))[0, 1]) < 0.1
    assert abs(flow.simulate(*options, "--seed", 2)[0] - truth).mean() > 0.002


def learn(flow, delays, *args):
    learned, = rows("vfcal-design", "learn", *flow.suite.options(delays), *args)
    return {key: float(value) for key, value in learned.items()}


def test_learn_finds_the_model_that_simulate_was_given(flow, tmp_path):
    flow.simulate(tmp_path, "--chips", 300, "--technology", flow.model)
    learned = learn(flow, tmp_path / "delays.csv")
    for key, value in MODEL.items():
        assert learned[key] == pytest.approx(value, abs=0.07 if "share" in key else 0.25 * value)


def test_simulate_makes_dies_like_those_that_were_learned(flow, tmp_path):
    rng, suite = np.random.default_rng(3), flow.suite
    real = suite.draw(rng, 300)
    (tmp_path / "base.ini").write_text("wear_mv = 41\n")
    learn(flow, suite.write(tmp_path / "real.csv", suite.measure(rng, real, 0.03)),
          "--technology", tmp_path / "base.ini", "-o", tmp_path / "learned.ini")
    assert "wear_mv = 41\n" in (tmp_path / "learned.ini").read_text()
    made, _ = flow.simulate(tmp_path, "--chips", 600, "--technology", tmp_path / "learned.ini")
    wanted = suite.covariance()
    assert np.linalg.norm(made.T @ made / len(made) - wanted) < 0.25 * np.linalg.norm(wanted)
    assert made.std() == pytest.approx(real.std(), rel=0.06)


def test_predict_finds_fmax_and_paths_that_were_never_measured(flow, tmp_path):
    rng, suite = np.random.default_rng(4), flow.suite
    truth = suite.draw(rng, 30)
    excess = suite.measure(rng, truth, 0.03)
    excess[:, suite.nominal > np.quantile(suite.nominal, 0.9)] = np.nan
    command = flow.command("predict", *suite.options(suite.write(tmp_path / "d.csv", excess)))
    true_mhz = np.array([1e6 / flow.timed.period_ps(gate_law(suite, die)) for die in truth])
    low, middle, high = np.array([[float(row[key + "_mhz"]) for key in ("low", "fmax", "high")]
                                  for row in rows(*command)]).T
    assert np.std(middle - true_mhz) < 0.25 * true_mhz.std()
    assert np.mean((low < true_mhz) & (true_mhz < high)) >= 0.85
    assert np.mean(high - low) < 6 * np.std(middle - true_mhz)

    listed, scores = rows(*command, "--critical", 3), []
    assert len(listed) == 90 and sum(not row["measured_as"] for row in listed) > 60
    for row in listed:
        true_ps = float(row["nominal_ps"]) + suite.row(row["stages"]) @ truth[int(row["chip"][1:])]
        scores.append((float(row["delay_ps"]) - true_ps) / float(row["sd_ps"]))
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.4


def test_a_measured_path_is_named(flow, tmp_path):
    flow.simulate(tmp_path, "--chips", 1)
    stages = {path["path"]: path["stages"] for path in read_csv(flow.suite.folder / "paths.csv")}
    listed = rows(*flow.command("predict", *flow.suite.options(tmp_path / "delays.csv"),
                                "--critical", 10000))
    for row in listed:
        assert stages.get(row["measured_as"]) == (
            row["stages"] if row["stages"] in stages.values() else None)
    assert any(row["measured_as"] for row in listed)


def test_a_plan_of_another_corner_gives_a_warning(flow, tmp_path):
    flow.simulate(tmp_path, "--chips", 1)
    for voltage_v, warns in (1.0, False), (0.8, True):
        done = run("vfcal-design", "predict", flow.netlist, "--liberty",
                   write_library(tmp_path, voltage_v), *flow.suite.options(tmp_path / "delays.csv"))
        assert ("not this netlist's at this corner" in done.stderr) == warns


def test_a_plan_of_another_design_is_refused(flow, tmp_path):
    gates = read_csv(flow.suite.folder / "gates.csv")
    write_csv(tmp_path / "gates.csv", gates + [{**gates[0], "gate": "alien"}])
    write_csv(tmp_path / "paths.csv", read_csv(flow.suite.folder / "paths.csv"))
    assert "gate 'alien' is not in" in refusal(
        *flow.command("simulate", "--plan", tmp_path, "-o", tmp_path / "out"))
    assert not (tmp_path / "out").exists()


def test_noise_without_path_delays_is_wrong_usage(flow, tmp_path):
    assert "go with" in run(*flow.command("simulate", "--noise-pct", 3, "-o", tmp_path),
                            status=2).stderr
