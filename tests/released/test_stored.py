# SPDX-License-Identifier: GPL-2.0-only
"""What the release stored opens whole. Expected values are read from the files, not by vfcal."""
import json
import re
import shutil
import sqlite3
from contextlib import closing, contextmanager
from datetime import datetime

import numpy as np
import pytest

from guest import wait_for
from support import EXAMPLES, RELEASE, rows, run, write_csv
from support.design_support import EXAMPLE, SMALL, written
from support.fleet_servers import Board
from support.gates_oracle import Suite, random_suite
from support.release import STORED

N45 = EXAMPLES / "n45"
PROFILE = STORED / "profile.json"
ON_CHIP = f"--device=sim:{N45}/chips/typical.csv", "--years=0"


def numbers(table, name):
    return np.array([float(row[name] or "nan") for row in table])


@pytest.fixture(scope="module")
def lot():
    """The lot's rows. Version 1 lists each reading by temperature, voltage and chip."""
    profile = json.loads(PROFILE.read_text())
    keys = [{"chip": chip, "voltage_v": volts, "temperature_c": degrees}
            for degrees in profile["temperature_c"] for volts in profile["voltage_v"]
            for chip in profile["chips"]]
    return [{**key, **{name: values[i] for name, values in profile["readings"].items()}}
            for i, key in enumerate(keys)]


@pytest.fixture(scope="module")
def refitted(lot, tmp_path_factory):
    """A profile that this tree makes from the same lot."""
    folder, stored = tmp_path_factory.mktemp("refitted"), json.loads(PROFILE.read_text())
    run("vfcal", "fit", write_csv(folder / "lot.csv", lot), "-qo", folder / "profile.json",
        "--nominal-voltage", stored["nominal_voltage_v"],
        "--nominal-temperature", stored["nominal_temperature_c"], build=RELEASE)
    return folder / "profile.json"


def test_the_profile_gives_its_own_chips_their_fmax(lot, tmp_path):
    rings = [{name: value for name, value in row.items() if name not in ("fmax_mhz", "delay_ps")}
             for row in lot]
    table = rows("vfcal", "table", write_csv(tmp_path / "rings.csv", rings), "--profile", PROFILE)
    assert len(table) == len(lot)
    assert np.abs(numbers(table, "fmax_mhz") / numbers(lot, "fmax_mhz") - 1).mean() < 0.02


# Between them, these use every kind of reading that a profile holds, and its nominal point.
USES = {
    "table": (["table", N45 / "field.csv"], ["fmax_mhz", "safe_mhz"]),
    "aging": (["aging", N45 / "log.csv"], ["corrected_ps"]),
    "board": (["status", "--explain", *ON_CHIP], ["need_v", "goal_v"]),
}


def agree(use, first, second):
    command, columns = USES[use]
    tables = [rows("vfcal", *command, "--profile", path) for path in (first, second)]
    return all(np.allclose(*(numbers(table, name) for table in tables), rtol=1e-3, atol=0)
               for name in columns)


@pytest.mark.parametrize("use", USES)
def test_the_profile_serves_as_a_new_one_of_its_lot_does(use, refitted):
    assert agree(use, PROFILE, refitted)


def test_that_would_notice_a_lost_reading(refitted, tmp_path):
    profile = json.loads(PROFILE.read_text())
    del profile["readings"]["ro_path3_mhz"]
    assert not agree("table", written(tmp_path / "less.json", json.dumps(profile)), refitted)


def test_the_configuration_keeps_its_meaning(tmp_path):
    """With each commented default switched on, it must steer as it does untouched."""
    stored = (STORED / "vfcal.conf").read_text()
    spelt_out = re.sub(r"^#(?=\w+ = )", "", stored, flags=re.M).replace("/etc/vfcal.profile",
                                                                        str(PROFILE))

    def status(text, *options):
        config = written(tmp_path / "vfcal.conf", text)
        run("vfcald", "--check", "--config", config)
        return rows("vfcal", "status", *options, *ON_CHIP, "--profile", PROFILE, "--config", config)

    assert status(stored)[0]["mode"] == "monitor"
    assert status(stored.replace("mode = monitor", "mode = apply"))[0]["state"] == "plan"
    parts = status(stored, "--explain")
    assert set(numbers(parts, "droop_mv")) == {10} and parts == status(spelt_out, "--explain")


@contextmanager
def daemon_on_stored_state(folder, **changes):
    """vfcald on a copy of the stored state with @changes made to it."""
    shutil.copytree(STORED / "state", folder / "state")
    state = folder / "state/state-sim.json"
    if changes:
        state.write_text(json.dumps({**json.loads(state.read_text()), **changes}))
    board = Board(folder, PROFILE, mode="monitor")
    with board.daemon():
        board.await_sample("vfcal_running", 1)
        yield lambda *command: rows("vfcal", *command, "--config", board.config)
    assert not list((folder / "state").glob("*.kept-*")), "a stored file was set aside as damaged"


def stored_rows(query):
    with closing(sqlite3.connect(f"file:{STORED}/state/history.db?immutable=1", uri=True)) as base:
        base.row_factory = sqlite3.Row
        return [dict(row) for row in base.execute(query)]


def assert_same_times(table, stored):
    assert [datetime.fromisoformat(row["time"]).timestamp() for row in table] == pytest.approx(
        [row["time_s"] for row in stored], abs=1, rel=0)


def test_the_history_is_whole(tmp_path):
    records, events = stored_rows("SELECT * FROM calibration"), stored_rows("SELECT * FROM event")
    with daemon_on_stored_state(tmp_path) as ask:
        ask("calibrate")
        listed, told, log = ask("history"), ask("history", "--events"), ask("export", "log")

    assert len(listed) > len(records) == 5
    listed, told = listed[:len(records)], told[:len(events)]
    assert_same_times(listed, records)
    for name, column, scale, tolerance in [
            ("temperature_c", "temperature_c", 1, 0.06), ("voltage_v", "voltage_v", 1, 6e-5),
            ("raw_ps", "raw_ps", 1, 0.06), ("corrected_ps", "corrected_ps", 1, 0.06),
            ("wear_mv", "wear_v", 1e3, 0.06), ("margin_mv", "margin_v", 1e3, 0.06),
            ("saved_pct", "saved_share", 100, 0.06)]:
        assert numbers(listed, name) == pytest.approx([scale * row[column] for row in records],
                                                      abs=tolerance), name
    assert_same_times(told, events)
    assert [(row["chip"], row["kind"], row["message"]) for row in told] == [
        (row["chip"], row["kind"], row["message"]) for row in events]
    readings = stored_rows("SELECT * FROM reading")
    assert len(readings) == 90
    assert [float(log[row["calibration"] - 1][row["name"]]) for row in readings] == pytest.approx(
        [row["value"] for row in readings], abs=0.001)


@pytest.mark.parametrize("changes, column, text", [
    ({}, "cause", "reverted"),
    ({"choice": "apply"}, "state", "plan"),
    ({"choice": "apply", "configured_mode": "apply"}, "cause", "the mode is monitor"),
    ({"choice": "apply", "lockout": "a stored lockout"}, "cause", "a stored lockout"),
    ({"choice": "apply", "trial_boot": "an earlier boot"}, "cause", "trial"),
], ids=["as-is", "choice", "mode", "lockout", "trial"])
def test_the_state_is_obeyed(changes, column, text, tmp_path):
    with daemon_on_stored_state(tmp_path, **changes) as ask:
        assert text in ask("calibrate")[0][column]


def test_the_stored_wear_counts(tmp_path):
    """A chip cannot get younger, so rings that deny 60 mV of stored wear are not believed."""
    with daemon_on_stored_state(tmp_path, choice="apply", wear_v=[0.06] * 5) as ask:
        wait_for("the refusal", lambda: "reads fast" in ask("status")[0]["cause"], 60)


def test_the_registry_knows_its_dies(tmp_path):
    stored, rng = json.loads((STORED / "dies.json").read_text()), np.random.default_rng(2)
    random_suite(tmp_path, rng, len(stored["gates"]), 240)
    for path in tmp_path / "gates.csv", tmp_path / "paths.csv":
        path.write_text(re.sub(r"\bg(\d+)", lambda old: stored["gates"][int(old[1])],
                               path.read_text()))
    suite, registry = Suite(tmp_path), shutil.copy(STORED / "dies.json", tmp_path)
    dies_um = np.array([text.split() for text in stored["variation_pm"].values()], float) / 1e6

    def ask(command, truth_um, prefix):
        delays = suite.write(tmp_path / "delays.csv", truth_um @ suite.matrix.T, prefix)
        return "vfcal-design", command, "--registry", registry, *suite.options(delays)

    # Enrolling another die writes the file anew, which must lose none of the old ones.
    assert "holds 9" in run(*ask("enrol", suite.draw(rng, 1), "new")).stdout
    found = rows(*ask("identify", dies_um, "probe"))
    assert [row["match"] for row in found] == list(stored["variation_pm"])
    assert numbers(found, "distance_ps").max() < 0.01


def test_the_technology_file_is_taken_key_for_key(tmp_path):
    def keys(path):
        return {key: float(value)
                for key, value in re.findall(r"^(\w+) = (\S+)$", path.read_text(), re.M)}

    run("vfcal-design", "simulate", written(tmp_path / "small.v", SMALL), *EXAMPLE, "--chips", 1,
        "--technology", STORED / "technology.ini", "-o", tmp_path, build=RELEASE)
    stored, used = keys(STORED / "technology.ini"), keys(tmp_path / "technology.ini")
    del stored["version"]
    assert len(stored) == 20
    assert {key: used.get(key) for key in stored} == pytest.approx(stored, rel=1e-8)
