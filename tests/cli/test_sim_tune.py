# SPDX-License-Identifier: GPL-2.0-only
"""Test 'vfcal sim --tune', and the commands on a tuned board. A second referee checks traces."""
import subprocess

import numpy as np
import pytest

from support import CHECKED, EXAMPLES, RELEASE, TOP, read_csv, refusal, rows, run, write_csv
from support.referee import Chip, column, stock_v
from support.tuning_chips import missing_more

N45 = EXAMPLES / "n45"
TYPICAL, WEARING = N45 / "chips/typical.csv", N45 / "chips/wearing.csv"
INDOORS, LIFETIME, SHOCK = (EXAMPLES / f"scenarios/{name}.csv"
                            for name in ("indoors", "lifetime", "shock"))
RING = "--ring", "ro_tv0a_mhz"


@pytest.fixture(scope="module")
def month(tmp_path_factory):
    return write_csv(tmp_path_factory.mktemp("tune") / "month.csv", read_csv(INDOORS)[:35])


def live(chip, scenario, *options, build=RELEASE, **more):
    return rows("vfcal", "sim", chip, "--tune", "--opp", N45 / "opp.csv", "--scenario", scenario,
                *options, build=build, **more)


def saved_v(trace):
    return (stock_v(trace, N45 / "opp.csv") - column(trace, "voltage_v")).mean()


@pytest.mark.parametrize("scenario, options", [
    (INDOORS, ("--retune-days", 182, "--hang-share", 1)), (LIFETIME, RING), (SHOCK, ())],
    ids=["indoors", "lifetime", "shock"])
def test_a_chip_whose_workloads_miss_more_is_still_safe(tmp_path, scenario, options):
    chip = missing_more(WEARING, tmp_path / "chip.csv", 0.015)
    trace = live(chip, scenario, *options, "--seed", 3)
    time_s = column(read_csv(scenario), "time_s")
    assert column(trace, "time_s").tolist() == time_s.tolist()
    assert column(trace, "age_years") == pytest.approx(0.02 + time_s / 31557600, abs=2e-6)
    assert Chip(chip).margins_v(trace).min() > 0
    assert saved_v(trace) > 0.020


def test_the_referee_sees_workloads_that_miss_too_much(tmp_path, month):
    chip = missing_more(TYPICAL, tmp_path / "chip.csv", 0.040)
    assert int(live(chip, month, "--summary", status=1)[0]["violations"]) > 0
    (tmp_path / "vfcal.conf").write_text("[safety]\nmiss_mv = 45\n")
    assert live(chip, month, "--summary", "--config", tmp_path / "vfcal.conf")


def test_tuning_again_and_a_ring_each_win_more():
    assert saved_v(live(TYPICAL, INDOORS, "--retune-days", 182)) > \
        saved_v(live(TYPICAL, INDOORS)) + 0.015
    assert saved_v(live(TYPICAL, LIFETIME, *RING)) > saved_v(live(TYPICAL, LIFETIME))


def test_a_tuning_costs_under_half_an_hour_and_a_reset_for_each_opp(month):
    summary, = live(N45 / "chips/fast.csv", month, "--summary", "--hang-share", 1,
                    "--retune-days", 10, *RING, build=CHECKED)
    assert int(summary["tunings"]) == 1 + float(read_csv(month)[-1]["time_s"]) // 864000
    assert 300 < float(summary["longest_tuning_s"]) < 1800
    assert 1 <= int(summary["most_resets"]) <= 6


def test_a_chip_that_fails_at_stock_is_reported_and_left_there(tmp_path, month):
    opps = [dict(row, voltage_v=float(row["voltage_v"]) - 0.25)
            for row in read_csv(N45 / "opp.csv")]
    done = run("vfcal", "sim", TYPICAL, "--tune", "--opp", write_csv(tmp_path / "opp.csv", opps),
               "--scenario", month, status=1)
    assert "failed at 1200 MHz with its stock 0.9750 V" in done.stderr
    assert "plan" not in done.stdout


@pytest.mark.parametrize("fault", ["power-loss", "daemon-killed", "store-full", "second-consumer",
                                   "regulator-ignores", "thermometer-spike", "vfcal-off"])
def test_a_fault_through_a_tuning_leaves_the_chip_safe(month, fault):
    trace = live(WEARING, month, "--retune-days", 10, *RING, "--fault", f"{fault}@8d:13d")
    assert Chip(WEARING).margins_v(trace).min() > 0
    assert trace[-1]["state"] == "plan"


def test_wrong_usage_is_named(month):
    def refused(*options, status=2):
        return run("vfcal", "sim", TYPICAL, "--scenario", month, *options, status=status).stderr

    assert "--profile is required, or else --tune" in refused()
    assert "--retune-days needs --tune" in refused("--profile", "p", "--retune-days", 1)
    assert "not both" in refused("--tune", "--profile", "p")
    assert "no ring is called 'ro_tv0'" in refused("--tune", "--ring", "ro_tv0", status=1)


def on_tuned(monitor, years):
    return "--device", f"sim:{WEARING}", "--monitor", monitor, "--years", years


@pytest.mark.parametrize("monitor", ["none", "ro_path0"])
def test_a_tuned_board_applies_explains_and_reports(tmp_path, monitor):
    board = on_tuned(monitor, 0.1)
    for row in rows("vfcal", "apply", *board):
        assert (row["state"], row["source"]) == ("plan", "tuning")
        assert row["target_v"] == row["goal_v"] < row["stock_v"]
        assert float(row["tuned_s"]) == pytest.approx(0.1 * 31557600, rel=0.01)
    for row in rows("vfcal", "status", "--explain", *board):
        parts_mv = [float(row[name]) for name in row if name.endswith("_mv")][:-1]
        assert float(row["need_v"]) + sum(parts_mv) / 1e3 == pytest.approx(float(row["goal_v"]),
                                                                           abs=3e-4)
        assert 6 <= float(row["retune_mv"]) <= 25
    run("vfcal", "report", *board, "-o", tmp_path / "page.html")
    assert "A tuning now would win" in (tmp_path / "page.html").read_text()


def test_an_overlay_from_a_tuning_holds_for_its_whole_life(tmp_path):
    subprocess.run(["dtc", "-q", "-o", tmp_path / "base.dtb", TOP / "dts/vfcal-virt.dts"],
                   check=True)
    command = ("vfcal", "export", "overlay", *on_tuned("none", 0), "--dtb", tmp_path / "base.dtb",
               "-o", tmp_path / "overlay.dtbo")
    table = rows(*command, "--lifetime-years", 3, "--min-temperature", 10, "--max-temperature", 85)
    assert "lowered" in [row["change"] for row in table]
    worn = [dict(row, age_years=3.02, temperature_c=c) for row in table for c in (10, 85)]
    assert np.all(Chip(WEARING).margins_v(worn) > 0)
    assert "a tuning holds from -40 to 125 C" in refusal(*command, "--max-temperature", 130)
