# SPDX-License-Identifier: GPL-2.0-only
"""Test 'vfcal table' and 'vfcal bin' on chips whose true Fmax is known everywhere."""
import json

import numpy as np
import pytest

from support import refusal, rows, run, tester_lots as lots, shared, write_csv
from support.tester_scores import by_chip, column, score_table

CHIPS = lots.dies(60, 2)
FIELD, TRUTH = lots.field(CHIPS), lots.truth(CHIPS)
BETWEEN = [(v, c) for c in (20, 80) for v in (0.83, 0.95, 1.17)]
BINS = [("fast", 1.0, 960), ("fast", 0.85, 760), ("slow", 1.1, 1010)]


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return lots.fit(tmp_path_factory.mktemp("fit"), lots.lot())


@pytest.fixture
def table(profile, tmp_path):
    return lambda field, *options: rows("vfcal", "table", write_csv(tmp_path / "field.csv", field),
                                        *profile, *options)


@pytest.fixture
def sort(profile, tmp_path):
    def command(bins, field=FIELD):
        write_csv(tmp_path / "bins.csv",
                  [dict(zip(("bin", "voltage_v", "frequency_mhz"), row)) for row in bins])
        return ["vfcal", "bin", write_csv(tmp_path / "field.csv", field), *profile, "--bins",
                tmp_path / "bins.csv"]
    return command


def flags(result):
    return {row["flag"] for row in result}


@pytest.mark.parametrize("dropped, most_error, most_given_away", [
    ((), 0.4, 3), (("fmax",), 0.5, 4.5), (("ro_path1", "ro_path2"), 0.5, 4), (("ro_",), 1, 6),
])
def test_any_readings_give_a_safe_table(table, dropped, most_error, most_given_away):
    score = score_table(table(lots.without(FIELD, *dropped)), TRUTH)
    assert score.error < most_error and score.given_away < most_given_away
    assert score.unsafe == 0
    assert score.optimistic > 20, "without the band, the same check must fail"


def test_tv_rings_alone_will_do(table):
    field = [{**die.place(point), **die.tv_rings(point)} for die in CHIPS for point in lots.GRID]
    score = score_table(table(field), TRUTH)
    assert score.error < 1 and score.unsafe == 0 and score.given_away < 6


def test_points_between_the_grid(table):
    asked = table(FIELD, *[word for v in (0.83, 0.95, 1.17) for word in ("--voltage", v)],
                  "--temperature", 20, "--temperature", 80)
    for result in asked, table(lots.field(CHIPS, BETWEEN)):
        score = score_table(result, lots.truth(CHIPS, BETWEEN))
        assert score.error < 1 and score.unsafe == 0 and score.given_away < 6.5


def test_no_safe_value_outside_the_range(table):
    outside = [(0.79, 50), (1.21, 50), (1.0, -1), (1.0, 101)]
    result = table(FIELD[:15] + lots.field(CHIPS[:1], outside))
    assert all(row["safe_mhz"] for row in result[:15])
    assert {(row["safe_mhz"], row["flag"]) for row in result[15:]} == {("", "out-of-range")}


def test_a_chip_unlike_the_lot_gets_a_wider_band(table):
    usual, odd = table(FIELD[:150]), table(lots.scaled(FIELD[:150], "ro_path1", 1.04))
    assert flags(usual) == {""} and flags(odd) == {"unlike-lot"}
    assert all(column(odd, "safe_mhz") <= column(usual, "safe_mhz"))
    assert 4 < score_table(odd, TRUTH[:150]).given_away < 25


@pytest.mark.parametrize("times", [0.5, 2])
def test_a_chip_far_outside_gets_none(table, times):
    result = table(lots.scaled(FIELD[:45], ("ro_", "fmax"), times))
    assert {(row["safe_mhz"], row["flag"]) for row in result} == {("", "outside-lot")}


def test_a_slow_path_that_no_ring_sees(table):
    score = score_table(table(lots.scaled(FIELD, "fmax", 0.97)), lots.scaled(TRUTH, "fmax", 0.97))
    assert score.unsafe == 0 and score.given_away < 12


@pytest.mark.parametrize("times", [0.5, 2])
def test_one_miscount_costs_one_point(table, times):
    result = table(FIELD[:3] + lots.scaled(FIELD[3:4], "ro_path0", times) + FIELD[4:15])
    shares = column(result, "safe_mhz") / column(TRUTH[:15], "fmax_mhz")
    assert flags(result) == {"unlike-lot"}
    assert shares[3] < 0.6 and all(np.delete(shares, 3) > 0.92) and all(shares < 1)


def test_a_chip_with_no_readings(table):
    result = table(FIELD[:15] + [CHIPS[1].place(lots.NOMINAL)])
    assert list(result[-1].values())[3:] == ["", "", "no-readings"]


def test_the_voltage_for_a_frequency(table):
    result = table(FIELD[:150], "--frequency", 950, "--frequency", 5000, "--temperature", 30)
    for die, (met, unmet) in zip(CHIPS[:10], by_chip(result).values(), strict=True):
        assert die.fmax_mhz((float(met["voltage_v"]), 30)) == pytest.approx(950, rel=0.01)
        assert 950 < die.fmax_mhz((float(met["safe_v"]), 30)) < 1000
        assert unmet["safe_v"] == ""


