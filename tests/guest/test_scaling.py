# SPDX-License-Identifier: GPL-2.0-only
"""The made-up chip suits any table. The second referee and the simulator say so, with no guest."""
import itertools
import random

import numpy as np
import pytest

from board import fit_profile
from real_tree import ask_doctor, speed_bins
from scaling import make_up
from stage import packaged_trees
from support import RELEASE, rows, write_csv
from support.guest_rig import KERNELS
from support.referee import Chip, column

AGES_YEARS = 0.02, 1, 10
TEMPERATURES_C = -40, 0, 40, 85, 125
AWKWARD = {
    "wide": {100_000: 500_000, 500_000: 700_000, 1_200_000: 900_000, 2_400_000: 1_400_000},
    "slow": {24_000: 900_000, 100_000: 1_000_000},
    "fast": {600_000: 550_000, 3_500_000: 1_050_000},
    "steep": {2_000_000: 600_000, 2_100_000: 1_300_000},
    "one voltage": {100_000: 800_000, 2_400_000: 800_000},
}


def random_table(seed):
    chance = random.Random(seed)
    speeds = sorted(chance.sample(range(100_000, 3_000_000, 12_000), chance.randint(1, 20)))
    rises = [chance.choice([0, 0, 6250, 10_000, 25_000, 75_000]) for _ in speeds]
    low_uv = chance.randrange(500_000, 1_100_000, 5000)
    return {khz: low_uv + rise for khz, rise in zip(speeds, itertools.accumulate(rises))}


def stock_margins_v(chip, stock_uv):
    return Chip(chip).margins_v([
        {"age_years": age, "temperature_c": celsius, "frequency_mhz": khz / 1e3,
         "voltage_v": uv / 1e6}
        for age in AGES_YEARS for celsius in TEMPERATURES_C for khz, uv in stock_uv.items()])


@pytest.mark.parametrize("stock_uv", [*AWKWARD.values(), *map(random_table, range(6))])
def test_stock_is_safe_for_life_and_has_margin_to_win(stock_uv, tmp_path):
    assert 0.06 < stock_margins_v(make_up(stock_uv, tmp_path).chip, stock_uv).min() < 0.3


def live_a_year(stock_uv, folder):
    """The simulator's trace of every OPP, cold and hot, when new and a year later."""
    made_up = make_up(stock_uv, folder)
    profile = fit_profile(made_up.lot, folder, "--nominal-voltage", made_up.nominal_v)
    opp = write_csv(folder / "opp.csv", [{"frequency_mhz": khz / 1e3, "voltage_v": uv / 1e6}
                                         for khz, uv in stock_uv.items()])
    scenario = write_csv(folder / "scenario.csv", [
        {"time_s": 86400 * day + 3600 * hour, "temperature_c": celsius, "frequency_mhz": khz / 1e3}
        for day in (0, 365)
        for hour, (celsius, khz) in enumerate(itertools.product((40, -30, 40, 115), stock_uv))])
    trace = rows("vfcal", "sim", made_up.chip, "--profile", profile, "--opp", opp,
                 "--scenario", scenario, build=RELEASE)
    assert Chip(made_up.chip).margins_v(trace).min() > 0, stock_uv
    assert {row["alarm"] for row in trace} == {"0"}, stock_uv
    return trace[len(trace) // 2:]


def check_lowered(stock_uv, folder):
    trace = live_a_year(stock_uv, folder)
    stock_v, voltage_v = column(trace, "stock_v"), column(trace, "voltage_v")
    room_v = stock_v - min(stock_uv.values()) / 1e6
    assert np.all(stock_v - voltage_v >= np.minimum(room_v, 0.025) - 0.00625), stock_uv


@pytest.mark.parametrize("name", ["wide", "fast"])
def test_the_loop_lowers_a_made_up_chip(name, tmp_path):
    check_lowered(AWKWARD[name], tmp_path)


@pytest.mark.soak
def test_the_loop_lowers_every_steerable_table_of_the_kernels(tmp_path):
    tables = {tuple(domain.stock_uv().items())
              for kernel in KERNELS for tree in packaged_trees(kernel).rglob("*.dtb")
              for row in ask_doctor(tree) if row["steerable"] == "1"
              for domain in speed_bins(tree, row["cpus"]) if domain.stock_uv()}
    assert len(tables) > 30
    for stock_uv in *map(dict, tables), *AWKWARD.values():
        check_lowered(stock_uv, tmp_path)
        assert stock_margins_v(tmp_path / "made-up-chip.csv", stock_uv).min() > 0.06, stock_uv
