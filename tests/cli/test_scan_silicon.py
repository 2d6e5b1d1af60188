# SPDX-License-Identifier: GPL-2.0-only
"""vfcal-design test-voltage, with the delay of a lot or of one chip."""
import math
import random
from collections import defaultdict

import pytest
from pytest import approx

from support import EXAMPLES, read_csv, refusal, rows, run, shared, write_csv

TEST = ["vfcal-design", "test-voltage", "--test-period-ns", 4, "--vectors", 100,
        "--flip-flops", 500]
VOLTAGES = [0.7 + 0.05 * i for i in range(11)]


def fmax_mhz(chip, voltage_v, temperature_c):
    """A made-up chip that is slowest cold at low voltage, and hot at high voltage."""
    gain, vth_v = chip
    drive = voltage_v - vth_v + 0.0006 * temperature_c
    return gain * drive ** 1.4 / voltage_v / (1 + 0.0016 * temperature_c)


def made_chips(seed, n):
    rng = random.Random(seed)
    return [(rng.lognormvariate(7, 0.03), rng.gauss(0.45, 0.015)) for _ in range(n)]


def table_of(chips):
    return [{"chip": f"c{i}", "voltage_v": round(v, 3), "temperature_c": t,
             "fmax_mhz": fmax_mhz(chip, v, t), "ro_path0_mhz": fmax_mhz(chip, v, t) / 2}
            for i, chip in enumerate(chips) for t in (0, 50, 100) for v in VOLTAGES]


def fit(lot, folder, nominal_v, nominal_c):
    run("vfcal", "fit", lot, "--nominal-voltage", nominal_v, "--nominal-temperature", nominal_c,
        "-o", folder / "profile.json")
    return folder / "profile.json"


def point(row):
    return float(row["voltage_v"]), float(row["frequency_mhz"])


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lot")
    return fit(write_csv(folder / "lot.csv", table_of(made_chips(1, 80))), folder, 1.2, 50)


@pytest.mark.parametrize("yield_pct, most_pct", [(50, 68), (90, 98), (99, 99.97)])
def test_the_stated_share_of_other_chips_keeps_up(profile, yield_pct, most_pct):
    voltage_v, mhz = point(rows(*TEST, "--profile", profile, "--yield-pct", yield_pct)[0])
    others = made_chips(2, 20000)
    passed = sum(all(fmax_mhz(chip, voltage_v, t) >= mhz for t in (0, 100)) for chip in others)
    assert yield_pct <= 100 * passed / len(others) <= most_pct
    assert mhz == approx(250 * (1.2 / voltage_v) ** 2, rel=1e-4)


def test_a_known_temperature_and_a_short_shift_path_allow_less(profile):
    def voltages(*options):
        return {row["phase"]: point(row)[0] for row in rows(*TEST, "--profile", profile, *options)}

    assert voltages("--temperature", 100)["all"] < voltages()["all"]
    assert "--shift-delay-pct" in run(*TEST, "--profile", profile).stderr
    split = voltages("--shift-delay-pct", 60)
    assert split["shift"] < split["capture"] == split["all"]
    assert "--temperature 150" in refusal(*TEST, "--profile", profile, "--temperature", 150,
                                          status=2)


def test_no_voltage_outside_the_lot_is_offered(profile):
    shift = rows(*TEST, "--profile", profile, "--shift-delay-pct", 5)[1]
    assert (float(shift["voltage_v"]), shift["voltage_limit"]) == (0.7, "range")
    assert "--vdd" in run(*TEST, "--profile", profile, "--vdd", 0.6, status=2).stderr


@pytest.mark.soak
@pytest.mark.parametrize("node, nominal_v, nominal_c", [("n45", 1.1, 40), ("n130", 1.2, 100)])
def test_field_chips_meet_the_curve_of_their_lot(tmp_path, node, nominal_v, nominal_c):
    path = fit(shared(f"lots/{node}/lot.csv"), tmp_path, nominal_v, nominal_c)
    slowest = defaultdict(lambda: defaultdict(lambda: math.inf))
    for row in read_csv(shared(f"lots/{node}/field-truth.csv")):
        chips = slowest[float(row["voltage_v"])]
        chips[row["chip"]] = min(chips[row["chip"]], float(row["fmax_mhz"]))
    curve = {float(row["voltage_v"]): float(row["delay_period_ns"])
             for row in rows(*TEST, "--profile", path, "--yield-pct", 90, "--max-voltage", 9,
                             "--curve", "-") if row["phase"] == "all"}
    assert len(slowest) > 2
    for voltage_v, chips in slowest.items():
        # A curve that is far too slow would let every chip keep up.
        assert curve[voltage_v] < 1.1 * 1e3 / min(chips.values())
        assert sum(mhz >= 1e3 / curve[voltage_v] for mhz in chips.values()) >= 0.9 * len(chips)


def test_one_chip_keeps_up_with_little_to_spare(tmp_path):
    chips = made_chips(3, 2)
    options = [*TEST, "--vdd", 1.2, "--table", write_csv(tmp_path / "t.csv", table_of(chips))]
    for extra, temperatures in ([], (0, 100)), (["--temperature", 75], (50, 100)):
        voltage_v, mhz = point(rows(*options, "--chip", "c1", *extra)[0])
        assert 0.995 < mhz / min(fmax_mhz(chips[1], voltage_v, t) for t in temperatures) <= 1
    assert "t.csv:35" in refusal(*options) and "--chip" in refusal(*options)
    assert "no rows for --chip c9" in refusal(*options, "--chip", "c9")
    assert "--temperature" in refusal(*options, "--chip", "c1", "--temperature", -5, status=2)


def test_a_field_chip_keeps_up_at_the_optimum_of_its_predicted_table(tmp_path, profile):
    (chip,) = made_chips(5, 1)
    field = [row if (row["voltage_v"], row["temperature_c"]) == (1.2, 50)
             else {**row, "fmax_mhz": ""} for row in table_of([chip])]
    table = rows("vfcal", "table", write_csv(tmp_path / "field.csv", field), "--profile", profile)
    voltage_v, mhz = point(rows(*TEST, "--vdd", 1.2, "--table",
                                write_csv(tmp_path / "t.csv", table))[0])
    assert 0.9 < mhz / min(fmax_mhz(chip, voltage_v, t) for t in (0, 100)) <= 1


def test_the_safe_column_wins_and_an_empty_cell_ends_the_range(tmp_path):
    (chip,) = made_chips(4, 1)
    table = [{**row, "safe_mhz": 0.9 * row["fmax_mhz"]} for row in table_of([chip])]
    options = [*TEST, "--vdd", 1.2, "--table", tmp_path / "t.csv"]
    write_csv(tmp_path / "t.csv", table)
    voltage_v, mhz = point(rows(*options)[0])
    assert mhz == approx(0.9 * min(fmax_mhz(chip, voltage_v, t) for t in (0, 100)), rel=0.005)
    table[VOLTAGES.index(0.7 + 0.05 * 7)]["safe_mhz"] = ""
    write_csv(tmp_path / "t.csv", table)
    row = rows(*options)[0]
    assert (float(row["voltage_v"]), row["voltage_limit"]) == (1.1, "range")
    write_csv(tmp_path / "t.csv", table[:1])
    assert "two voltages" in refusal(*options)


def test_a_slow_chip_needs_more_than_a_fast_one():
    slow, fast = (point(rows(*TEST, "--vdd", 1.1, "--table", EXAMPLES / f"n45/chips/{name}.csv")[0])
                  for name in ("slow", "fast"))
    assert slow[0] > fast[0] and slow[1] < fast[1]
