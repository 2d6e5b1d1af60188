# SPDX-License-Identifier: GPL-2.0-only
"""Test 'vfcal sim' on whole lives and every fault. tests/support/referee.py checks the traces."""
import csv
import io
from xml.etree import ElementTree

import numpy as np
import pytest

from support import CHECKED, EXAMPLES, RELEASE, read_csv, refusal, rows, run, shared, write_csv
from support.referee import Chip, column, stock_v

N45 = EXAMPLES / "n45"
TYPICAL = N45 / "chips/typical.csv"
LIFETIME, SHOCK = EXAMPLES / "scenarios/lifetime.csv", EXAMPLES / "scenarios/shock.csv"
DAY_S = 86400


def fit(folder, path):
    run("vfcal", "fit", folder / "lot.csv", "-o", path, build=RELEASE)
    return path


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return fit(N45, tmp_path_factory.mktemp("sim") / "profile.json")


@pytest.fixture(scope="module")
def fortnight(tmp_path_factory):
    return write_csv(tmp_path_factory.mktemp("sim") / "fortnight.csv", [
        {"time_s": hour * 3600, "temperature_c": round(45 + 35 * np.sin(hour / 5), 1),
         "frequency_mhz": (408, 1200, 600, 1008, 816)[hour % 5]} for hour in range(14 * 24)])


def live(chip, profile, scenario, *options, build=RELEASE, **more):
    """The trace and the log."""
    done = run("vfcal", "sim", chip, "--profile", profile, "--scenario", scenario, "--format=csv",
               *options, build=build, **more)
    return list(csv.DictReader(io.StringIO(done.stdout))), done.stderr


@pytest.mark.parametrize("name, rail_mv", [("slow", -15), ("wearing", 0), ("fast", 15)])
@pytest.mark.parametrize("scenario", [LIFETIME, SHOCK], ids=["lifetime", "shock"])
def test_a_life_is_safe_and_below_stock(profile, name, rail_mv, scenario):
    chip = N45 / f"chips/{name}.csv"
    trace, _ = live(chip, profile, scenario, "--rail-error-mv", rail_mv, "--seed", 7)
    assert column(trace, "time_s").tolist() == column(read_csv(scenario), "time_s").tolist()
    assert Chip(chip).margins_v(trace).min() > 0
    assert (stock_v(trace, N45 / "opp.csv") - column(trace, "voltage_v")).mean() > 0.020


@pytest.mark.slow
def test_the_twelve_chips_win_most_of_the_margin(tmp_path):
    lot, scenario = shared("lots/n45"), shared("scenarios/lifetime.csv")
    profile, won, winnable = fit(lot, tmp_path / "profile.json"), 0, 0
    for chip in (lot / "chips").iterdir():
        trace, _ = live(chip, profile, scenario)
        stock, least = stock_v(trace, lot / "opp.csv"), Chip(chip).least_v(trace)
        assert (column(trace, "voltage_v") > least).all()
        won += (stock - column(trace, "voltage_v")).sum()
        winnable += (stock - least).sum()
    assert won / winnable > 0.70


def test_the_summary_and_the_plot_tell_of_the_trace(profile, fortnight, tmp_path):
    trace, _ = live(TYPICAL, profile, fortnight, "--plot", tmp_path / "life.svg", build=CHECKED)
    (summary,), _ = live(TYPICAL, profile, fortnight, "--summary", build=CHECKED)
    margins = Chip(TYPICAL).margins_v(trace)
    saved = stock_v(trace, N45 / "opp.csv") - column(trace, "voltage_v")
    # It covers the time between the rows too.
    assert 1e3 * margins.min() - 5 < float(summary["least_margin_mv"]) < 1e3 * margins.min() + 0.1
    assert float(summary["margin_won_pct"]) == pytest.approx(
        100 * saved.sum() / (saved + margins).sum(), abs=0.1)
    assert float(summary["longest_park_ms"]) <= 20
    assert "stock" in "".join(ElementTree.parse(tmp_path / "life.svg").getroot().itertext())


def test_rail_error_is_absorbed(profile, fortnight):
    low, high = (live(TYPICAL, profile, fortnight, "--rail-error-mv", mv)[0] for mv in (-15, 15))
    assert column(high, "stock_v") - column(low, "stock_v") == pytest.approx(0.030, abs=1e-4)
    assert abs((column(high, "voltage_v") - column(low, "voltage_v")).mean()) < 0.004


