# SPDX-License-Identifier: GPL-2.0-only
"""Test 'vfcal aging' on logs with planted wear."""
import numpy as np
import pytest

from support import refusal, rows, run, tester_lots as lots, write_csv
from support.tester_scores import column, score_rows, score_summary

LAWS = {"root": lambda years: 0.03 * (years / 4) ** 0.2, "steady": lambda years: 0.03 * years / 4,
        "late": lambda years: 0.03 * max(0, years - 3)}


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return lots.fit(tmp_path_factory.mktemp("fit"), lots.lot(20))


@pytest.fixture
def command(profile, tmp_path):
    return lambda log: ["vfcal", "aging", write_csv(tmp_path / "log.csv", log), *profile,
                        "--sensor-wear", 0]


def one_log(*args, **options):
    return lots.log(lots.dies(1, 3)[0], *args, **options)


def with_conditions(log, truth):
    return [{**row, "voltage_v": true["voltage_v"], "temperature_c": true["temperature_c"]}
            for row, true in zip(lots.without(log, "ro_tv"), truth)]


def test_conditions_come_from_the_rings_and_each_method_betters_the_last(command):
    log, truth = one_log(LAWS["root"])
    linear, quadratic, refined = (score_rows(rows(*command(log), "--method", method), truth, log)
                                  for method in ("linear", "quadratic", "refined"))
    assert refined.rms_mv < 2 and refined.rms_c < 1.5
    assert np.ptp(column(log, "delay_ps")) > linear.spread_ps > quadratic.spread_ps
    assert quadratic.spread_ps > refined.spread_ps and refined.spread_ps < 10


@pytest.mark.parametrize("law", LAWS)
def test_wear_of_any_shape_is_found(command, law):
    log, truth = one_log(LAWS[law])
    summary = rows(*command(log), "--summary")
    score = score_summary(summary, truth)
    assert score.error_ps < 4 and score.covered == 1
    assert (summary[0]["verdict"], summary[0]["jump_ps"]) == ("aging", "")


def test_unworn_chips_are_not_flagged(command):
    logs = [lots.log(die) for die in lots.dies(20, 4)]
    log = [row for pair in logs for row in with_conditions(*pair)]
    score = score_summary(rows(*command(log), "--summary"), [truth[-1] for _, truth in logs])
    assert score.false == 0 and score.covered == 20 and score.error_ps < 1


def test_one_step_of_the_delay_line_is_not_wear(command):
    log = [{"chip": "a", "time_days": day, "voltage_v": 1, "temperature_c": 50, "step_ps": 60,
            "delay_ps": 1020 + 60 * (day > 30)} for day in range(60)]
    row, = rows(*command(log), "--summary")
    assert (row["verdict"], row["jump_ps"]) == ("undetected", "")
    assert rows(*command([{**row, "step_ps": 5} for row in log]),
                "--summary")[0]["verdict"] == "aging"


def test_a_jump_is_reported_as_one(command):
    log, truth = one_log(lambda years: 0.04 * (years >= 2.5))
    row, = rows(*command(log), "--summary")
    assert float(row["jump_ps"]) == pytest.approx(truth[-1]["aging_ps"], abs=4)
    assert row["jump_time"] == "2022-07-15T00:00:00Z"


def test_a_glitch_is_left_out(command):
    log, _ = one_log()
    log[20]["delay_ps"] *= 1.5
    assert [row["flag"] for row in rows(*command(log))] == [""] * 20 + ["outlier"] + [""] * 28
    assert rows(*command(log), "--summary")[0]["verdict"] == "undetected"


def test_the_forecast_brackets_the_day(command):
    log, truth = one_log(LAWS["steady"])
    row, = rows(*command(log), "--margin-ps", 2 * truth[-1]["aging_ps"])
    assert "2025" < row["earliest"] < "2028-01-15" < row["latest"] < "2033"
    assert row["earliest"] < row["runs_out"] < row["latest"]
    assert rows(*command(one_log()[0]), "--margin-ps", 50)[0]["runs_out"] == ""


@pytest.mark.parametrize("ring, times", [("ro_tv1a", 0), ("ro_tv1b", 1.1), ("ro_tv1", 0.98)])
def test_a_bad_sensor_is_outvoted(command, ring, times):
    log, truth = one_log()
    log[20:] = lots.scaled(log[20:], ring, times)
    result = rows(*command(log))
    assert {row["outvoted"] for row in result[20:]} == {"tv1"}
    assert score_rows(result, truth, log).spread_ps < 10


def test_rows_that_cannot_be_used_say_why(command):
    log, _ = one_log(months=6)
    log[1]["delay_ps"] = "NA"
    log[2:3] = lots.scaled(log[2:3], ("ro_tv0", "ro_tv1"), 0)
    log[3].update(voltage_v=1.6, temperature_c=50)
    log[4].update(voltage_v=1, temperature_c=108, delay_ps=lots.dies(1, 3)[0].delay_ps((1, 108)))
    result = rows(*command(log))
    assert [row["flag"] for row in result] == ["", "no-delay", "no-conditions", "out-of-range", "",
                                               ""]
    assert all(bool(row["flag"]) != bool(row["corrected_ps"]) for row in result)


def test_one_reading_tells_nothing(command):
    row, = rows(*command(one_log(months=1)[0]), "--summary")
    assert (row["aging_ps"], row["verdict"]) == ("", "undetected")


def test_the_order_of_rows_does_not_matter(command):
    log, _ = one_log(LAWS["root"], months=13)
    assert rows(*command(log)) == rows(*command(log[::-1]))[::-1]


def test_dates_that_could_go_either_way(command):
    log, _ = one_log(months=3)
    for month, row in enumerate(log, 1):
        row["time"] = f"02/0{month}/2020"
    assert "log.csv:2: column 4 (time): is '02/01/2020' day first" in refusal(*command(log))
    assert rows(*command(log), "--date-order", "dmy")[2]["time"] == "2020-03-02T00:00:00Z"
    assert rows(*command(log), "--date-order", "mdy")[2]["time"] == "2020-02-03T00:00:00Z"
    log[1]["time"] = "13/02/2020"
    assert "2020-01-02T" in run(*command(log)).stdout
