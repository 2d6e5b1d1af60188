# SPDX-License-Identifier: GPL-2.0-only
"""Test 'vfcal burn-in' on planted laws, and the wear guard that it sets."""
import json
import subprocess
from pathlib import Path

import pytest

from support import EXAMPLES, RELEASE, TOP, read_csv, refusal, rows, run, write_csv
from support.burn_in import (ACTIVATION_EV, AT_USE, PER_V, RATES, THREE_STRESSES, figures, plant,
                             score)

N45 = EXAMPLES / "n45"


@pytest.fixture
def saved(tmp_path):
    return lambda log: write_csv(tmp_path / "htol.csv", log)


def test_three_parts_give_the_law():
    found = figures(Path(__file__).parent / "logs/burn-in.csv")
    assert found["exponent"][1] < 0.2 < found["exponent"][2] < 0.22
    assert found["stress_wear_pct"][1] < 3 < found["stress_wear_pct"][2] < 3.1


@pytest.mark.slow
@pytest.mark.parametrize("kind, widest", [({}, 0.15), ({"stresses": THREE_STRESSES}, 0.5)])
def test_the_projection_holds_the_truth(tmp_path, kind, widest):
    held, guarded, width = score(tmp_path, range(100), RELEASE, **kind)
    assert 0.9 <= held <= 0.99 and guarded >= 0.93 and width < widest


def test_several_stresses_give_the_rates(saved):
    found = figures(saved(plant(1, THREE_STRESSES, parts=400)[0]), *AT_USE)
    assert found["activation_ev"][0] == pytest.approx(ACTIVATION_EV, rel=0.1)
    assert found["voltage_acceleration_per_v"][0] == pytest.approx(PER_V, rel=0.1)


def test_control_parts_take_out_the_testers_drift(saved):
    log, truth_pct, _ = plant(2, parts=60, tester=0.003, controls=3)
    found = figures(saved(log), *AT_USE, *RATES, *(f"--reference=control{i}" for i in range(3)))
    assert found["parts"] == [60] and found["use_wear_pct"][0] == pytest.approx(truth_pct, rel=0.1)


def test_lost_parts_and_other_conditions_are_counted(saved):
    log = plant(3)[0]
    spoilt = log[6:] + log[:1] + [{**row, "voltage_v": 1.2, "fmax_mhz": 300} for row in log[6:12]]
    assert figures(saved(spoilt)) == figures(saved(log[6:]))
    assert "6 rows" in (said := run("vfcal", "burn-in", saved(spoilt)).stderr) and "1 parts" in said


def test_nothing_is_guessed(saved, tmp_path):
    def refused(log, *options, **status):
        return refusal("vfcal", "burn-in", saved(log), *options, **status)

    log = plant(4)[0]
    assert "give --activation-ev" in refused(log, *AT_USE)
    assert "give --voltage-acceleration" in refused(log, *AT_USE, *RATES[:2])
    bare = [{name: value for name, value in row.items() if "stress" not in name} for row in log]
    assert "--stress-temperature" in refused(bare, *AT_USE, *RATES)
    assert "in step" in refused(plant(4, ((1.3, 125), (1.2, 100)))[0], *AT_USE)
    assert "too few" in refused(log[:12])
    assert "too few" in refused([row for row in log if row["time_h"] in (0, 1000)])
    assert "no wear" in refused(plant(4, parts=0, controls=9)[0])
    assert "htol.csv:5: the stress" in refused(
        log[:3] + [{**log[3], "stress_temperature_c": 100}] + log[4:])
    assert "--mv-per-pct" in refused(log, "-o", tmp_path / "wear.json", status=2)
    assert not (tmp_path / "wear.json").exists()


@pytest.mark.slow
def test_the_law_sets_the_guard_of_a_profile_and_an_overlay(saved, tmp_path):
    profile, law, tree = (tmp_path / name for name in ("profile.json", "wear.json", "board.dtb"))
    lot = [row for row in read_csv(N45 / "lot.csv") if row["chip"] < "L040"]
    run("vfcal", "fit", write_csv(tmp_path / "lot.csv", lot), "-q", "-o", profile, build=RELEASE)
    subprocess.run(["dtc", "-q", "-o", tree, TOP / "dts/vfcal-virt.dts"], check=True)
    overlay = ["vfcal", "export", "overlay", f"--device=sim:{N45}/chips/typical.csv", "--years=0",
               "--profile", profile, "--dtb", tree, "-o", tmp_path / "chip.dtbo"]

    def wear_mv(*options):
        return float(rows(*overlay, *options)[0]["wear_mv"])

    burn_in = [saved(plant(5)[0]), "--profile", profile]
    usual_mv = wear_mv()
    found = figures(*burn_in, "-o", law)
    # A 45 nm chip at 1.1 V gains between 1 and 3 % of speed from 10 mV.
    assert 10 / 3 < found["guard_mv"][0] / found["guard_pct"][0] < 10
    assert found["wear_mv"][0] == pytest.approx(found["guard_mv"][0], abs=1)
    by_law_mv = wear_mv("--wear-law", law)
    # The chip has had its first seconds of wear already, and those are the fastest.
    assert by_law_mv == pytest.approx(found["guard_mv"][0], rel=0.02) and by_law_mv > usual_mv
    figures(*burn_in, "--update-profile")
    assert wear_mv() == by_law_mv

    document = json.loads(law.read_text())
    law.write_text(json.dumps({**document, "wear_law": {**document["wear_law"], "most_v": -1}}))
    assert "out of range" in refusal(*overlay, "--wear-law", law)
    law.write_text(json.dumps({**document, "version": 2}))
    assert "upgrade" in refusal(*overlay, "--wear-law", law)
