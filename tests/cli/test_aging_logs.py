# SPDX-License-Identifier: GPL-2.0-only
"""Test 'vfcal aging' on logs as the field writes them: with jumps, bad clocks, gaps and controls.

logs/clean.csv has 0.5 % of linear wear in 120 days, on 5000 ps. Its neighbours each spoil it.
"""
import datetime
from pathlib import Path

import numpy as np
import pytest

from support import (EXAMPLES, RELEASE, read_csv, refusal, rows, run, shared, tester_lots as lots,
                     write_csv)

LOGS = Path(__file__).parent / "logs"
CLEAN = read_csv(LOGS / "clean.csv")
STEP = datetime.timedelta(hours=12)


@pytest.fixture
def command(tmp_path):
    def aging(log, *options):
        path = LOGS / log if isinstance(log, str) else write_csv(tmp_path / "log.csv", log)
        return ["vfcal", "aging", path, *options]
    return aging


@pytest.fixture
def summary(command):
    return lambda log, *options: rows(*command(log, "--summary", *options))[0]


def pct(row, name="aging_pct"):
    return pytest.approx(float(row[name]), abs=0.04)


def dated(log, start):
    first = datetime.datetime.fromisoformat(start)
    return [{**row, "time": (first + i * STEP).isoformat()} for i, row in enumerate(log)]


def slowed(log, share):
    return [{**row, "ro_path0_mhz": float(row["ro_path0_mhz"]) / (1 + share)} for row in log]


def timed(times_s):
    return [{"time_s": time_s, **{name: text for name, text in row.items() if name != "time"}}
            for row, time_s in zip(CLEAN, times_s)]


def boots(lengths):
    return timed([20 + number + 43200 * i for number, n in enumerate(lengths) for i in range(n)])


@pytest.mark.parametrize("name, note", [
    ("clean.csv", ""), ("clock-1970.csv", "line 202 is dated 1970"),
    ("uptime.csv", "starts again 3 times"), ("ring-zero.csv", "left out"),
    ("step-faster.csv", "faster at 2025-04-30T00:00:00Z is not wear")])
def test_a_spoiled_log_gives_the_clean_ones_wear(command, summary, name, note):
    row = summary(name)
    assert (row["verdict"], row["finding"], pct(row), row["days"]) == ("aging", "wear", 0.5, "120")
    said = run(*command(name)).stderr
    assert note in said and bool(note) == bool(said)


def test_a_jump_is_dated_and_set_apart_from_wear(summary):
    row = summary("step-slower.csv")
    assert (row["verdict"], pct(row), pct(row, "wear_pct")) == ("aging", 3.5, 0.5)
    for row, size_ps in (row, 150), (summary("step-faster.csv"), -150):
        assert float(row["jump_ps"]) == pytest.approx(size_ps, abs=5)
        assert row["jump_time"] == "2025-04-30T00:00:00Z"


@pytest.mark.parametrize("share", [0.03, -0.03])
def test_a_jump_that_is_undone_is_no_aging(summary, share):
    row = summary(CLEAN[:80] + slowed(CLEAN[80:150], share) + CLEAN[150:])
    assert pct(row) == 0.5 and row["jump_ps"]


@pytest.mark.parametrize("share", [0.01, -0.01])
def test_one_jump_may_undo_two(command, summary, share):
    log = (CLEAN[:45] + slowed(CLEAN[45:100], share) + slowed(CLEAN[100:165], 2 * share)
           + CLEAN[165:])
    assert pct(summary(log)) == 0.5 and run(*command(log)).stderr.count("a jump to") == 3


@pytest.mark.parametrize("n_jumps", [4, 7])
def test_more_jumps_than_are_looked_for_are_warned_of(command, n_jumps):
    shares = [0, 0.03, -0.02, 0.05, 0.01, -0.04, 0.02, 0]
    log = [row for i in range(10) for row in slowed(CLEAN[24 * i:24 * i + 24],
                                                    shares[min(i, n_jumps)])]
    assert ("no more than 6 jumps" in run(*command(log)).stderr) == (n_jumps > 6)


def test_six_read_points_give_the_law(command):
    for row in rows(*command("burn-in.csv", "--summary")):
        assert (row["verdict"], pct(row), pct(row, "exponent")) == ("aging", 3, 0.2)


