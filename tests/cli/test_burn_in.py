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
@pytest.mark.parametrize("kind", [{}, {"stresses": THREE_STRESSES}])
def test_the_projection_holds_the_truth_and_is_as_narrow_as_it_can_be(tmp_path, kind):
    held, guarded, _, over_least = score(tmp_path, range(100), RELEASE, **kind)
    assert 0.9 <= held <= 0.99 and guarded >= 0.93
    assert over_least == pytest.approx(1, abs=0.1)


def test_vmin_gives_the_law_in_volts(saved, tmp_path):
    log, median_pct, worst_pct = plant(6, parts=200, tester=0.002, controls=20, vmin_step_v=0.005)
    terms = [*AT_USE, *RATES, *(f"--reference=control{i}" for i in range(20))]
    found = figures(saved(log), *terms, "-o", tmp_path / "wear.json")
    assert found["use_wear_mv"][0] == pytest.approx(10 * median_pct, rel=0.06)
    assert 10 * worst_pct < found["guard_mv"][0] < 13 * worst_pct and "guard_pct" not in found
    law = json.loads((tmp_path / "wear.json").read_text())["wear_law"]
    assert 1e3 * law["most_v"] == pytest.approx(found["guard_mv"][0], rel=1e-3)
    assert "drop --mv-per-pct" in refusal("vfcal", "burn-in", saved(log), "--mv-per-pct", 5,
                                          status=2)


def test_vmin_is_read_in_any_form(saved):
    log = [{name: row[name] for name in ("chip", "time_h", "vmin_v")}
           for row in plant(7, vmin_step_v=0.001)[0]]
    clean = figures(saved(log))
    wide, bare = {}, {}
    for row in log:
        wide.setdefault(row["chip"], {"chip": row["chip"]}).update({
            f"VMIN_50MHZ_{row['time_h']}H": 0.5, f"VMIN_200MHZ_{row['time_h']}H": row["vmin_v"]})
        bare.setdefault(row["chip"], {"chip": row["chip"], "VMIN_2000H": ">1.3"}).update({
            f"VMIN_{row['time_h']}H": row["vmin_v"]})
    with_fmax = [{**row, "voltage_v": 1.1, "fmax_mhz": 200 - row["time_h"]**0.5} for row in log]
    for form in (list(wide.values()), list(bare.values()), with_fmax,
                 [{"chip": row["chip"], "time_h": row["time_h"], "Vmin (mV)": 1e3 * row["vmin_v"]}
                  for row in log],
                 [{**row, "frequency_mhz": mhz, "vmin_v": volts}
                  for row in log for mhz, volts in ((50, 0.5), (200, row["vmin_v"]))]):
        assert figures(saved(form)) == clean
    assert figures(saved(with_fmax), "--reading", "fmax")["exponent"][0] > 0.45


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
    assert "no part has fmax_mhz" in refused([{**row, "fmax_mhz": ""} for row in log])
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
    board = [f"--device=sim:{N45}/chips/typical.csv", "--years=0.1", "--profile", profile]
    overlay = ["vfcal", "export", "overlay", *board, "--dtb", tree, "-o", tmp_path / "chip.dtbo"]

    def wear_mv(*options):
        return float(rows(*overlay, *options)[0]["wear_mv"])

    burn_in = [saved(plant(5)[0]), "--profile", profile]
    usual_mv = wear_mv()
    found = figures(*burn_in, "-o", law)
    # A 45 nm chip at 1.1 V gains between 1 and 3 % of speed from 10 mV.
    assert 10 / 3 < found["guard_mv"][0] / found["guard_pct"][0] < 10
    assert found["wear_mv"][0] == pytest.approx(found["guard_mv"][0], abs=1)
    by_law_mv = wear_mv("--wear-law", law)
    # The guard is for a new chip. This one has had its first weeks of wear, which are the
    # fastest, and the highest exponent leaves the most to come. Both figures are rounded.
    lived = float(rows("vfcal", "export", "log", *board)[-1]["powered_s"]) / (10 * 365.25 * 86400)
    to_come = (1 + lived)**found["exponent"][2] - lived**found["exponent"][2]
    assert by_law_mv == pytest.approx(found["guard_mv"][0] * to_come, abs=0.2)
    assert by_law_mv > usual_mv
    figures(*burn_in, "--update-profile")
    assert wear_mv() == by_law_mv

    document = json.loads(law.read_text())
    law.write_text(json.dumps({**document, "wear_law": {**document["wear_law"], "most_v": -1}}))
    assert "out of range" in refusal(*overlay, "--wear-law", law)
    law.write_text(json.dumps({**document, "version": 2}))
    assert "upgrade" in refusal(*overlay, "--wear-law", law)
