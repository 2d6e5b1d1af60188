# SPDX-License-Identifier: GPL-2.0-only
"""Test the drift and the ring curve that a read-only board estimates from its own history."""
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from support import CHECKED, refusal, rows, run, write_csv
from support.fake_root import fake_root
from support.ring_year import DRIFT, covered, flagged, judge, year


@pytest.fixture
def root():
    with fake_root() as made:
        yield made


@pytest.mark.slow
def test_a_drift_of_three_in_a_thousand_is_found_and_a_steady_chip_left_alone(tmp_path):
    worn = judge(tmp_path, range(100), DRIFT, CHECKED, n=730)
    assert flagged(worn) >= 0.97 and covered(worn, DRIFT) >= 0.9
    assert flagged(judge(tmp_path, range(100, 200), 0, CHECKED, n=730)) <= 0.05


def test_the_history_and_its_log_give_one_verdict(root):
    root.be_raspberry()
    root.remember(year(1, DRIFT, 730))
    own, = root.rows("aging", "--summary")
    assert own["verdict"] == "aging" and float(own["aging_pct"]) == pytest.approx(0.3, abs=0.1)
    log = root.folder / "log.csv"
    root.run("export", "log", "-o", log)
    assert rows("vfcal", "aging", log, "--summary") == [own]
    each = rows("vfcal", "aging", "-", input=root.run("export", "log").stdout)
    raw, corrected = (np.array([float(row[name]) for row in each])
                      for name in ("raw_ps", "corrected_ps"))
    assert len(each) == 730 and corrected.std() < raw.std() / 10


def test_a_clock_that_has_fallen_back_to_1970_moves_no_date(root):
    root.be_raspberry()
    root.remember(year(1, DRIFT, 365))
    commands = ("aging", "--margin-ps", 1000), ("export", "log")
    before = [root.rows(*command) for command in commands]
    with closing(sqlite3.connect(root.history)) as base, base:
        base.execute("UPDATE calibration SET time_s = id WHERE id > 360")
    assert [root.rows(*command) for command in commands] == before
    assert before[0][0]["earliest"] > "2023"


def test_a_young_history_gets_no_verdict_and_says_why(root):
    root.be_raspberry()
    root.remember(year(2, 0.5, 2000)[:40])
    assert root.rows("aging", "--summary")[0]["aging_ps"] == ""
    assert "still learning" in root.run("aging").stderr


def test_a_log_of_rings_keeps_its_own_times_in_any_order(tmp_path):
    table = [{"chip": chip, "time_days": time_s / 86400, "voltage_v": volts,
              "temperature_c": degrees, "ro_path0_mhz": mhz}
             for chip, drift in (("worn", DRIFT), ("steady", 0))
             for time_s, volts, degrees, mhz in year(3, drift, 366)]
    np.random.default_rng(0).shuffle(table)
    log = write_csv(tmp_path / "log.csv", table)
    found = {row["chip"]: row for row in rows("vfcal", "aging", log, "--margin-ps", 1e-3)}
    assert (found["worn"]["verdict"], found["steady"]["verdict"]) == ("aging", "undetected")
    assert 0 <= float(found["worn"]["runs_out"]) < 366
    run("vfcal", "aging", log, "--plot", tmp_path / "chart.svg")
    assert "Ring period" in (tmp_path / "chart.svg").read_text()
    log.write_text(log.read_text().replace("ro_path0_mhz", "delay_ps"))
    assert "missing --profile" in refusal("vfcal", "aging", log, status=2)


def planted_mhz(volts, degrees=50):
    return 400 * (volts - 0.42)**1.35 / volts * (1 - 0.001 * (degrees - 50))


def test_the_table_recovers_a_planted_law_over_the_opps(root):
    opps = {408: 700000, 816: 700000, 1200: 800000, 1608: 900000, 1800: 1000000, 2016: 1100000}
    root.zone(0, "cpu-thermal", 50000)
    root.regulator(0, "vdd_cpu", 700000, "cpu0-cpu")
    root.opps(0, opps)
    root.pvtm("core", f"pvtm: {planted_mhz(0.7) * 1e3:.0f} ")
    rng = np.random.default_rng(4)
    volts = rng.choice([0.7, 0.8, 0.9, 1.0], 200)
    # The faster it runs, the hotter it is: uncorrected, that would bend the curve.
    degrees = rng.normal(50 + 100 * (volts - 0.85), 4)
    root.remember(zip(range(0, 200 * 3600, 3600), volts, degrees, planted_mhz(volts, degrees)))

    table = root.rows("table")
    assert [row["opp_mhz"] for row in table] == ["816", "1200", "1608", "1800", "2016"]
    assert (table[-1]["readings"], table[-1]["ring_mhz"]) == ("0", "")
    at_c = float(table[0]["temperature_c"])
    for row in table:
        assert float(row["fit_mhz"]) == pytest.approx(planted_mhz(float(row["voltage_v"]), at_c),
                                                      rel=0.002)
    law, = root.rows("table", "--alpha-power")
    assert (float(law["vth_v"]), float(law["alpha"])) == pytest.approx((0.42, 1.35), abs=0.02)
    assert "a ring is not Fmax" in root.run("table", "--plot", root.folder / "t.svg").stdout
    assert "a ring is not Fmax" in root.run("table", "--format", "json").stderr


def test_a_new_board_gets_its_table_by_watching(root):
    replies = root.be_raspberry().replies
    assert "no fit until three voltages" in root.run("table").stdout
    volts = iter([0.72, 0.8, 0.88, 0.8002, 0.96] * 9)
    replies["read_ring_osc"] = lambda: (f"read_ring_osc(2)={planted_mhz(v := next(volts)):.3f}MHz "
                                        f"(@{v:.4f}V) (50.0'C)")
    table = root.rows("table", "--watch", 0.45)
    assert [row["readings"] for row in table] == ["1", "2", "1", "1"]
    assert float(table[-1]["fit_mhz"]) == pytest.approx(planted_mhz(0.96), rel=0.001)
    assert not root.history.exists()
