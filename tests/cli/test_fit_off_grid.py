# SPDX-License-Identifier: GPL-2.0-only
"""Test lots that were not measured as Fmax at set points, on a design whose truth is known."""
import numpy as np
import pytest

from support import rows, run, tester_lots as lots, write_csv
from support.tester_scores import column, score_table

DIES, CHIPS = lots.dies(50, 1, "L"), lots.dies(40, 2)
FIELD, TRUTH = lots.field(CHIPS), lots.truth(CHIPS)


@pytest.fixture
def table(tmp_path):
    def estimate(lot, field=FIELD):
        names = {name: "" for row in lot for name in row}
        profile = lots.fit(tmp_path, [{**names, **row} for row in lot])
        return rows("vfcal", "table", write_csv(tmp_path / "field.csv", field), *profile)
    return estimate


def score_in_range(result, truth=TRUTH):
    """The score of the rows that have a safe frequency, and their share."""
    kept = [(row, true) for row, true in zip(result, truth) if row["safe_mhz"]]
    return score_table(*zip(*kept)), len(kept) / len(result)


def read_at(die, point):
    return {**die.place(point), "fmax_mhz": die.tested_mhz(point), **die.path_rings(point)}


def strayed(point, rng, by_v, by_c):
    return (round(point[0] + rng.uniform(-by_v, by_v), 4),
            round(point[1] + rng.uniform(-by_c, by_c), 1))


def test_the_noise_of_the_testers_meter_changes_nothing(table):
    lot = [read_at(die, point) for die in DIES for point in lots.GRID]
    rng = np.random.default_rng(1)
    assert table([{**row, "voltage_v": round(row["voltage_v"] + rng.normal(0, 0.0004), 4)}
                  for row in lot]) == table(lot)


@pytest.mark.parametrize("by_v, most_error", [(0.008, 0.35), (0.05, 0.6)],
                         ids=["measured", "scattered"])
def test_readings_are_moved_to_the_grid(table, by_v, most_error):
    rng = np.random.default_rng(1)
    score, share = score_in_range(table([read_at(die, strayed(point, rng, by_v, 3))
                                         for die in DIES for point in lots.GRID]))
    assert score.unsafe == 0 and score.error < most_error and score.given_away < 4.5
    assert share >= 0.6


def test_a_field_chip_at_measured_conditions(table):
    rng, field = np.random.default_rng(1), []
    for die in CHIPS:
        for point in lots.GRID:
            row = read_at(die, strayed(point, rng, 0.005, 2))
            field.append({**row, "fmax_mhz": row["fmax_mhz"] if point == lots.NOMINAL else ""})
    truth = [lots.truth([die], [(row["voltage_v"], row["temperature_c"])])[0]
             for die, row in zip(np.repeat(CHIPS, len(lots.GRID)), field)]
    score, share = score_in_range(table(lots.lot(), field), truth)
    assert score.unsafe == 0 and score.error < 0.4 and score.given_away < 3.5 and share > 0.4


def test_a_lot_with_only_a_vendors_ring(table, tmp_path):
    others = "delay", "ro_tv", "ro_path1", "ro_path2"
    score = score_table(table(lots.without(lots.lot(), *others),
                              lots.without(FIELD, "fmax", *others)), TRUTH)
    assert score.unsafe == 0 and score.given_away < 6
    assert "it can steer one" in run("vfcal", "fit", tmp_path / "lot.csv", "-o",
                                     tmp_path / "profile.json").stdout


def rings_of_lot():
    return [{**die.place(point), **die.path_rings(point)} for die in DIES for point in lots.GRID]


def vmin_v(die, mhz, degrees):
    volts = np.arange(0.6, 1.6, 0.002)
    return round(next(v for v in volts if die.fmax_mhz((v, degrees)) >= mhz), 3)


def test_vmin_searches(table):
    searches = [{**die.place(("", c)), "frequency_mhz": mhz, "vmin_v": vmin_v(die, mhz, c)}
                for die in DIES for c in lots.DEGREES for mhz in (600, 750, 900, 1050, 1200)]
    score, share = score_in_range(table(rings_of_lot() + searches))
    assert score.unsafe == 0 and score.error < 1 and score.given_away < 5 and share >= 0.7


@pytest.mark.parametrize("volts, frequencies", [
    (lots.VOLTS, range(500, 1500, 10)),
    (np.arange(75, 126) / 100, range(600, 1400, 100)),
], ids=["fine-in-frequency", "fine-in-voltage"])
def test_a_shmoo(table, volts, frequencies):
    lot = []
    for die in DIES[:30]:
        for point in ((v, c) for c in lots.DEGREES for v in volts):
            fmax_mhz = die.fmax_mhz(point)
            lot += [{**die.place(point), "frequency_mhz": mhz, "pass": "PF"[int(mhz > fmax_mhz)]}
                    for mhz in frequencies]
    score, share = score_in_range(table(lot, lots.without(FIELD, "ro_")))
    assert score.unsafe == 0 and score.error < 1.5 and score.given_away < 8 and share >= 0.7


@pytest.mark.parametrize("cell", ["<700", "FAIL"])
def test_readings_that_are_bounds(table, cell):
    result = table([{**row, "fmax_mhz": cell} if row["fmax_mhz"] < 700 else
                    {**row, "fmax_mhz": ">1200"} if row["fmax_mhz"] > 1200 else row
                    for row in lots.lot()])
    score, share = score_in_range(result)
    assert score.unsafe == 0 and score.given_away < 4 and 0.6 < share < 1


def test_a_chip_that_failed_where_it_should_be_safe_has_no_safe_frequency(table):
    for bound, safe in ("<5000", True), ("<300", False):
        result = table(lots.lot(), [{**FIELD[0], "fmax_mhz": bound}, *FIELD[1:15]])
        assert np.isfinite(column(result, "safe_mhz")).tolist() == [safe] * 15
