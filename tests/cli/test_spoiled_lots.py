# SPDX-License-Identifier: GPL-2.0-only
"""Test that lots as testers leave them stay safe, on the tester and on a board."""
import random
import re

import numpy as np
import pytest

from support import CHECKED, EXAMPLES, RELEASE, read_csv, rows, spoiled_lots as spoiled, write_csv
from support.referee import DROOP_V, Chip
from support.spoiled_lots import LOT
from support.tester_scores import column

FAST, SLOW, TYPICAL, WEARING = (EXAMPLES / f"n45/chips/{name}.csv"
                                for name in ("fast", "slow", "typical", "wearing"))
BLAME = re.compile("stuck|reads fast|thermometer|supply|TV sensor|needs more than stock")


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    return spoiled.Bench(tmp_path_factory.mktemp("spoiled"))


@pytest.fixture(scope="module")
def whole_won_pct(bench):
    bench.fit(LOT, "-q")
    return bench.won_pct([TYPICAL, SLOW])


def assert_safe(bench, chips, about=""):
    assert not (bench.safe_shares() > 1.01).any(), about
    for chip in chips:
        life = bench.live(chip)
        assert not life.violations and not life.capped, f"{chip.name}; {about}: {life.log}"
        assert not BLAME.search(life.log), f"{chip.name}; {about}"


@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.soak)
                                               for seed in range(3, 300))])
def test_a_lot_spoiled_at_random(bench, seed):
    lot, about = spoiled.spoil(seed)
    bench.fit(lot, "-q", build=CHECKED)
    assert_safe(bench, random.Random(seed).sample(spoiled.CHIPS, 3), about)


@pytest.mark.parametrize("lot, advice", [
    (spoiled.cut_corner(LOT), "Fmax below 0.95 V at 0 C"),
    (spoiled.at_voltages(LOT, (0.8, 1.05, 1.3)), "Measure     at 0.925 V"),
], ids=["corner", "three-voltages"])
def test_a_hundred_chips_still_win_half(bench, whole_won_pct, lot, advice):
    report = bench.fit(lot).stdout
    assert advice in report and "it can steer one" in report
    assert_safe(bench, [FAST])
    assert bench.won_pct([TYPICAL, SLOW]) > whole_won_pct / 2


def test_a_coarse_lot_blames_no_sensor(bench):
    """The TV rings bend more than the logic, so a grid can be too coarse for them alone."""
    bench.fit(spoiled.at_voltages(spoiled.cut_corner(LOT, 1.05, 0), (0.9, 1.05, 1.3)), "-q")
    assert_safe(bench, [SLOW, TYPICAL])


def test_a_boards_table_is_what_its_plan_rests_on(bench):
    """Each OPP's need is where the table's Fmax reaches it, and its guard where safe_mhz does."""
    bench.fit(LOT, "-q")
    board = f"--device=sim:{TYPICAL}", "--years=0", "--profile", bench.profile
    table = [row for row in rows("vfcal", "table", *board) if float(row["temperature_c"]) == 40]
    parts = rows("vfcal", "status", "--explain", *board)[1:]
    need_v, mhz = column(parts, "need_v"), column(parts, "frequency_mhz")
    new_v, now_v = (Chip(TYPICAL).least_v([{**row, "age_years": years, "temperature_c": 40}
                                           for row in parts]) for years in (0, 0.02))
    # The table's safe frequency also allows for instruments that show only 70 % of the wear.
    whole_guard_v = column(parts, "model_mv") / 1e3 + (now_v - new_v) * (1 / 0.7 - 1)
    for name, guard_v in ("fmax_mhz", 0), ("safe_mhz", whole_guard_v):
        assert np.interp(mhz, column(table, name), column(table, "voltage_v")) == pytest.approx(
            need_v + guard_v, abs=0.003)


def test_no_voltage_is_below_what_was_measured_at_that_temperature(bench):
    bench.fit(spoiled.cut_corner(LOT), "-q")
    trace = rows("vfcal", "sim", FAST, "--profile", bench.profile, "--scenario", bench.scenario,
                 "--config", bench.config, build=RELEASE)
    cold, volts = column(trace, "temperature_c") < 40, column(trace, "voltage_v")
    assert volts[cold].min() > 0.945 and volts[~cold].min() < 0.85
    table = rows("vfcal", "table", f"--device=sim:{FAST}", "--years=0", "--profile", bench.profile)
    assert {spoiled.point(row) for row in table if not row["safe_mhz"]} == {
        (v, c) for v in (0.8, 0.85, 0.9) for c in (-40, 0)}