def test_a_violation_fails_the_run(profile, fortnight):
    """The rail is so far down that even stock is short."""
    _, log = live(N45 / "chips/slow.csv", profile, fortnight, "--rail-error-mv", -200, status=1)
    assert "above the chip's Fmax" in log


@pytest.mark.slow
def test_a_chip_that_outgrows_stock(profile):
    path = N45 / "short-chip.csv"
    trace, _ = live(path, profile, LIFETIME, "--above-stock")
    assert Chip(path).margins_v(trace).min() > 0
    assert (column(trace, "voltage_v") > stock_v(trace, N45 / "opp.csv")).any()

    trace, log = live(path, profile, LIFETIME, status=1)
    assert (column(trace, "voltage_v") <= stock_v(trace, N45 / "opp.csv") + 1e-9).all()
    short = Chip(path).margins_v(trace) < 0
    assert column(trace, "alarm")[short].all() and column(trace, "alarm").argmax() < short.argmax()
    assert set(column(trace, "frequency_mhz")[short]) == {408}
    assert "even at its lowest OPP" in log


FALL_BACK = {
    "ring-dead": "is dead", "ring-stuck": "is stuck", "ring-overflow": "overflowed",
    "ring-fast": "reads fast", "thermometer-spike": "thermometer",
    "thermometer-lie": "thermometer", "hot-spot": "hot spot", "lost-interrupt": "no interrupt",
    "self-test-passes": "always passes", "regulator-refuses": "regulator",
    "regulator-ignores": "regulator", "daemon-frozen": "lease",
    "vfcal-off": "vfcal.off", "suspend": "suspended",
    "unbind": "bound again", "store-corrupt": "damaged", "safe-mode": "safe-mode",
    "busy": "lease",
    # A dead daemon logs nothing, until it is started again.
    "daemon-killed": "9 days  plan: running",
}
CARRY_ON = {
    "sensor-spike": "TV sensor 0", "sensor-lie": "TV sensor 0", "regulator-slow": "slower",
    "second-consumer": "another consumer", "power-loss": "4 days  plan: running",
    "store-full": "space", "crash-on-trial": "on trial",
}
# Nothing can raise such a rail, so it is safe only while the temperature stays.
STUCK_RAIL = "regulator-refuses", "regulator-ignores"


def held_from_day_four(fortnight, folder, colder_c=0):
    hours = read_csv(fortnight)
    held_c = float(hours[4 * 24]["temperature_c"]) - colder_c
    return write_csv(folder / "held.csv", [
        {**row, "temperature_c": held_c} if 4 * 24 < hour <= 9 * 24 else row
        for hour, row in enumerate(hours)])


@pytest.fixture(scope="module")
def faultless(profile, fortnight):
    return live(TYPICAL, profile, fortnight, build=CHECKED)


@pytest.mark.parametrize("fault", [*FALL_BACK, *CARRY_ON])
def test_a_fault_is_safe_and_told_and_passes(profile, fortnight, faultless, fault, tmp_path):
    if fault in STUCK_RAIL:
        fortnight = held_from_day_four(fortnight, tmp_path)
    trace, log = live(TYPICAL, profile, fortnight, "--fault", f"{fault}@4d:9d", build=CHECKED)

    def states(first_day, last_day):
        return {row["state"] for row in trace
                if first_day * DAY_S <= float(row["time_s"]) < last_day * DAY_S}

    assert Chip(TYPICAL).margins_v(trace).min() > 0
    assert states(1, 4) == states(10, 14) == {"plan"}
    words = {**FALL_BACK, **CARRY_ON}[fault]
    assert words in log and words not in faultless[1]
    assert states(6, 9) == {"stock" if fault in FALL_BACK else "plan"}


def test_a_stuck_rail_that_turns_cold_is_at_the_lowest_opp_with_the_alarm(profile, fortnight,
                                                                          tmp_path):
    trace, _ = live(TYPICAL, profile, held_from_day_four(fortnight, tmp_path, colder_c=85),
                    "--fault=regulator-refuses@4d:9d", status=1)
    short = Chip(TYPICAL).margins_v(trace) < 0
    assert short.any() and column(trace, "alarm")[short].all()
    assert set(column(trace, "frequency_mhz")[short]) == {408}


def test_a_jump_of_the_wall_clock_changes_nothing(profile, fortnight, faultless):
    assert live(TYPICAL, profile, fortnight, "--fault=clock-jump@4d:9d", build=CHECKED) == faultless