WRONG_CLOCKS = {
    "the battery dies": CLEAN[:150] + dated(CLEAN[150:], "1970-01-01"),
    "a boot in 2000": CLEAN[:100] + dated(CLEAN[100:130], "2000-01-01") + CLEAN[130:],
    "a boot at the image's date": CLEAN[:200] + dated(CLEAN[200:], "2016-11-03"),
    "a year mistyped": CLEAN[:50] + dated(CLEAN[50:51], "2026-03-26") + CLEAN[51:],
    "the last row in 2038": CLEAN[:-1] + dated(CLEAN[-1:], "2038-01-19"),
    "1970 sorted to the top": dated(CLEAN[200:201], "1970-01-01") + CLEAN[:200] + CLEAN[201:],
    "newest first": (CLEAN[:99] + dated(CLEAN[99:100], "1970-01-01") + CLEAN[100:])[::-1],
    "every boot in 1970": [row for at in (0, 90, 180) for row in dated(CLEAN[at:at + 90],
                                                                       "1970-01-01")],
    "boots of any length": boots([7, 100, 2, 31, 100]),
    "many short boots": boots([3] * 80),
    "the first row in 1970": dated(CLEAN[:1], "1970-01-01") + CLEAN[1:],
    "told the time after weeks": dated(CLEAN[:140], "1970-01-01") + CLEAN[140:],
    "a boot at a stale date": CLEAN[:100] + dated(CLEAN[100:103], "2025-02-12") + CLEAN[103:],
    "Unix time, and the battery dies": timed([43200 * i + 1740787200 * (i < 150)
                                              for i in range(240)]),
    "Unix time, and a row of 1970": [{**row, "time": 41 if i == 9 else 1740787200 + 43200 * i}
                                     for i, row in enumerate(CLEAN)],
    "the log begins in mid-boot": timed([43200 * ((i + 40) % 150) for i in range(240)]),
    "the logger starts late": timed([43200 * (i % 80 + (0, 9, 4)[i // 80]) for i in range(240)]),
}


@pytest.mark.parametrize("kind", WRONG_CLOCKS)
def test_a_wrong_clock_is_mended_and_named(command, summary, kind):
    row = summary(WRONG_CLOCKS[kind])
    assert (pct(row), row["days"], row["jump_ps"]) == (0.5, "120", "")
    assert "--clock steady" in run(*command(WRONG_CLOCKS[kind])).stderr


def test_a_right_clock_is_left_alone(command, summary):
    elapsed = boots([240])
    shuffled = list(np.random.default_rng(0).permutation(elapsed))
    late = CLEAN[:50] + CLEAN[53:150] + CLEAN[50:53] + CLEAN[150:]
    for log in (CLEAN[120:] + CLEAN[:120], elapsed[120:] + elapsed[:120], elapsed[::-1], shuffled,
                late, elapsed[:200] + elapsed[40:], CLEAN[:200] + CLEAN[40:]):
        assert pct(summary(log)) == 0.5 and not run(*command(log)).stderr
    assert summary(elapsed + elapsed)["days"] == "120"
    assert summary("uptime.csv", "--clock", "steady")["days"] == "30"


def test_a_clock_that_was_set_back_for_good_is_named(command, summary):
    log = CLEAN[:150] + dated(CLEAN[150:], "2025-04-20")
    assert "line 152 goes back" in run(*command(log)).stderr
    row = summary(log, "--clock", "uptime")
    assert (pct(row), row["days"], row["jump_ps"]) == (0.5, "120", "")


def test_time_off_is_not_time_in_service(summary):
    shelved = CLEAN[:120] + dated(CLEAN[120:], "2026-04-30")
    row = summary(shelved, "--margin-ps", 100)
    assert (pct(row), row["days"], row["jump_ps"]) == (0.5, "120", "")
    assert row["earliest"] < "2027-06-18" < row["latest"] < "2027-09"
    assert summary(shelved, "--gaps", "on")["days"] == "484"
    powered = [{**row, "powered_s": 21600 * i} for i, row in enumerate(shelved)]
    assert summary(powered)["days"] == "60"


def test_wear_that_goes_on_shows_that_a_gap_was_service(summary):
    row = summary(CLEAN[:60] + CLEAN[180:])
    assert (pct(row), row["days"], row["jump_ps"]) == (0.5, "120", "")


def test_a_reference_takes_out_what_it_shares(command, summary):
    rng = np.random.default_rng(1)
    common = 1 + 0.01 * np.linspace(0, 1, 240)**2 + 0.02 * (np.arange(240) > 170)
    worn = [{**row, "ro_path0_mhz": float(row["ro_path0_mhz"]) * shift}
            for row, shift in zip(CLEAN, common)]
    idle = [150 * shift * (1 - 5e-4 * (float(row["temperature_c"]) - 45) + rng.normal(0, 2e-4))
            for row, shift in zip(CLEAN, common)]
    assert summary(worn)["verdict"] == "undetected"
    ring = [{**row, "ro_path1_mhz": mhz} for row, mhz in zip(worn, idle)]
    part = worn + [{**row, "chip": "K", "ro_path0_mhz": mhz} for row, mhz in zip(worn, idle)]
    for row in summary(ring, "--reference", "ro_path1"), summary(part, "--reference", "K"):
        assert (row["verdict"], pct(row), row["jump_ps"]) == ("aging", 0.5, "")
    flags = [row["flag"] for row in rows(*command(part[:-20], "--reference", "K"))]
    assert flags.count("no-reference") == 20
    assert "no chip L" in refusal(*command(part, "--reference", "L"))
    assert "no ring ro_path2" in refusal(*command(ring, "--reference", "ro_path2"))


def test_an_outlier_of_the_reference_is_not_passed_on(command):
    control = [{**row, "chip": "K", "ro_path0_mhz": 150 + 0.01 * (i % 3) - 3 * (i == 100)}
               for i, row in enumerate(CLEAN)]
    assert rows(*command(CLEAN + control, "--reference", "K"))[100]["flag"] == ""


def visits(levels_c, wear):
    """Half a day in each month. The ring warms up after a start, and its thermometer lags."""
    rng = np.random.default_rng(2)
    log = []
    for month, level_c in enumerate(levels_c):
        for minutes in range(0, 720, 10):
            cold_c = 3 * np.exp(-minutes / 60)
            slower = 5e-4 * (level_c - 0.7 * cold_c) + wear * month / (len(levels_c) - 1)
            log.append({"chip": "a", "time_h": 720 * month + minutes / 60, "voltage_v": 1,
                        "temperature_c": round(level_c - cold_c, 2),
                        "ro_path0_mhz": 200 / (1 + slower + rng.normal(0, 3e-5))})
    return log


def test_a_curve_that_only_warm_ups_have_taught_is_doubted(command, summary):
    warming = visits([20, 30, 40, 50], 0)
    row = summary(warming, "--gaps", "on")
    assert row["verdict"] == "undetected" and float(row["low_pct"]) < 0 < float(row["high_pct"])
    assert "is unchecked" in run(*command(warming)).stderr
    returning = visits([20, 30, 40, 20], 0.005)
    assert summary(returning, "--gaps", "on")["verdict"] == "aging"
    assert "is unchecked" not in run(*command(returning)).stderr


def test_a_period_can_be_chosen(command, summary):
    assert pct(summary("step-slower.csv", "--since", "2025-04-30")) == 0.25
    assert summary("step-slower.csv", "--until", "2025-04-29")["jump_ps"] == ""
    assert summary("clean.csv", "--since", "2030-01-01")["finding"] == "too-little-data"
    assert "takes a date" in refusal(*command("clean.csv", "--since", "soon"), status=2)


def test_too_little_data_is_told_from_no_aging(summary):
    steady = [{**row, "ro_path0_mhz": float(row["ro_path0_mhz"]) * (1 + 0.005 * i / 239)}
              for i, row in enumerate(CLEAN)]
    for log, finding in (steady, "none-found"), (steady[:5], "too-little-data"):
        assert [summary(log)[name] for name in ("verdict", "finding")] == ["undetected", finding]
    row = summary(steady[:120] + slowed(steady[120:], 0.02))
    assert (row["verdict"], row["finding"]) == ("aging", "jump")


def test_the_forecast_holds_the_day_and_agrees_with_the_interval(summary):
    row = summary("clean.csv", "--margin-ps", 100)
    assert "2026-05" < row["earliest"] < "2026-06-18" < row["latest"] < "2026-08"
    # The last reading may be the first after a jump.
    row = summary(CLEAN[:-1] + slowed(CLEAN[-1:], 0.03), "--margin-ps", 100)
    assert float(row["high_ps"]) > 100 and row["earliest"] <= CLEAN[-1]["time"]


def test_a_log_with_a_profile_gets_the_same_care(command, summary, tmp_path):
    profile = [*lots.fit(tmp_path, lots.lot(20)), "--sensor-wear", 0]
    log, _ = lots.log(lots.dies(1, 3)[0], lambda years: 0.01 * years / 4 - 0.04 * (years > 2.5))
    log[20]["time"] = "1970-01-01"
    row = summary(log, *profile)
    assert row["verdict"] == "aging" and float(row["aging_pct"]) == pytest.approx(1, abs=0.4)
    assert float(row["jump_ps"]) < 0
    assert rows(*command(log, *profile))[20]["flag"] == "mended-time"
    minute = [{**row, "time": f"2024-01-01T00:00:{i:02}"} for i, row in enumerate(log[:20])]
    row = summary(minute, *profile, "--margin-ps", 50)
    assert row["runs_out"] == row["earliest"] == row["latest"] == ""


def test_real_silicon():
    """The source's own ratio of the stressed ring to the reference grows by 1.33 %."""
    aging = ["vfcal", "aging", shared("silicon/gatemate-stress.csv"), "--summary"]
    for row in rows(*aging):
        assert row["jump_time"] == "2025-02-26T22:05:00Z" and float(row["jump_ps"]) < -100
    row, *unstressed = rows(*aging, "--since", "2025-02-26", "--reference", "ref2v5")
    assert [other["verdict"] for other in unstressed] == ["undetected"] * 2
    assert (row["chip"], row["verdict"]) == ("io3v6", "aging")
    assert 1 < float(row["low_pct"]) < 1.3 < float(row["high_pct"]) < 1.6


def test_a_board_that_reads_smooth_wear_in_steps_has_no_jump():
    row, = rows("vfcal", "aging", "--summary", "--years", 3, "--device",
                f"sim:{EXAMPLES}/n45/chips/wearing.csv", build=RELEASE)
    assert (row["finding"], row["jump_ps"], row["wear_pct"]) == ("wear", "", row["aging_pct"])
