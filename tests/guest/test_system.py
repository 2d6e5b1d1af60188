# SPDX-License-Identifier: GPL-2.0-only
"""Test what the kernel can do to a domain in mid-sweep, while the governor switches constantly."""
import pytest

from guest import DEVICE, POLICY, Guest, wait_for
from machine import Machine
from support import read_csv
from support.guest_rig import (DRIVER, IN_SWEEP, KERNELS, NAME, SPEEDS, STOCK_UV, SWITCH,
                               await_status, in_background, log, rail_uv, start_settled, status,
                               switching)

CPU = "/sys/devices/system/cpu/cpu1/online"


@pytest.fixture(scope="module")
def calibrated(booted):
    start_settled(booted, interval_s=1)


@pytest.fixture
def guest(calibrated, watched):
    watched.run("vfcal calibrate; : >/tmp/vfcald.log")
    with switching(watched):
        yield watched


def at_stock(guest):
    guest.qmp("stop")
    khz, uv = round(guest.get("now-clock-mhz") * 1000), rail_uv(guest)
    guest.qmp("cont")
    return uv >= STOCK_UV[khz]


def test_suspend(guest):
    guest.run("echo devices >/sys/power/pm_test")
    guest.run("echo 2 >/sys/module/suspend/parameters/pm_test_delay")
    guest.run("echo N >/sys/module/printk/parameters/console_suspend")
    guest.send(f"{IN_SWEEP}; echo freeze >/sys/power/state")
    wait_for("the suspend", lambda: "Waiting for 2 second" in guest.console())
    assert at_stock(guest)
    assert not guest.receive(60).status
    await_status(guest, state="plan")
    assert "back at stock: suspend" in guest.console()


def test_cpu_hotplug(guest):
    for _ in range(3):
        guest.run(f"{IN_SWEEP}; echo 0 >{CPU}; {IN_SWEEP}; echo 1 >{CPU}")
    assert guest.vfcal("calibrate")[0]["state"] == "plan"


@pytest.mark.parametrize("leave, come_back", [
    (f"echo {NAME} >{DRIVER}/unbind", f"echo {NAME} >{DRIVER}/bind"),
    ("rmmod vfcal", "modprobe vfcal"),
])
def test_the_driver_leaves_and_returns(guest, leave, come_back):
    guest.run(f"{IN_SWEEP}; {leave}")
    await_status(guest, state="stock", cause="the driver has left")
    assert all(at_stock(guest) for _ in range(20))
    assert "the driver has left" in log(guest)
    guest.run(come_back)
    await_status(guest, state="plan")


@pytest.mark.soak
def test_ten_thousand_frequency_changes_during_calibrations(guest):
    def changes():
        clocks = [row["frequency_mhz"] for row in read_csv(guest.machine.folder / "trace.csv")]
        return sum(a != b for a, b in zip(clocks, clocks[1:]))

    def transitions():
        return int(guest.run(f"sleep 1; cat {POLICY}/stats/total_trans"))

    first, goal, before = changes(), transitions() + 10100, int(status(guest)["calibrations"])
    with in_background(guest, "calibrating", "vfcal calibrate"):
        wait_for("10,000 changes", lambda: transitions() >= goal, 900)
    assert changes() - first >= 10000
    assert int(status(guest)["calibrations"]) - before >= 5
    assert "fault" not in log(guest)


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_reboot_leaves_the_rail_at_stock(board, tmp_path, kernel):
    with Guest(Machine(board, tmp_path, kernel)) as guest:
        start_settled(guest, interval_s=1)
        guest.set_frequency(SPEEDS[0])
        assert guest.run(f"cat {DEVICE}/state") == "plan"
        guest.send(f"(while :; do {SWITCH}; done) 2>/dev/null & {IN_SWEEP}; reboot -f")
        wait_for("the reboot", lambda: guest.qmp("query-status")["status"] == "shutdown")
        assert rail_uv(guest) == STOCK_UV[round(guest.get("now-clock-mhz") * 1000)]
        assert not guest.get("violations")