def test_sensitivities_and_the_law(table):
    die = CHIPS[0]
    per_v = np.log(die.delay_ps((0.901, 50)) / die.delay_ps((0.899, 50))) / 0.002
    per_c = np.log(die.delay_ps((0.9, 51)) / die.delay_ps((0.9, 49))) / 2
    row, = table(FIELD[:15], "--slopes", "--voltage", 0.9, "--temperature", 50)
    assert float(row["delay_per_v"]) == pytest.approx(per_v, rel=0.05)
    assert float(row["delay_per_c"]) == pytest.approx(per_c, rel=0.15)
    law, = table(FIELD[:15], "--alpha-power")
    model_ns = float(law["k_ns"]) * 0.9 / (0.9 - float(law["vth_v"])) ** float(law["alpha"])
    assert 1e3 * model_ns == pytest.approx(die.delay_ps((0.9, 50)), rel=0.01)


def test_the_papers_method_steps_by_the_worst_ring():
    text = ("chip,voltage_v,temperature_c,fmax_mhz,ro_path0_mhz,ro_path1_mhz\n"
            "a,0.8,25,,40,140\na,0.9,25,,80,180\na,1.0,25,1000,100,200\na,1.1,25,,120,220\n"
            "a,1.0,85,,95,180\na,0.9,85,,76,90\n")
    result = rows("vfcal", "table", "-", "--method", "sensitivity", input=text)
    assert list(column(result, "fmax_mhz")) == [400, 800, 1000, 1100, 900, 450]
    assert "safe_mhz" not in result[0]


@pytest.mark.parametrize("options", [[], ["--method", "x"], ["--method", "sensitivity", "--slopes"],
                                     ["--profile", "p", "--frequency", 1, "--voltage", 1]])
def test_wrong_usage(options):
    assert "--help" in refusal("vfcal", "table", "field.csv", *options, status=2)


def test_every_chip_can_do_its_bin_and_few_could_do_better(sort):
    def best(die, spare):
        failed = {name for name, v, mhz in BINS
                  if min(die.fmax_mhz((v, c)) for c in range(0, 101, 10)) < mhz * spare}
        return next((rank for rank, name in enumerate(("fast", "slow")) if name not in failed), 2)

    ranks = [("fast", "slow", "reject").index(row["bin"]) for row in rows(*sort(BINS))]
    assert set(ranks) == {0, 1, 2}
    for die, rank in zip(CHIPS, ranks, strict=True):
        assert best(die, 1) <= rank <= best(die, 1.06)


def test_yield_and_tester_time(sort):
    names = [row["bin"] for row in rows(*sort(BINS))]
    summary = json.loads(run(*sort(BINS), "--summary", "--search-ms", 10, "--ring-ms", 1,
                             "--format", "json").stdout)
    assert [row["bin"] for row in summary] == ["fast", "slow", "reject"]
    for row in summary:
        assert row["yield_pct"] == round(100 * names.count(row["bin"]) / len(CHIPS), 1)
        # One search and 45 counts, against 15 searches.
        assert (row["test_ms"], row["full_test_ms"], row["time_saved_pct"]) == (55, 150, 63.3)


def test_no_safe_value_means_reject(sort):
    done = run(*sort([("low", 0.7, 1)]), "--format", "csv")
    assert "bins.csv:2: 0.7 V is outside" in done.stderr
    assert done.stdout.count(",reject,") == len(CHIPS)
    assert rows(*sort([("any", 1, 1)], lots.scaled(FIELD[:15], "ro_", 3)))[0]["bin"] == "reject"


@pytest.mark.parametrize("bins, message", [
    ([("Reject", 1, 900)], "bins.csv:2: column 1 (bin): a bin needs a name"),
    ([("a", 1, "")], "bins.csv:2: column 3 (frequency_mhz)"),
    ([("fast", 1, 900), ("Fast", 0.9, 800)], "bins.csv:3: column 1 (bin): is 'Fast' the bin"),
    ([("a", 1, "1,200")], "bins.csv:2: column 3 (frequency_mhz): is the ',' in '1,200' a decimal"),
    ([("a", 1, 900)] * 1001, "more than 1000 rows"),
])
def test_bad_bins(sort, bins, message):
    assert message in refusal(*sort(bins))


def test_one_chip_and_no_lot_gives_a_law_and_no_safe_value():
    text = "chip,voltage_v,temperature_c,fmax_mhz\n" + "".join(
        f"a,{v},25,{1000 * (v - 0.35) ** 1.4 / v}\n" for v in (0.7, 0.8, 1, 1.1, 1.3))
    law, = rows("vfcal", "table", "-", "--alpha-power", input=text)
    assert [float(law[name]) for name in ("k_ns", "vth_v", "alpha")
            ] == pytest.approx([1, 0.35, 1.4], abs=1e-3)
    assert not any("safe" in name for name in law)


def test_the_law_of_a_real_chip():
    law, = rows("vfcal", "table", shared("silicon/rp2350-fmax.csv"), "--alpha-power")
    assert float(law["rms_error_pct"]) < 2 and 0.2 < float(law["vth_v"]) < 0.8
