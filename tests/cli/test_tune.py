# SPDX-License-Identifier: GPL-2.0-only
"""
Test 'vfcal tune' on simulated chips and under a fake root, where it can touch no machine. The unit
tests run its trials against a mock, and the guest tests run them for real.
"""
import csv
import fcntl
import json
import signal
import subprocess

import pytest

from support import EXAMPLES, read_csv, rows, run
from support.fake_root import SERIAL, fake_root
from support.referee import Chip

N45 = EXAMPLES / "n45"
TYPICAL = f"--device=sim:{N45}/chips/typical.csv"
JOURNAL = {
    "format": "vfcal tune journal", "version": 1, "chips": [f"{SERIAL}-vfcal-cpu.0"],
    "command": "", "rows": "",
    "run": {"trial_s": 8, "soak_s": 180, "max_opps": 6, "max_temperature_c": 95,
            "clock_loss": 0.01, "without_watchdog": 0, "allow_writes": 0, "n_done": 0,
            "n_idle_starts": 0},
}


@pytest.fixture
def root():
    """The driver is attached to CPUs 0 and 1, and has no monitor."""
    with fake_root() as fake:
        fake.device("vfcal-cpu.0", monitor="none", steerable=1, cpus="0-1", rail_uv=900000,
                    opp_khz="600000 1200000", opp_turbo="0 0", stock_uv="900000 1100000",
                    floor_uv=800000, ceiling_uv=1100000, rail_step_uv=12500, trial="none 0 0")
        fake.put("dev/watchdog0")
        yield fake


def open_journal(root, text=json.dumps(JOURNAL)):
    path = root.folder / "state/tune-journal.json"
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return path


def test_a_simulated_chip_is_tuned(tmp_path):
    done = run("vfcal", "tune", TYPICAL, "--format=csv", "--ring=ro_path0_mhz", "--rows=rows.csv",
               cwd=tmp_path)
    table = list(csv.DictReader(done.stdout.splitlines()))
    chip = Chip(N45 / "chips/typical.csv")
    assert len(table) == len(read_csv(N45 / "opp.csv"))
    for row in table:
        least_v, = chip.least_v([{"age_years": 0.02, "temperature_c": 40,
                                  "frequency_mhz": float(row["frequency_mhz"])}])
        assert float(row["passed_v"]) < float(row["planned_v"]) <= float(row["stock_v"])
        assert least_v <= float(row["planned_v"])
    assert float(table[-1]["planned_v"]) < float(table[-1]["stock_v"])
    assert done.stderr.count("FAILED") == sum(bool(row["failed_v"]) for row in table) > 0
    lot = read_csv(tmp_path / "rows.csv")
    assert ([float(row["vmin_v"]) for row in lot if row["vmin_v"]]
            == [float(row["passed_v"]) for row in table])
    assert any(row["ro_path0_mhz"] for row in lot)


def test_a_long_table_is_tried_in_part():
    table = rows("vfcal", "tune", TYPICAL, "--opps", 2)
    assert [bool(row["passed_v"]) for row in table] == [True, *[False] * (len(table) - 2), True]


def test_a_chip_that_fails_at_stock_is_reported(tmp_path):
    (tmp_path / "opp.csv").write_text("frequency_mhz,voltage_v\n408,0.9\n1416,0.95\n")
    done = run("vfcal", "tune", TYPICAL, "--opp", tmp_path / "opp.csv", status=1)
    assert "failed at 1416 MHz with its stock 0.9500 V" in done.stderr and not done.stdout


@pytest.mark.parametrize("arguments, words", [
    (["--command", "stress-ng --cpu 0 > log"], "no shell runs it"),
    (["--command", "./check"], "whole path"),
    (["--command", " "], "empty"),
    (["--command", "x" * 600], "put it in a script"),
    (["--resume", "--abandon"], "does not go with"),
    (["--resume", "--opps", 3], "--opps does not go with --resume"),
    (["--seed", 1], "needs --device sim:CHIP"),
    ([TYPICAL, "--no-watchdog"], "needs a real board"),
    (["--trial-seconds", 31], "30"),
])
def test_wrong_usage(root, arguments, words):
    assert words in root.refusal("tune", *arguments, status=2)


def test_another_root_or_a_simulated_device_is_never_tuned(root):
    before = root.contents()
    assert "only read" in root.refusal("tune", "--yes", "--no-watchdog")
    assert "no/such/rows.csv" in root.refusal("tune", "--rows", "no/such/rows.csv")
    root.configure(f"[calibration]\ndevice = sim:{N45}/chips/typical.csv")
    assert "simulated" in root.refusal("tune", "--yes", status=2)
    assert root.contents() == before and not (root.folder / "state").exists()


