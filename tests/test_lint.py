# SPDX-License-Identifier: GPL-2.0-only
"""Run the linters and the type checks."""
import subprocess

from support import TOP


def test_linters_and_type_checks_find_nothing():
    done = subprocess.run(["make", "-k", "lint"], cwd=TOP, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout
