# SPDX-License-Identifier: GPL-2.0-only
"""What the tests of the power paths share."""
from contextlib import ExitStack, contextmanager

from power import PARKING_MHZ
from rig import in_background
from support import read_csv

DEVICES = "/sys/bus/platform/devices"
STEP_LIMIT_UV = 50000  # in dts/vfcal-virt.dts


def clock_khz(guest, die="/machine/die0"):
    return round(guest.get("now-clock-mhz", die) * 1000)


def largest_step_uv(guest):
    return round(guest.get("largest-step-v") * 1e6)


def clock_changes(guest):
    """Each change parks the clock once. The trace is read from outside, so a hang cannot block."""
    parked = [row["frequency_mhz"] == str(PARKING_MHZ) for row in read_csv(guest.machine.trace())]
    return sum(now and not before for before, now in zip(parked, parked[1:]))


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
