# SPDX-License-Identifier: GPL-2.0-only
"""This package holds the tests' helpers. Those here run the programs and read their tables."""
import csv
import io
import os
import resource
import subprocess
import tempfile
from collections import namedtuple
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[2]
EXAMPLES = TOP / "examples"
PAGES = [TOP / "README.md", *sorted((TOP / "docs").rglob("*.md"))]
SHARED = Path(os.environ.get("VFCAL_SHARED", TOP.parent / "shared")) / "data"
CHECKED = TOP / "build/checked"
RELEASE = TOP / "build"
# A sanitizer's finding must not pass for the program's own exit status 1.
ENV = dict(os.environ, ASAN_OPTIONS="exitcode=99", UBSAN_OPTIONS="exitcode=99:print_stacktrace=1")
Cost = namedtuple("Cost", "cpu_s peak_mb wall_s stderr")


def shared(name):
    """A path in the optional data set, without which the test skips."""
    if not (SHARED / name).exists():
        pytest.skip("needs the data set in ../shared")
    return SHARED / name


def run(program, *args, status=0, build=CHECKED, **options):
    done = subprocess.run([build / program, *map(str, args)], capture_output=True, text=True,
                          timeout=600, **{"env": ENV, **options})
    assert done.returncode == status, done.stderr
    return done


def cpu_s_of(function, *args, **options):
    """The processor seconds of the programs that a call runs, and what it returns."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    result = function(*args, **options)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, result


def cost_of(*command, stdout=subprocess.DEVNULL):
    """GNU time starts the command, since a child of this process would inherit its peak memory."""
    with tempfile.NamedTemporaryFile("r") as report:
        done = subprocess.run(
            ["/usr/bin/time", "-f", "%U %S %M %e", "-o", report.name, *map(str, command)],
            stdout=stdout, stderr=subprocess.PIPE, text=True, check=True)
        user_s, system_s, peak_kb, wall_s = map(float, report.read().split())
    return Cost(user_s + system_s, peak_kb / 1024, wall_s, done.stderr)


def rows(program, *args, **options):
    """A command's CSV output, as a dict for each row. With none, any loop over it would pass."""
    done = run(program, *args, "--format", "csv", **options)
    table = list(csv.DictReader(io.StringIO(done.stdout)))
    assert table, f"{program} printed no rows: {done.stderr}"
    return table


def refusal(program, *args, status=1, **options):
    """The one line with which a command fails."""
    lines = run(program, *args, status=status, **options).stderr.splitlines()
    assert len(lines) == 1, lines
    return lines[0]


def read_csv(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def write_csv(path, table):
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list(table[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(table)
    return path
