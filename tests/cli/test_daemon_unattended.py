# SPDX-License-Identifier: GPL-2.0-only
"""Test vfcald on a simulated chip with real files: spoilt, locked, shelved and edited ones."""
import json
import resource
import signal
import sqlite3
import subprocess
import time
from contextlib import closing, contextmanager

import pytest

from guest import wait_for
from support import EXAMPLES, RELEASE, TOP, refusal, rows, run
from support.fleet_servers import Board

N45 = EXAMPLES / "n45"
YEAR_S = 365.25 * 86400


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    path = tmp_path_factory.mktemp("unattended") / "profile.json"
    run("vfcal", "fit", N45 / "lot.csv", "-o", path, build=RELEASE)
    return path


class Unattended(Board):
    """Each start of its daemon finds a new driver, as a boot does."""

    def __init__(self, folder, profile):
        super().__init__(folder, profile, extra="[safety]\ndroop_mv = 10\ntrial_s = 1")
        self.store = folder / "state"
        self.state, self.history = self.store / "state-sim.json", self.store / "history.db"

    @contextmanager
    def running(self):
        self.metrics.unlink(missing_ok=True)
        with self.daemon() as process:
            self.await_sample("vfcal_running", 1)
            yield process

    def ask(self, *command):
        return rows("vfcal", *command, "--config", self.config)

    def edit(self, old, new):
        assert old in self.config.read_text()
        self.config.write_text(self.config.read_text().replace(old, new))

    def events(self):
        return [row["message"] for row in self.ask("history", "--events")]

    def sql(self, script):
        with closing(sqlite3.connect(self.history, timeout=60)) as base:
            base.executescript(script)

    def reload(self, daemon, answer):
        log = self.folder / "vfcald.log"
        before = log.read_text().count(answer)
        daemon.send_signal(signal.SIGHUP)
        wait_for(answer, lambda: log.read_text().count(answer) > before)


@pytest.fixture
def board(tmp_path, profile):
    return Unattended(tmp_path, profile)


@pytest.mark.parametrize("version", [1, 2])
def test_a_year_on_the_shelf_makes_no_chip_older(board, version):
    tree = board.folder / "board.dtb"
    subprocess.run(["dtc", "-q", "-o", tree, TOP / "dts/vfcal-virt.dts"], check=True)

    def allowed_mv():
        with board.running():
            return float(board.ask("export", "overlay", "--dtb", tree, "-o",
                                   board.folder / "chip.dtbo")[0]["wear_mv"])

    board.edit("mode = apply", "mode = monitor")
    new_mv = allowed_mv()
    board.sql(f"UPDATE calibration SET time_s = time_s - {YEAR_S}, boot = 'last year';"
              f"UPDATE event SET time_s = time_s - {YEAR_S}")
    if version == 1:
        # The release has started once since, and has counted the year.
        board.sql(f"""UPDATE calibration SET time_s = time_s + {YEAR_S}, watched_s = {YEAR_S}
                WHERE id = (SELECT max(id) FROM calibration);
            ALTER TABLE calibration DROP boot; ALTER TABLE calibration DROP awake_s;
            ALTER TABLE calibration DROP elapsed_s; PRAGMA user_version = 1""")
    elif time.monotonic() > 86400:
        pytest.skip("the time since this machine's boot would rightly count as powered")
    assert allowed_mv() == pytest.approx(new_mv, rel=0.2)


def capped_mhz(table):
    return [row["frequency_mhz"] for row in table if row["note"] == "capped"]


def test_a_damaged_state_lifts_no_cap(board, profile):
    board.edit("droop_mv = 10", "droop_mv = 170")
    board.edit("mode = apply", "mode = monitor")
    with board.running():
        board.ask("revert")
        capped = capped_mhz(board.ask("calibrate"))
    assert capped

    # With no profile, no measurement is good.
    board.edit("droop_mv = 170", "droop_mv = 10")
    board.edit(str(profile), "/nonexistent")
    board.state.write_text("{")
    with board.running():
        assert capped_mhz(board.ask("status")) == capped
    board.state.write_text("{")
    (board.store / "cap-sim.json").write_text("{")
    with board.running():
        assert capped_mhz(board.ask("status")) == ["600", "816", "1008", "1200"]
    board.edit("/nonexistent", str(profile))
    with board.running():
        assert not capped_mhz(board.ask("calibrate"))
    assert not (board.store / "cap-sim.json").exists()


@pytest.mark.parametrize("lock", ["BEGIN; SELECT * FROM event", "BEGIN EXCLUSIVE"])
def test_a_locked_history_holds_nothing_up_and_loses_nothing(board, lock):
    deferred = board.store / "history.db.deferred"
    with board.running(), closing(sqlite3.connect(board.history, timeout=60)) as base:
        board.ask("calibrate")
        n_records = len(board.ask("history"))
        base.executescript(lock)
        assert board.ask("calibrate")[0]["state"] == "plan"
        assert board.ask("revert")[0]["state"] == "stock"
        waiting = deferred.read_bytes()
        base.rollback()
        assert board.events().count("revert") == 1
        wait_for("the record", lambda: len(board.ask("history")) > n_records)
        assert board.events().count("revert") == 1 and not deferred.exists()
        # As a reader finds it, if it has opened the file just before the daemon took it in.
        deferred.write_bytes(waiting)
        assert board.events().count("revert") == 1


