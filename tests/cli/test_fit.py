# SPDX-License-Identifier: GPL-2.0-only
"""Test 'vfcal fit' and the profile that it writes."""
import json
import re

import pytest

from support import refusal, rows, run, tester_lots as lots, write_csv
from support.tester_scores import column, nominal_options, score_table

LOT = lots.lot(30)
CHIPS = lots.dies(30, 2)


@pytest.fixture
def fit(tmp_path):
    return lambda table: ["vfcal", "fit", write_csv(tmp_path / "lot.csv", table),
                          *nominal_options(*lots.NOMINAL), "-o", tmp_path / "profile.json"]


@pytest.fixture
def table(tmp_path):
    return ["vfcal", "table", write_csv(tmp_path / "field.csv", lots.field(CHIPS)), "--profile",
            tmp_path / "profile.json"]


def test_the_report_foretells_the_error_on_new_chips(fit, table):
    report = run(*fit(LOT)).stdout
    foretold = float(re.search(r"mean error (\S+) % with a nominal", report)[1])
    assert foretold == pytest.approx(score_table(rows(*table), lots.truth(CHIPS)).error, rel=0.4)
    assert "from 0.8 to 1.2 V and from 0 to 100 C" in report
    assert "It cannot show 0.1 %" in report


def test_errors_are_given_by_corner(fit):
    lot = lots.without(LOT, "ro_tv")
    for chip, row in enumerate(lot[14::15]):
        row["fmax_mhz"] *= 1 + 0.03 * (chip % 3 - 1)
    points = rows(*fit(lot))
    errors = dict(zip(lots.GRID, column(points, "fmax_error_pct"), strict=True))
    assert errors[1.2, 100] > 3 * errors[1.1, 100] > 0


@pytest.mark.parametrize("dropped, said, unsaid", [
    (("fmax", "ro_path"), "TV sensors  rms", "Guard band"),
    (("delay", "ro_tv"), "Guard band", "TV sensors  rms"),
    (("fmax", "delay", "ro_path"), "TV sensors  rms", "Delay "),
    (("delay", "ro_"), "Guard band", "rings alone"),
])
def test_any_readings_make_a_profile(fit, dropped, said, unsaid):
    report = run(*fit(lots.without(LOT[:150], *dropped))).stdout
    assert said in report and unsaid not in report and "nan" not in report


def test_an_odd_chip_is_named_and_can_be_left_out(fit, tmp_path):
    lot = lots.without(lots.scaled(LOT[:15], "fmax", 0.85) + LOT[15:], "ro_tv")
    assert re.search(r"Outliers +L0: far outside", run(*fit(lot)).stdout)
    run(*fit(lot), "--exclude", "L0", "-q")
    assert json.loads((tmp_path / "profile.json").read_text())["chips"][0] == "L1"
    assert "no chip X" in refusal(*fit(lot), "--exclude", "X")


def test_holes_are_filled_but_a_missing_corner_is_not_trusted(fit, table):
    holed = [row for i, row in enumerate(lots.without(LOT, "ro_tv"))
             if i % 7 and (row["voltage_v"], row["temperature_c"]) not in [(0.8, 0), (1.1, 50)]]
    assert "at 0 C only from 0.9 to 1.2 V" in run(*fit(holed)).stdout
    result = rows(*table)
    assert {(row["voltage_v"], row["temperature_c"]) for row in result
            if not row["safe_mhz"]} == {("0.8", "0")}
    score = score_table(result, lots.truth(CHIPS))
    assert score.unsafe == 0 and score.error < 1


@pytest.mark.parametrize("lot, message", [
    (LOT[:60], "at least 5 chips, not 4"),
    (LOT + LOT[3:4], "lot.csv:452: line 5 has the same chip"),
    (lots.without(LOT, "fmax", "delay", "ro_"), "no readings"),
    (lots.without(LOT, "ro_tv1b"), "no column ro_tv1b_mhz"),
    (lots.scaled(LOT, "voltage", 2), "nominal point, 1 V and 50 C, is outside"),
    ([{**row, "voltage_v": row["voltage_v"] + i / 1e5} for i, row in enumerate(LOT)], "no grid"),
])
def test_a_bad_lot_leaves_the_old_profile(fit, tmp_path, lot, message):
    (tmp_path / "profile.json").write_text("old")
    assert message in refusal(*fit(lot))
    assert (tmp_path / "profile.json").read_text() == "old"


def test_the_lot_is_never_overwritten(fit, tmp_path):
    assert "would be overwritten" in refusal(*fit(LOT), "-o", tmp_path / "lot.csv", status=2)


def test_a_damaged_profile_is_refused(fit, table, tmp_path):
    run(*fit(LOT[:90]), "-q")
    path = tmp_path / "profile.json"
    text = path.read_text()
    for damaged, message in [
        (text[:500], "profile.json:1: not valid JSON"),
        ("[" * 10000, "not valid JSON"),
        ("{}", "not a vfcal profile"),
        ({"version": 2}, "version 2, but this release reads up to 1"),
        ({"voltage_v": [1.2, 1.1, 1, 0.9, 0.8]}, "the grid is damaged"),
        ({"readings": {"fmax_mhz": [1, 2]}}, "readings is damaged"),
        ({"readings": {"fmax_mhz": [0] * 90}}, "readings is damaged"),
        ({"filled": {"fmax_mhz": [90]}}, "filled readings is damaged"),
        ({"readings": {"delay_ps": [1] * 90}}, "its lot had no fmax_mhz"),
    ]:
        path.write_text(damaged if isinstance(damaged, str) else
                        json.dumps({**json.loads(text), **damaged}))
        assert message in refusal(*table)
