# SPDX-License-Identifier: GPL-2.0-only
"""Test 'vfcal fit' and the profile that it writes."""
import json
import re
from base64 import urlsafe_b64decode

import numpy as np
import pytest

from support import refusal, rows, run, tester_lots as lots, write_csv
from support.release import STORED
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
    assert json.loads((tmp_path / "profile.json").read_text())["lot_size"] == 29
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
    (LOT + [{**LOT[3], "temperature_c": LOT[3]["temperature_c"] + 3}],
     "lot.csv:452: line 5 has the same chip"),
    (lots.without(LOT, "fmax", "delay", "ro_"), "no readings"),
    (lots.without(LOT, "ro_tv1b"), "no column ro_tv1b_mhz"),
    (lots.scaled(LOT, "voltage", 2), "nominal point, 1 V and 50 C, is outside"),
    ([{**row, "temperature_c": i / 4} for i, row in enumerate(LOT)], "no grid"),
    ([{**row, "chip": f"{row['chip']}{copy}"} for row in LOT[:45] for copy in "ab"],
     "not 3; the other 3 repeat"),
])
def test_a_bad_lot_leaves_the_old_profile(fit, tmp_path, lot, message):
    (tmp_path / "profile.json").write_text("old")
    assert message in refusal(*fit(lot))
    assert (tmp_path / "profile.json").read_text() == "old"


def test_the_lot_is_never_overwritten(fit, tmp_path):
    assert "would be overwritten" in refusal(*fit(LOT), "-o", tmp_path / "lot.csv", status=2)


def stand_ins(path):
    """Their logarithms as [reading][stand-in], decoded as docs/files.md says."""
    profile = json.loads(path.read_text())
    data = b"".join(urlsafe_b64decode(value["logs"]) for value in profile["stand_ins"].values()
                    if value)
    codes = np.frombuffer(data, np.uint8).reshape(-1, 3) @ [1 << 16, 1 << 8, 1]
    return (codes / 2 ** 16 - 128).reshape(-1, min(100, profile["lot_size"]))


def test_a_profile_has_the_statistics_of_its_lot_and_none_of_its_chips(fit, tmp_path):
    run(*fit([{**row, "chip": "secret " + row["chip"]} for row in LOT]), "-q")
    assert "secret" not in (tmp_path / "profile.json").read_text()
    real = np.log([column(LOT, name).reshape(30, -1).T for name in list(LOT[0])[3:]])
    real, made_up = real.reshape(-1, 30), stand_ins(tmp_path / "profile.json")
    assert made_up.mean(1) == pytest.approx(real.mean(1), abs=1e-4)
    assert np.abs(np.cov(made_up) - np.cov(real)).max() < 1e-3 * np.cov(real).max()
    gaps = np.sqrt(((real[:, :, None] - made_up[:, None]) ** 2).mean(0))
    assert gaps.min() > 3 * lots.COUNT_NOISE


def test_a_larger_lot_makes_no_larger_profile(fit, table, tmp_path):
    sizes = []
    for n in 100, 400:
        run(*fit(lots.without(lots.lot(n), "ro_tv")), "-q")
        sizes.append((tmp_path / "profile.json").stat().st_size)
        score = score_table(rows(*table), lots.truth(CHIPS))
        assert score.unsafe == 0 and score.error < 0.4 and score.given_away < 3
    assert sizes[1] == pytest.approx(sizes[0], abs=20)


def assert_refused(table, path, text, damages):
    for damaged, message in damages:
        path.write_text(damaged if isinstance(damaged, str) else
                        json.dumps({**json.loads(text), **damaged}))
        assert message in refusal(*table)


def test_a_damaged_profile_is_refused(fit, table, tmp_path):
    run(*fit(LOT[:90]), "-q")
    text = (tmp_path / "profile.json").read_text()
    fmax = json.loads(text)["stand_ins"]["fmax_mhz"]
    assert_refused(table, tmp_path / "profile.json", text, [
        (text[:500], "profile.json:1: not valid JSON"),
        ("[" * 10000, "not valid JSON"),
        ("{}", "not a vfcal profile"),
        ({"version": 3}, "version 3, but this release reads up to 2"),
        ({"voltage_v": [1.2, 1.1, 1, 0.9, 0.8]}, "the grid is damaged"),
        ({"lot_size": 4}, "size of the lot is damaged"),
        ({"lot_size": 7}, "stand-ins is damaged"),
        ({"stand_ins": {"fmax_mhz": {**fmax, "logs": "!" * 360}}}, "stand-ins is damaged"),
        ({"stand_ins": {"fmax_mhz": {**fmax, "support": "m"}}}, "stand-ins is damaged"),
        ({"fmax_doubt": [-1] * 15}, "doubt about Fmax is damaged"),
        ({"stand_ins": {"delay_ps": fmax}}, "its lot had no fmax_mhz"),
    ])


def test_a_damaged_profile_of_version_1_is_refused(table, tmp_path):
    assert_refused(table, tmp_path / "profile.json", (STORED / "profile.json").read_text(), [
        ({"chips": ["a"]}, "list of chips is damaged"),
        ({"readings": {"fmax_mhz": [1, 2]}}, "readings is damaged"),
        ({"readings": {"fmax_mhz": [0] * 1650}}, "readings is damaged"),
        ({"filled": {"fmax_mhz": [1650]}}, "filled readings is damaged"),
    ])