@pytest.mark.parametrize("empty", [
    lambda board: board.history.write_text(""), lambda board: board.history.unlink(),
    lambda board: board.sql("DELETE FROM calibration"),
], ids=["truncated", "removed", "deleted"])
def test_an_emptied_history_is_reported(board, empty):
    with board.running():
        assert not board.ask("calibrate")[0]["warning"]
        empty(board)
        assert "history.db: it has been emptied" in board.ask("calibrate")[0]["warning"]
        assert not board.ask("calibrate")[0]["warning"]
        assert sum("emptied" in text for text in board.events()) == 1


def test_only_stale_temporary_files_are_removed(board):
    stale = [board.store / "state-sim.json.1.tmp", board.store / "cap-sim.json.4711.tmp",
             board.metrics.with_name("vfcal.prom.99.tmp")]
    others = [board.store / "state-sim.json.kept-1", board.store / "state-sim.json.mine.tmp",
              board.metrics.with_name("other.prom.99.tmp")]
    board.store.mkdir()
    for path in stale + others:
        path.write_text("{")
    with board.running():
        assert [path for path in stale + others if path.exists()] == others


@pytest.mark.slow
def test_a_trial_is_passed_once_and_an_interrupted_one_needs_nobody(board):
    def settle():
        board.ask("calibrate")
        wait_for("the trial's end", lambda: board.ask("status")[0]["on_trial"] == "0")
        return board.ask("status")[0]

    with board.running():
        first = settle()
    board.edit("trial_s = 1", "trial_s = 600")
    # Noise alone could tip a voltage one step under any that has run, which does need a trial.
    board.edit("droop_mv = 10", "droop_mv = 14")
    with board.running():
        again = board.ask("calibrate")[0]
        assert (again["state"], again["on_trial"]) == ("plan", "0")
    board.edit("droop_mv = 14", "droop_mv = 10")
    board.state.write_text(json.dumps({**json.loads(board.state.read_text()), "trial_boot": "old"}))
    with board.running():
        guarded = board.ask("calibrate")[0]
        assert (guarded["state"], guarded["trial_guard_mv"], guarded["alarm"]) == (
            "plan", "12.5", "0")
        assert float(guarded["target_v"]) > float(first["target_v"])
        assert board.ask("apply")[0]["trial_guard_mv"] == "0.0"


def test_sighup_reloads_the_configuration(board):
    with board.running() as daemon:
        before_v = float(board.ask("calibrate")[0]["target_v"])
        board.edit("droop_mv = 10", "droop_mv = 35")
        board.reload(daemon, "request: reload")
        assert float(board.ask("status")[0]["target_v"]) == pytest.approx(before_v + 0.025,
                                                                          abs=0.007)
        assert not any(text.startswith("waiting") for text in board.events())

        good = board.config.read_text()
        for old, new, cause in [("droop_mv = 35", "droop_mv = lots", "droop_mv is 'lots'"),
                                ("profile.json", "none.json", "none.json"),
                                ("[safety]", "[domain other]", "names no device")]:
            board.edit(old, new)
            board.reload(daemon, cause)
            board.config.write_text(good)
            assert board.ask("status")[0]["state"] == "plan"

        board.edit("mode = apply", "mode = monitor")
        board.edit(f"{board.folder}/state", f"{board.folder}/elsewhere")
        board.reload(daemon, "state_dir takes effect only at a restart")
        assert "the mode is monitor" in board.ask("calibrate")[0]["cause"]
    assert not (board.folder / "elsewhere").exists()


def test_an_empty_history_is_named_to_a_reader(board):
    with board.running():
        board.edit("mode = apply", "mode = monitor")
        board.ask("revert")
        board.ask("calibrate")
        board.history.write_text("")
        assert "history.db: it is empty" in refusal("vfcal", "history", "--config", board.config)


@pytest.mark.parametrize("command", ["fit", "status"])
def test_running_out_of_memory_says_so(profile, tmp_path, command):
    """Give less and less, from a limit that is enough to one at which the program cannot load."""
    words = {"fit": ["fit", N45 / "lot.csv", "-qo", tmp_path / "profile.json"],
             "status": ["status", f"--device=sim:{N45}/chips/typical.csv", "--years=0",
                        "--profile", profile]}[command]

    def attempt(kib, *words):
        return subprocess.run(
            [RELEASE / "vfcal", *words], capture_output=True, text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (1024 * kib,) * 2))

    least_kib = next(kib for kib in range(256, 65536, 256)
                     if not attempt(kib, "--version").returncode)
    failures = []
    for kib in range(least_kib, 65536, 384):
        done = attempt(kib, *words)
        if not done.returncode:
            break
        failures.append((done.returncode, done.stderr.splitlines()[-1:]))
    assert failures and not done.returncode
    assert all(code == 1 and "memory" in line[0] for code, line in failures), failures
