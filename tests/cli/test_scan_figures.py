# SPDX-License-Identifier: GPL-2.0-only
"""vfcal-design test-voltage, from figures."""
import json
import xml.etree.ElementTree as ElementTree

import pytest
from pytest import approx

from support import read_csv, refusal, rows, run

S298 = {"vdd": 1.8, "vth": 0.39, "alpha": 2, "k": 0.85, "test_period_ns": 5.38, "cycles": 498}


def command(**changes):
    words = ["vfcal-design", "test-voltage"]
    for name, value in {**S298, **changes}.items():
        if value is not None:
            words += ["--" + name.replace("_", "-")] + ([] if value is True else [value])
    return words


def answer(**changes):
    (row,) = rows(*command(**changes))
    return {name: text if name.endswith(("limit", "phase")) else float(text or "nan")
            for name, text in row.items()}


def test_the_papers_example():
    row = answer()
    assert round(row["voltage_v"], 3) == 1.079
    assert row["frequency_mhz"] == approx(1e3 / 5.38 * (1.8 / 1.079) ** 2, rel=1e-3)
    assert row["test_time_us"] == approx(498 / row["frequency_mhz"], rel=1e-4)
    assert row["reduction_pct"] == approx(64.07, abs=0.02)
    assert (row["limit"], row["voltage_limit"]) == ("power+delay", "none")
    assert " 1.079 " in run(*command()).stdout
    assert json.loads(run(*command(format="json")).stdout)[0]["voltage_v"] == row["voltage_v"]


@pytest.mark.parametrize("changes, voltage_v, mhz, limits", [
    ({"test_period_ns": 0.5}, 1.8, 1e3 * 1.41 ** 2 / 1.53, ("delay", "ceiling")),
    ({"test_period_ns": 0.5, "max_voltage": 1.9}, 1.9, 1e3 * 1.51 ** 2 / 1.615,
     ("delay", "ceiling")),
    ({"tester_mhz": 300}, 1.8 * (1e3 / 300 / 5.38) ** 0.5, 300, ("tester", "none")),
    ({"tester_mhz": 100}, 1.8, 100, ("tester", "none")),
    ({"min_voltage": 1.2}, 1.2, 1e3 / 5.38 * 2.25, ("power", "floor")),
    ({"step_mv": 100}, 1.1, 1e3 / 5.38 * (1.8 / 1.1) ** 2, ("power", "step")),
    ({"step_mv": 35}, 1.085, 1e3 / 5.38 * (1.8 / 1.085) ** 2, ("power", "step")),
    ({"step_mv": 215}, 1.075, 1e3 * 0.685 ** 2 / (0.85 * 1.075), ("delay", "step")),
])
def test_each_limit_is_met_and_named(changes, voltage_v, mhz, limits):
    row = answer(**changes)
    assert (row["voltage_v"], row["frequency_mhz"]) == approx((voltage_v, mhz), rel=1e-5)
    assert (row["limit"], row["voltage_limit"]) == limits
    assert row["reduction_pct"] >= 0


def test_period_from_energy_and_power():
    assert answer(test_period_ns=None, energy_pj=5.38 * 1.2, power_mw=1.2) == approx(answer())


@pytest.mark.parametrize("chains, cycles", [(None, 527), (2, 282), (4, 177), (14, 72)])
def test_cycles_from_vectors_and_chains(chains, cycles):
    assert answer(cycles=None, vectors=33, flip_flops=14, chains=chains)["cycles"] == cycles


@pytest.mark.parametrize("leakage_mw", [0.5, 1.5])
def test_leakage_and_switching_together_fill_the_limit(leakage_mw):
    row = answer(test_period_ns=None, energy_pj=6, power_mw=1.2, leakage_mw=leakage_mw,
                 leakage_exponent=3)
    ratio = row["voltage_v"] / 1.8
    assert 6e-3 * ratio ** 2 * row["frequency_mhz"] + leakage_mw * ratio ** 3 == approx(1.2, 1e-4)
    # With more leakage than the limit, there is no nominal test to compare with.
    assert (row["reduction_pct"] > 0) == (leakage_mw < 1.2)


