# SPDX-License-Identifier: GPL-2.0-only
"""Test that a profile steers a board that has only a vendor's ring, or a block with no fuses."""
import pytest

from support import (CHECKED, EXAMPLES, RELEASE, read_csv, rows, run, spoiled_lots as spoiled,
                     write_csv)
from support.spoiled_lots import LOT
from support.tester_scores import by_chip

FAST, SLOW, WEARING = (EXAMPLES / f"n45/chips/{name}.csv" for name in ("fast", "slow", "wearing"))
# It hardly wears, and its gates are not the logic's.
RING = "ro_tv0a_mhz"


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    return spoiled.Bench(tmp_path_factory.mktemp("rings"))


@pytest.fixture(scope="module")
def tuned(bench):
    """The rows of thirty boards, which are the lot's chips, each tuned in a room of its own."""
    table, path = [], bench.folder / "rows.csv"
    for number, chip in enumerate(list(by_chip(LOT).values())[:30]):
        board = write_csv(bench.folder / "chip.csv", [
            {**row, "age_years": 0, "delay_ps": 1e6 / float(row["fmax_mhz"]), "step_ps": 50}
            for row in chip])
        room = write_csv(bench.folder / "room.csv", [
            {"time_s": time_s, "temperature_c": 38 + number % 10, "frequency_mhz": 408}
            for time_s in (0, 1)])
        run("vfcal", "sim", board, "--tune", "--ring", RING, "--rows", path, "--scenario", room,
            "--opp", spoiled.N45 / "opp.csv", "--summary", build=RELEASE)
        table += read_csv(path)
    return table


def fit(bench, lot, **options):
    return run("vfcal", "fit", write_csv(bench.folder / "lot.csv", lot), "-o", bench.profile,
               build=CHECKED, **options)


def with_ring(bench, chip):
    return bench.live(chip, "--ring", RING)


def assert_steers_safely(bench, least_won_pct):
    lives = [with_ring(bench, chip) for chip in (FAST, SLOW, WEARING)]
    assert not any(life.violations or life.capped for life in lives)
    assert lives[0].won_pct > least_won_pct, lives[0].log
    assert lives[0].won_pct > lives[1].won_pct


def changed_chip(folder, column, change):
    return write_csv(folder / "chip.csv", [{**row, column: change(float(row[column]))}
                                           for row in read_csv(SLOW)])


def test_thirty_tuned_boards_steer_the_rest(bench, tuned):
    report = fit(bench, tuned).stdout
    assert "30 tuned boards" in report and "from 408 to 1200 MHz" in report
    assert "it can steer one that has the same rings" in report
    assert_steers_safely(bench, 10)


def test_boards_that_passed_at_their_floor(bench, tuned):
    fit(bench, [{**row, "vmin_v": row["vmin_v"] and max(float(row["vmin_v"]), 0.95)}
                for row in tuned])
    assert_steers_safely(bench, 2)


def test_an_opp_that_no_board_tried_stays_at_stock(bench, tuned):
    fit(bench, [row for row in tuned if row["frequency_mhz"] != "1200"])
    trace = rows("vfcal", "sim", FAST, "--ring", RING, "--profile", bench.profile, "--scenario",
                 bench.scenario, "--config", bench.config, build=RELEASE)
    volts = {mhz: min(float(row["voltage_v"]) for row in trace if row["frequency_mhz"] == mhz)
             for mhz in ("1008", "1200")}
    assert volts["1200"] == 1.225 and volts["1008"] < 1.1


def test_a_testers_lot_with_only_a_vendors_ring(bench):
    fit(bench, [{**{name: row[name] for name in ("chip", "voltage_v", "temperature_c", "fmax_mhz")},
                 "ro_path0_mhz": row[RING]} for row in LOT])
    assert_steers_safely(bench, 10)


@pytest.mark.parametrize("change, cause", [
    (lambda mhz: 2 * mhz, "rings are far from the profile's lot"), (lambda mhz: 330, "is stuck"),
])
def test_a_ring_that_the_lot_cannot_explain_means_stock(bench, tuned, tmp_path, change, cause):
    fit(bench, tuned)
    life = with_ring(bench, changed_chip(tmp_path, RING, change))
    assert not life.won_pct and not life.capped and cause in life.log


def test_tuned_boards_give_no_safe_frequency_and_steer_no_block(bench, tuned):
    fit(bench, tuned)
    field = write_csv(bench.folder / "rings.csv", [row for row in tuned if row["voltage_v"]])
    table = rows("vfcal", "table", field, "--profile", bench.profile)
    assert any(row["fmax_mhz"] for row in table) and not any(row["safe_mhz"] for row in table)
    assert not bench.live(FAST).won_pct


def test_few_boards_or_far_temperatures_are_named(bench, tuned):
    assert "lot of 6 chips is too small" in fit(bench, spoiled.some_chips(tuned, 6)).stdout
    hot = [{**row, "temperature_c": 95} if row["chip"] == tuned[0]["chip"] else row
           for row in tuned]
    assert "tuned at 95 C" in fit(bench, hot, status=1).stderr


def test_a_block_with_no_fuses_takes_its_first_calibration(bench):
    bench.fit(LOT, "-q")
    fused, life = bench.live(WEARING), bench.live(WEARING, "--no-fuses")
    assert not life.violations and not life.capped
    assert fused.won_pct / 2 < life.won_pct <= fused.won_pct


def test_the_baseline_outlives_a_power_cut(bench):
    """Taken again on a worn chip, it would show less wear, and so get less guard."""
    bench.fit(LOT, "-q")
    whole, cut = (bench.live(WEARING, "--no-fuses", *fault)
                  for fault in ([], ["--fault", "power-loss@3y"]))
    assert cut.won_pct == pytest.approx(whole.won_pct, abs=1)
