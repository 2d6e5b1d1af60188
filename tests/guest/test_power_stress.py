# SPDX-License-Identifier: GPL-2.0-only
"""
Test vfcald and the driver on each power path: under load, losing cpufreq, and through a reset.
"""
import pytest

from guest import DEVICE, POLICY, wait_for
from support.guest_rig import (SPEEDS, STOCK, await_status, log, numbers, rail_uv, rails_uv,
                               read, start_settled, status)
from support.power_paths import (BOARDS, STEP_LIMIT_UV, all_in_background, boot_path, clock_changes,
                                 clock_khz, largest_step_uv, suspend_i2c_at_once, trace_uv, traffic)

# An emulated sweep is slow, so scripts that spin meanwhile would take the guest's CPUs from it.
PAUSE = "[ -p /tmp/never ] || mkfifo /tmp/never; read -t 0.03 line <>/tmp/never"
# Up through each OPP, down through each, and from end to end.
GOVERNOR = (f"for khz in {' '.join(map(str, SPEEDS + SPEEDS[-2::-1] + SPEEDS[-1:]))}; do "
            f"echo $khz >{POLICY}/scaling_setspeed; done; "
            f"read parked <{DEVICE}/park; [ $parked = 0 ] || {{ {PAUSE}; }}")


@pytest.fixture(scope="module", ids="-".join, params=[
    pytest.param(*board.values, marks=[pytest.mark.soak] * (board.values[0] != ("axp806", "6.12")))
    for board in BOARDS])
def booted(request, board, tmp_path_factory):
    with boot_path(board, tmp_path_factory.mktemp("guest"), *request.param) as guest:
        guest.stock_uv = rails_uv(guest)
        suspend_i2c_at_once(guest)
        start_settled(guest)
        yield guest


@pytest.fixture
def guest(watched):
    assert watched.vfcal("calibrate")[0]["state"] == "plan"
    watched.run(": >/tmp/vfcald.log")
    return watched


@pytest.mark.parametrize("changes, calibrations", [
    (300, 2), pytest.param(10000, 20, marks=pytest.mark.soak)])
def test_frequency_changes_during_calibrations_and_traffic(guest, changes, calibrations):
    def done():
        guest.run(f"sleep {2 + changes // 1000}")
        return (clock_changes(guest) - first_change,
                int(status(guest)["calibrations"]) - first_calibration)

    def enough():
        now = done()
        return now[0] >= changes and now[1] >= calibrations

    guest.set_frequency(SPEEDS[0])
    first_change, first_calibration = clock_changes(guest), int(status(guest)["calibrations"])
    guest.set("largest-step-v", 0)
    with all_in_background(guest, switching=GOVERNOR, traffic=f"{traffic(guest)}; {PAUSE}",
                           calibrating="vfcal calibrate"):
        wait_for(f"{changes} changes", enough, 3600)
    print("changes and calibrations:", *done(), "largest step:", largest_step_uv(guest))
    assert 0 < largest_step_uv(guest) <= STEP_LIMIT_UV
    assert guest.attempt("test -e /tmp/traffic.failed").status
    assert "fault" not in log(guest) and "back at stock" not in guest.console()
    assert all(ours < stock - 30000 for ours, stock in zip(rails_uv(guest), STOCK))


@pytest.mark.parametrize("khz", [SPEEDS[0], SPEEDS[-1]])
def test_cpufreq_leaves_and_returns_under_a_plan(guest, khz):
    guest.set_frequency(khz)
    assert rail_uv(guest) < guest.stock_uv[SPEEDS.index(khz)]
    guest.run("rmmod cpufreq-dt")
    assert (read(guest, "state"), read(guest, "cause")) == ("stock", "no-cpufreq")
    assert rail_uv(guest) >= guest.stock_uv[SPEEDS.index(clock_khz(guest))]
    guest.run(f"modprobe cpufreq-dt; test -e {POLICY}/scaling_governor")
    guest.attempt("vfcal calibrate")
    await_status(guest, state="plan")
    assert all(ours < stock - 30000 for ours, stock in zip(rails_uv(guest), STOCK))


@pytest.mark.parametrize("reset", [
    "exec 3>/dev/watchdog; sleep 600", "echo c >/proc/sysrq-trigger"], ids=["watchdog", "panic"])
def test_a_reset_under_a_plan_leaves_the_rail_at_or_above_the_floor(booted, reset):
    """Neither runs a reboot notifier, so the next boot starts on the plan's voltage."""
    guest = booted
    assert guest.vfcal("calibrate")[0]["state"] == "plan"
    guest.set_frequency(SPEEDS[0])
    floor_uv, planned_uv = numbers(guest, "floor_uv")[0], rail_uv(guest)
    rows, violations = len(trace_uv(guest)), guest.get("violations")
    guest.allow_reboot()
    guest.send(reset)
    guest.await_boot()
    assert guest.board.floor_uv <= floor_uv <= planned_uv < STOCK[0]
    assert min(trace_uv(guest)[rows - 1:]) == planned_uv
    assert rails_uv(guest) == guest.stock_uv
    assert guest.get("violations") == violations
    start_settled(guest)
