# SPDX-License-Identifier: GPL-2.0-only
"""Test the accuracy that docs/accuracy.md promises, on lots that other simulators made."""
import pytest

from support import EXAMPLES, read_csv, rows, run, shared, tester_logs as logs, write_csv
from support.tester_scores import NOMINAL, nominal_options, score_rows, score_summary, score_table


def fit(lot, node, folder):
    run("vfcal", "fit", lot, *nominal_options(*NOMINAL[node]), "-q", "-o", folder / "profile.json")
    return ["--profile", folder / "profile.json"]


@pytest.mark.parametrize("node, most_error, most_given_away, paper_error",
                         [("n130", 0.38, 3.3, 3.0), ("n45", 1, 7, 2.6)])
def test_tables(tmp_path, node, most_error, most_given_away, paper_error):
    folder = shared(f"lots/{node}")
    table, truth = ["vfcal", "table", folder / "field.csv"], read_csv(folder / "field-truth.csv")
    score = score_table(rows(*table, *fit(folder / "lot.csv", node, tmp_path)), truth)
    assert score.error <= most_error and score.given_away <= most_given_away
    assert score.unsafe <= 0.1 and score.worst <= 1
    assert score_table(rows(*table, "--method", "sensitivity"),
                       truth).error == pytest.approx(paper_error, abs=0.1)


def test_aging(tmp_path):
    folder = shared("lots/n65")
    aging = ["vfcal", "aging", folder / "log.csv", *fit(folder / "lot.csv", "n65", tmp_path)]
    truth = read_csv(folder / "log-truth.csv")
    each = score_rows(rows(*aging), truth, read_csv(folder / "log.csv"))
    assert each.spread_ps <= 50 and each.rms_c <= 1.7 and each.rms_mv <= 1.5
    final = score_summary(rows(*aging, "--summary"), truth)
    assert final.error_ps <= 12 and final.false <= 1 and final.missed == 0
    assert final.covered >= 0.9 * final.chips


def test_the_example_files(tmp_path):
    folder = EXAMPLES / "n45"
    profile = fit(folder / "lot.csv", "n45", tmp_path)
    assert {row["bin"] for row in rows("vfcal", "bin", folder / "field.csv", *profile, "--bins",
                                       folder / "bins.csv")} == {"fast", "standard"}
    assert {row["verdict"] for row in rows("vfcal", "aging", folder / "log.csv", *profile,
                                           "--summary")} == {"aging"}


def test_the_example_chips_off_the_grid_and_with_a_coarse_delay_line(tmp_path):
    profile = fit(EXAMPLES / "n45/lot.csv", "n45", tmp_path)
    chips = [logs.Chip(EXAMPLES / f"n45/chips/{name}.csv", NOMINAL["n45"])
             for name in ("slow", "wearing")]
    field, truth = logs.field(chips)
    score = score_table(rows("vfcal", "table", write_csv(tmp_path / "field.csv", field), *profile),
                        truth)
    assert score.unsafe == 0 and score.given_away < 12
    log, truth = logs.fleet(chips, step=0.06)
    final = score_summary(rows("vfcal", "aging", write_csv(tmp_path / "log.csv", log), *profile,
                               "--summary"), truth)
    assert final.false == 0 and final.worn > 0 and final.missed == 0 and final.error_ps < 20
