# SPDX-License-Identifier: GPL-2.0-only
"""The tests of the power paths share these helpers."""
import re
from contextlib import ExitStack, contextmanager
from itertools import groupby

import pytest

from guest import Guest
from machine import Machine
from power import PARKING_MHZ, PATHS, Rail
from support import read_csv
from support.guest_rig import KERNELS, SPEEDS, STOCK, in_background

DEVICES = "/sys/bus/platform/devices"
STEP_LIMIT_UV = 50000  # in dts/vfcal-virt.dts
ROCK_PI_S = Rail(827000, 1340000, STOCK[0], SPEEDS[0])
ROCK_PI_S_FLOOR = f"&monitor0 {{ vfcal,floor-microvolt = <{ROCK_PI_S.min_uv}>; }};"
# Every path on both kernels. The kernels take turns in make test, and make soak has the rest.
BOARDS = [pytest.param((power, kernel), marks=[pytest.mark.soak] * ((i + j) % 2))
          for i, power in enumerate(PATHS) for j, kernel in enumerate(KERNELS)]


def boot_path(board, folder, power, kernel):
    """The PWM has a Rock Pi S's range, whose steps miss every stock voltage."""
    pwm = {"rails": [ROCK_PI_S], "changes": ROCK_PI_S_FLOOR} if power == "pwm" else {}
    options = "sbsa_gwdt.timeout=2"
    return Guest(Machine(board, folder, kernel, power=power, arguments=options, **pwm))


def clock_khz(guest, die="/machine/die0"):
    return round(guest.get("now-clock-mhz", die) * 1000)


def largest_step_uv(guest):
    return round(guest.get("largest-step-v") * 1e6)


def trace_uv(guest):
    return [round(float(row["voltage_v"]) * 1e6) for row in read_csv(guest.machine.trace())]


def clock_changes(guest):
    """Each change parks the clock once. The trace is read from outside, so a hang cannot block."""
    clocks = re.findall(r",([^,\n]+),[^,\n]+,[^,\n]+$", guest.machine.trace().read_text(), re.M)
    return [mhz for mhz, _ in groupby(clocks)].count(str(PARKING_MHZ))


def suspend_i2c_at_once(guest):
    """Every transfer then prepares the controller's clock, and not only the first in a second."""
    guest.run(f"echo 0 >{DEVICES}/b012000.i2c/power/autosuspend_delay_ms")


def traffic(guest):
    """A script: another user of the PMIC or PWM. The simple supply has only the CPU's rail."""
    voltages_uv = "800000 806250" if guest.machine.power == "supply" else "1000000 1100000"
    return (f"for uv in {voltages_uv}; do echo $uv 1300000 >{DEVICES}/other-load/request_uv "
            "|| touch /tmp/traffic.failed; done")


@contextmanager
def all_in_background(guest, **scripts):
    with ExitStack() as stack:
        for name, script in scripts.items():
            stack.enter_context(in_background(guest, name, script))
        yield
