# SPDX-License-Identifier: GPL-2.0-only
"""Test on the simulator that no fault makes things worse, and that none waits for a person."""
import csv
import io

import pytest

from support import EXAMPLES, RELEASE, run, write_csv
from support.referee import Chip, column, stock_v

N45 = EXAMPLES / "n45"
TYPICAL, SHORT = N45 / "chips/typical.csv", N45 / "short-chip.csv"
DAY_S = 86400


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    """Gives the table and the log of a life at 1200 MHz, with a row at each of @times_s."""
    folder = tmp_path_factory.mktemp("unattended")
    run("vfcal", "fit", N45 / "lot.csv", "-o", folder / "profile.json", build=RELEASE)

    def live(chip, times_s, faults, *options, celsius=40, status=0):
        scenario = EXAMPLES / "scenarios/lifetime.csv" if times_s is None else write_csv(
            folder / "scenario.csv", [{"time_s": at_s, "temperature_c": celsius,
                                       "frequency_mhz": 1200} for at_s in times_s])
        done = run("vfcal", "sim", chip, "--profile", folder / "profile.json", "--format=csv",
                   "--scenario", scenario, *(f"--fault={fault}" for fault in faults), *options,
                   build=RELEASE, status=status)
        return list(csv.DictReader(io.StringIO(done.stdout))), done.stderr

    return live


def states(trace):
    return [row["state"] for row in trace]


def test_a_full_store_keeps_the_plan_and_lets_it_rise(live):
    trace, log = live(SHORT, None, ["store-full@3y"], "--above-stock")
    after = [row for row in trace if float(row["time_s"]) > 3.01 * 365.25 * DAY_S]
    above_v = column(after, "voltage_v") - stock_v(after, N45 / "opp.csv")
    assert Chip(SHORT).margins_v(trace).min() > 0 and set(states(after)) == {"plan"}
    assert above_v[-100:].max() > above_v[:100].max() > 0
    # Once for the history, and once for the state.
    assert log.count("No space left") in (1, 2)


def test_a_full_store_lowers_only_to_what_has_passed_a_trial(live):
    trace, log = live(TYPICAL, [0, 3600], ["store-full"])
    assert states(trace) == ["stock"] * 2 and "cannot mark a plan as on trial" in log
    trace, _ = live(TYPICAL, [0, 3600, 7200], ["store-full@30min", "power-loss@90min"])
    assert states(trace)[1:] == ["plan"] * 2


@pytest.mark.parametrize("fault", ["ring-dead", "self-test-passes"])
def test_a_fault_takes_no_raise_from_a_chip_that_no_cap_helps(live, fault):
    trace, log = live(SHORT, [0, 700 * DAY_S, 705 * DAY_S, 710 * DAY_S], [f"{fault}@701d:709d"],
                      "--above-stock", celsius=-35)
    before, during, after = trace[1:]
    assert during["frequency_mhz"] == "408" and float(during["voltage_v"]) > 0.950
    assert after["frequency_mhz"] == before["frequency_mhz"] and "keeps its raise" in log


def test_the_least_margin_covers_the_time_between_the_rows(live):
    """Between two rows the lease runs out, and stock is too low even at the lowest OPP."""
    life = SHORT, [0, 700 * DAY_S, 710 * DAY_S], ["daemon-killed@701d:709d"], "--above-stock"
    trace, _ = live(*life, celsius=-35, status=1)
    (summary,), _ = live(*life, "--summary", celsius=-35, status=1)
    at_stock = {**trace[2], "frequency_mhz": 408, "voltage_v": 0.950}
    assert Chip(SHORT).margins_v(trace).min() > 0 > float(summary["least_margin_mv"])
    assert float(summary["least_margin_mv"]) == pytest.approx(
        1e3 * Chip(SHORT).margins_v([at_stock])[0], abs=1)


@pytest.mark.parametrize("faults", [
    ["busy@100d", "unbind@101d:101.1d"], ["safe-mode@100d", "unbind@101d:101.1d"],
    ["ring-dead@100d", "unbind@101d:101.1d"], ["ring-dead@100d", "store-corrupt@101d"],
    ["store-full@1", "ring-dead@100d", "daemon-killed@101d:101.1d"],
], ids=lambda faults: "+".join(fault.split("@")[0] for fault in faults))
def test_a_cap_stays_until_a_good_measurement(live, faults):
    trace, _ = live(SHORT, [0, 99 * DAY_S, 101.1 * DAY_S + 1, 110 * DAY_S], faults)
    assert column(trace, "frequency_mhz")[1:].max() < 1200


def test_power_cuts_early_in_a_boot_keep_the_plan_once_its_trial_has_passed(live):
    """Noise may put one lower step on trial. The guard that a cut then adds ends that."""
    cuts = [f"power-loss@{DAY_S + 20 * i}" for i in range(10)]
    trace, log = live(TYPICAL, [0, DAY_S - 1, DAY_S + 190], cuts)
    assert states(trace)[1:] == ["plan"] * 2 and log.count("went down") <= 1
    assert column(trace, "voltage_v")[2] - column(trace, "voltage_v")[1] < 0.0125 + 0.007


def test_an_interrupted_trial_is_tried_later_with_more_guard(live):
    times_s = [0, 300, 900]
    usual, _ = live(TYPICAL, times_s, [])
    trace, log = live(TYPICAL, times_s, [f"power-loss@{at_s}" for at_s in (20, 40, 60, 80)])
    assert states(trace)[1:] == ["stock", "plan"] and not column(trace, "alarm").any()
    assert float(trace[2]["voltage_v"]) - float(usual[2]["voltage_v"]) == pytest.approx(
        0.0125, abs=0.0063)
    assert "tried again with more guard" in log


def test_only_three_interrupted_trials_in_a_row_lock_out(live):
    """The second trial starts 10 minutes into its boot, and the third 20 minutes."""
    cuts = ["power-loss@20", "power-loss@650", "power-loss@1880"]
    assert states(live(TYPICAL, [0, DAY_S], cuts[:2])[0])[1] == "plan"
    trace, log = live(TYPICAL, [0, DAY_S], cuts)
    assert (trace[1]["state"], trace[1]["alarm"]) == ("stock", "1") and "3 times in a row" in log
    apart = [f"crash-on-trial@{hour}h" for hour in (1, 2, 3, 4)]
    assert states(live(TYPICAL, [0, DAY_S], apart)[0])[1] == "plan"