def test_a_given_period_already_allows_for_leakage():
    assert answer(power_mw=1.2, leakage_mw=0.4)["nominal_mhz"] == approx(1e3 / 5.38)


def test_shift_and_capture_apart_and_on_one_supply():
    split = {"test_period_ns": None, "cycles": None, "vectors": 33, "flip_flops": 14,
             "power_mw": 1.2, "shift_energy_pj": 6.456, "capture_energy_pj": 3,
             "shift_delay_pct": 25}
    whole, shift, capture = rows(*command(**split))
    assert [row["cycles"] for row in (whole, shift, capture)] == ["527", "494", "33"]
    assert float(shift["voltage_v"]) == answer(k=0.85 / 4)["voltage_v"]
    assert float(capture["voltage_v"]) == answer(test_period_ns=2.5)["voltage_v"]
    _, *shared = rows(*command(**split, one_supply=True))
    assert shared[0]["voltage_v"] == shared[1]["voltage_v"]
    times = [sum(float(row["test_time_us"]) for row in plan)
             for plan in ([shift, capture], shared, [whole])]
    assert times[0] < times[1] < times[2]


def test_curve_and_plot(tmp_path):
    best = answer(curve=tmp_path / "curve.csv", plot=tmp_path / "curve.svg")
    curve = read_csv(tmp_path / "curve.csv")
    assert curve == rows(*command(curve="-"))
    lowest = min(curve, key=lambda row: float(row["test_time_us"]))
    assert float(lowest["voltage_v"]) == best["voltage_v"]
    assert (curve[0]["limit"], curve[-1]["limit"]) == ("delay", "power")
    assert float(curve[-1]["power_period_ns"]) == 5.38
    assert "optimum, 1.079 V" in ElementTree.parse(tmp_path / "curve.svg").getroot().itertext()
    assert "missing" in refusal(*command(curve=tmp_path / "missing/curve.csv"))


@pytest.mark.parametrize("changes, option", [
    ({"vth": 1.9}, "--vth"), ({"vth": 1.8}, "--vth"), ({"vth": -0.1}, "--vth"),
    ({"vdd": 0}, "--vdd"), ({"vdd": "nan"}, "--vdd"), ({"vdd": None}, "--vdd"),
    ({"k": 0}, "--k"), ({"k": None}, "--k"), ({"alpha": -2}, "--alpha"),
    ({"alpha": None}, "--alpha"), ({"cycles": 0}, "--cycles"), ({"cycles": 1.5}, "--cycles"),
    ({"cycles": None}, "--cycles"), ({"test_period_ns": -1}, "--test-period-ns"),
    ({"test_period_ns": None}, "--test-period-ns"),
    ({"test_period_ns": None, "energy_pj": 6, "power_mw": -1}, "--power-mw"),
    ({"test_period_ns": None, "energy_pj": 6}, "--power-mw"),
    ({"energy_pj": 6, "power_mw": 1}, "--energy-pj"),
    ({"leakage_mw": 2, "power_mw": 1}, "--leakage-mw"), ({"leakage_mw": 1}, "--power-mw"),
    ({"test_period_ns": None, "energy_pj": 6, "power_mw": 1, "leakage_mw": 9}, "--leakage-mw"),
    ({"min_voltage": 2}, "--min-voltage"), ({"max_voltage": 0.3}, "--max-voltage"),
    ({"min_voltage": 1.21, "max_voltage": 1.29, "step_mv": 100}, "--step-mv"),
    ({"vectors": 3, "flip_flops": 2}, "--vectors"),
    ({"cycles": None, "vectors": 3, "flip_flops": 2, "chains": 3}, "--chains"),
    ({"yield_pct": 99}, "--profile"),
])
def test_impossible_input_names_the_option(changes, option):
    assert option in refusal(*command(**changes), status=2)