@pytest.mark.parametrize("mhz", [400, 600])
def test_holes_on_slow_chips_are_bounds(bench, mhz):
    report = bench.fit(spoiled.search_ends_at(LOT, mhz)).stdout
    assert "count as bounds" in report and "with a search that goes lower" in report
    assert_safe(bench, [TYPICAL])
    assert np.isnan(bench.safe_shares()).mean() < 0.3


def test_interpolating_between_two_voltages_is_in_the_guard(bench):
    assert "cannot steer" in bench.fit(spoiled.at_voltages(LOT, (0.9, 1.2))).stdout
    assert np.nanmax(bench.safe_shares()) < 1
    assert "lot is too coarse" in bench.live(TYPICAL).log


@pytest.mark.parametrize("noise", [0, 0.0005])
def test_repeated_chips_count_once(bench, noise):
    lot = spoiled.some_chips(LOT, 12)
    bench.fit(lot, "-q")
    once = bench.safe_shares()
    assert "24 chips repeat" in bench.fit(spoiled.repeated(lot, 3, noise), "-q").stderr
    assert np.nanmean(bench.safe_shares()) == pytest.approx(np.nanmean(once), abs=0.005)


def test_five_chips_mean_stock_and_no_cap(bench):
    assert "cannot steer" in bench.fit(spoiled.some_chips(LOT, 5)).stdout
    life = bench.live(FAST)
    assert (life.won_pct, life.capped) == (0, 0) and "lot of 5 chips is too small" in life.log


def wearing_less(folder, prefixes, share):
    """The example chip that wears most, with instruments that show only a share of it."""
    return write_csv(folder / "chip.csv", spoiled.hiding_wear(read_csv(WEARING), prefixes, share))


@pytest.mark.parametrize("prefixes, share, disagree", [
    (("ro_path", "delay"), 0.7, False), (("ro_path",), 0.05, True), (("delay",), 0.05, True),
])
def test_instruments_that_hide_wear(bench, tmp_path, prefixes, share, disagree):
    bench.fit(LOT, "-q")
    life = bench.live(wearing_less(tmp_path, prefixes, share))
    assert not life.violations and not life.capped
    assert ("instruments disagree" in life.log) == disagree


def test_idle_rings_raise_no_alarm_while_stock_is_enough(bench, tmp_path):
    bench.fit(LOT, "-q")
    assert Chip(WEARING).fmax_mhz(10, np.array([-40, 125]), 0.95 - 0.01).min() > 408
    assert "needs more than stock" not in bench.live(wearing_less(tmp_path, ("ro_path",), 0.05)).log


def test_a_delay_in_whole_steps_does_not_flatter_the_chip(bench):
    """The lot's delays are rounded up by 2.5 % on average, and a board's are not."""
    bench.fit(LOT, "-q")
    errors_v = []
    for chip in SLOW, TYPICAL, WEARING:
        table = rows("vfcal", "status", "--explain", f"--device=sim:{chip}", "--years=0",
                     "--profile", bench.profile, build=RELEASE)
        true_v = Chip(chip).least_v([{**row, "age_years": 0.02, "temperature_c": 40}
                                     for row in table]) - DROOP_V
        errors_v.append(column(table, "need_v") + column(table, "rail_mv") / 1e3 - true_v)
    assert abs(np.mean(errors_v)) < 0.002


def test_more_hidden_wear_than_is_assumed_is_a_violation(bench, tmp_path):
    bench.fit(LOT, "-q")
    assert bench.live(wearing_less(tmp_path, ("ro_path", "delay"), 0.3)).violations


@pytest.mark.parametrize("chip", [SLOW, TYPICAL, FAST, WEARING], ids=lambda path: path.stem)
def test_heat_and_cold_do_not_pass_for_aging(tmp_path, chip):
    aging_ps = [spoiled.aging_ps_at(tmp_path, [chip], degrees) for degrees in (-30, 40, 115)]
    new_ps, now_ps = 1e6 / Chip(chip).fmax_mhz(np.array([0, 0.02]), 40, 1.1)
    assert np.ptp(aging_ps) < 0.01 * new_ps
    assert np.mean(aging_ps) == pytest.approx(now_ps - new_ps, abs=0.01 * new_ps)