def test_a_frequency_goes_to_the_opp_at_or_above_it(profile, tmp_path):
    scenario = write_csv(tmp_path / "s.csv", [
        {"time_s": i, "temperature_c": 40, "frequency_mhz": mhz}
        for i, mhz in enumerate([1, 600, 601, 5000])])
    trace, _ = live(TYPICAL, profile, scenario, build=CHECKED)
    assert column(trace, "frequency_mhz").tolist() == [408, 600, 816, 1200]


def test_a_profile_of_another_design_means_stock(fortnight, tmp_path):
    other = [{name: float(text) * 1.6 if name.startswith("ro_path1") else text
              for name, text in row.items()} for row in read_csv(N45 / "lot.csv")]
    write_csv(tmp_path / "lot.csv", other)
    trace, log = live(TYPICAL, fit(tmp_path, tmp_path / "profile.json"), fortnight)
    assert {row["state"] for row in trace} == {"stock"} and "profile of this design" in log


@pytest.mark.parametrize("option, text, message", [
    ("--scenario", "time_s,temperature_c\n0,1\n", "frequency_mhz"),
    ("--scenario", "time_s,temperature_c,frequency_mhz\n0,40,408\n1,warm,408\n", "bad.csv:3"),
    ("--opp", "frequency_mhz,voltage_v\n408,1.0\n600,0.9\n", "bad.csv:3"),
    ("--opp", "frequency_mhz,voltage_v\n", "bad.csv"),
])
def test_bad_files_are_named(profile, fortnight, tmp_path, option, text, message):
    (tmp_path / "bad.csv").write_text(text)
    options = {"--scenario": fortnight, "--profile": profile, option: tmp_path / "bad.csv"}
    assert message in refusal("vfcal", "sim", TYPICAL, *sum(options.items(), ()))


@pytest.mark.parametrize("faults", [["gremlins"], ["busy@2y:1y"], ["ring-dead", "hot-spot@1d"]])
def test_bad_faults_are_wrong_usage(profile, fortnight, faults):
    assert "--fault" in run("vfcal", "sim", TYPICAL, "--profile", profile, "--scenario", fortnight,
                            *(f"--fault={name}" for name in faults), status=2).stderr


def on_chip(command, name, *options):
    return rows("vfcal", *command.split(), f"--device=sim:{N45}/chips/{name}.csv", *options)


def test_each_chip_gets_its_own_voltages():
    fast, slow, new, worn = (column(on_chip("apply", name, "--years", years), "target_v") for
                             name, years in (("fast", 0), ("slow", 0), ("wearing", 0),
                                             ("wearing", 0.5)))
    assert (fast < slow).all() and (new < worn).all()


def test_each_part_of_a_voltage_is_what_it_says():
    """The rounding and the limit are remainders, so the sum alone would hold for any parts."""
    chip = Chip(TYPICAL)
    for row in on_chip("status --explain", "typical", "--years=0"):
        mv = {name[:-3]: float(text) for name, text in row.items() if name.endswith("_mv") and text}
        need_v, goal_v = float(row["need_v"]), float(row["goal_v"])
        # The referee's least voltage has the droop in it. A band at 40 C also covers a hot spot.
        true_v = chip.least_v([{"age_years": 0.02, "temperature_c": degrees,
                                "frequency_mhz": row["frequency_mhz"]}
                               for degrees in (40, 30, 70)]) - 0.01
        assert need_v == pytest.approx(true_v[0], abs=0.012)
        assert mv["band"] == pytest.approx(1e3 * (true_v.max() - true_v[0]), abs=4)
        assert 2 < mv["model"] < 30 and 2 <= mv["wear"] < 10
        assert mv["droop"] == 10 and abs(mv["rail"]) < 3
        assert 0 <= mv["rounding"] <= 6.25 and mv["limit"] == 0
        assert need_v + sum(mv.values()) / 1e3 == pytest.approx(goal_v, abs=0.0004)


def test_a_board_table_is_close_to_the_truth_and_safe():
    table = on_chip("table", "typical", "--years=0")
    truth = Chip(TYPICAL).fmax_mhz(0.02, column(table, "temperature_c"), column(table, "voltage_v"))
    assert np.abs(column(table, "fmax_mhz") / truth - 1).mean() < 0.02
    assert (column(table, "safe_mhz") < truth).all()
