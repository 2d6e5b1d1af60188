# SPDX-License-Identifier: GPL-2.0-only
"""The demo as a user runs it, and the launcher's own checks."""
import subprocess
import sys

import pytest

from board import Failure
from guest import Guest
from machine import Machine
from rig import CHIPS, SPEEDS, STOCK_UV
from support import EXAMPLES, TOP, read_csv


def demo(chip, folder):
    return subprocess.run([sys.executable, TOP / "qemu/demo.py", "--chip", chip, "--output", folder,
                           "--lot", EXAMPLES / "n45/lot.csv"], capture_output=True, text=True)


def test_a_wearing_chip_starts_below_stock_and_rises(tmp_path):
    done = demo(CHIPS / "wearing.csv", tmp_path)
    assert done.returncode == 0 and "Referee: 0 violations" in done.stdout, done.stderr
    lowest = {}
    for row in read_csv(tmp_path / "trace.csv"):
        if float(row["temperature_c"]) == 40:
            key = float(row["age_years"]), int(row["frequency_mhz"]) * 1000
            lowest[key] = min(lowest.get(key, 9), float(row["voltage_v"]))
    for khz in SPEEDS:
        assert lowest[0.02, khz] < STOCK_UV[khz] / 1e6 - 0.03
        assert lowest[0.02, khz] < lowest[1, khz] <= lowest[10, khz]


def test_a_bad_chip_file_gets_one_line(tmp_path):
    done = demo(EXAMPLES / "n45/opp.csv", tmp_path)
    assert done.returncode == 1 and "opp.csv" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr


def test_a_guest_that_hangs_or_crashes_fails(board, tmp_path):
    with pytest.raises(Failure, match="Kernel panic"), Guest(Machine(board, tmp_path)) as guest:
        with pytest.raises(Failure, match="hangs"):
            guest.run("sleep 2; echo c >/proc/sysrq-trigger", timeout_s=0.1)
        guest.receive(60)
