# SPDX-License-Identifier: GPL-2.0-only
"""These fixtures boot one guest for each test file, and clean it after each test."""
import pytest

from board import make_board
from guest import Guest
from machine import Machine
from support import EXAMPLES
from support.guest_rig import CHIPS, KERNELS, SPEEDS, stop_daemon


@pytest.fixture(scope="session")
def board(tmp_path_factory):
    return make_board(CHIPS / "typical.csv", EXAMPLES / "n45/lot.csv",
                      tmp_path_factory.mktemp("board"))


@pytest.fixture(scope="module", params=KERNELS)
def booted(request, board, tmp_path_factory):
    """One guest for a file's tests, on each kernel."""
    with Guest(Machine(board, tmp_path_factory.mktemp("guest"), request.param)) as guest:
        guest.excused = 0
        yield guest


@pytest.fixture
def watched(booted):
    """A test fails on a violation that it has not excused, or on a complaint of the kernel."""
    booted.excused = booted.get("violations")
    yield booted
    booted.set("fault", "none")
    booted.check_console()
    assert booted.get("violations") == booted.excused


@pytest.fixture
def guest(watched):
    """The same guest, with no daemon, no module and no files afterwards."""
    yield watched
    watched.set("fault", "none")
    for line in "safe-mode", "busy":
        watched.set(line, False, "/machine")
    if not watched.attempt("test -e /run/vfcald.pid").status:
        stop_daemon(watched)
    watched.run("modprobe -r vfcal; rm -rf /var/lib/vfcal/* /tmp/vfcald.log /run/vfcald.pid")
    watched.set_frequency(SPEEDS[0])
    watched.set("age-years", 0.02)
    watched.reach_temperature(40, 1e6)