def test_a_boot_with_no_open_tuning_does_nothing(root):
    done = root.run("tune", "--resume")
    assert (done.stdout, done.stderr) == ("", "") and not (root.folder / "run").exists()
    assert "no tuning has ended" in root.refusal("tune", "--show")


def test_an_open_tuning_is_shown_and_abandoned(root):
    journal = open_journal(root)
    assert "A tuning is open" in root.run("tune", "--show").stderr
    assert "tuning: one is open" in root.findings("has")
    assert "--resume or --abandon" in root.refusal("tune", "--yes")
    root.run("tune", "--abandon")
    assert not journal.exists()


@pytest.mark.parametrize("text, words", [
    (json.dumps(JOURNAL), "only read"),
    (json.dumps(JOURNAL)[:90], "tune-journal.json"),
    (json.dumps({**JOURNAL, "version": 2}), "tune-journal.json"),
    (json.dumps({**JOURNAL, "chips": []}), "out of range"),
    (json.dumps({**JOURNAL, "search": {"opp": 99}}), "out of range"),
], ids=["elsewhere", "cut", "later", "no-chips", "bad-search"])
def test_what_cannot_carry_on_is_closed(root, text, words):
    journal = open_journal(root, text)
    said = root.refusal("tune", "--resume")
    assert "abandoned" in said and words in said and not journal.exists()


def test_the_daemon_stands_aside_while_the_lock_is_held(root):
    root.configure(f"[calibration]\ndevice = sim:{N45}/chips/typical.csv\n"
                   f"profile = {root.folder}/profile.json\nmode = apply")
    run("vfcal", "fit", N45 / "lot.csv", "-o", root.folder / "profile.json")
    with root.daemon():
        root.wait(lambda row: row["state"] == "plan")
        with open(root.folder / "run/tune.lock", "w") as lock:
            fcntl.lockf(lock, fcntl.LOCK_EX)
            assert root.rows("status")[0]["state"] == "stock"
            assert "'vfcal tune' is running" in root.run("status").stdout
        root.wait(lambda row: row["state"] == "plan")


def test_one_tuning_at_a_time(root):
    journal = open_journal(root)
    (root.folder / "run").mkdir()
    with open(root.folder / "run/tune.lock", "w") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)
        for arguments in ["--yes"], ["--abandon"]:
            assert "a tuning is running" in root.refusal("tune", *arguments)
        root.run("tune", "--resume")
    assert journal.exists()


def test_revert_ends_a_tuning_that_is_between_two_trials(root):
    (root.folder / "run").mkdir()
    with open(root.folder / "run/tune.lock", "w") as lock, subprocess.Popen(
            ["cat"], stdin=subprocess.PIPE, pass_fds=[lock.fileno()],
            preexec_fn=lambda: fcntl.lockf(lock, fcntl.LOCK_EX)) as tuning:
        assert "tuning" not in root.run("revert", TYPICAL, "--years=0").stderr
        assert "told to end" in root.run("revert").stderr
        assert tuning.wait(60) == -signal.SIGTERM
    assert "told to end" not in root.run("revert").stderr


def test_the_doctor_looks_for_a_watchdog(root):
    root.put("sys/class/watchdog/watchdog0/identity", "Synopsys DesignWare Watchdog\n")
    root.put("proc/1/comm", "systemd\n")
    (root.path / "proc/1/fd").mkdir()
    (root.path / "proc/1/fd/7").symlink_to("/dev/watchdog0")
    assert "/dev/watchdog0, Synopsys DesignWare Watchdog, held by systemd" in root.findings("has")
    (root.path / "dev/watchdog0").unlink()
    assert "no hardware watchdog" in root.findings("lacks")


@pytest.mark.parametrize("consumer, has_ring", [("cpu0-cpu", True), ("cpu2-cpu", False)])
def test_a_domain_reads_the_ring_on_its_own_rail(root, consumer, has_ring):
    root.amlogic(sys_cpu_ring_osc=412000000)
    root.regulator(3, "vddcpu", 900000, consumer)
    root.configure("voltage_sensor = regulator:vddcpu")
    if has_ring:
        row, = root.rows("measure", "--device", "vfcal-cpu.0")
        assert (float(row["ro_path0_mhz"]), float(row["voltage_v"])) == (412, 0.9)
    else:
        assert "no monitor" in root.refusal("measure", "--device", "vfcal-cpu.0")
