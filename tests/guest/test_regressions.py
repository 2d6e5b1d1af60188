# SPDX-License-Identifier: GPL-2.0-only
"""
Test four faults of real power paths. Each scenario runs with today's driver, which must come
through it, and with that of the release b44959e, which must not: so the scenario is known to have
teeth.
"""
import os
import subprocess
import time
from functools import cache

import pytest

from guest import DEVICE, POLICY, Guest, wait_for
from machine import BUILT, Machine
from power import PARKING_MHZ
from support import TOP
from support.guest_rig import (KERNELS, SPEEDS, STOCK, SWITCH, below_stock, plan, rail_uv, read,
                               write)
from support.power_paths import (ROCK_PI_S, ROCK_PI_S_FLOOR, STEP_LIMIT_UV, clock_changes,
                                 clock_khz, largest_step_uv, suspend_i2c_at_once, traffic)

RELEASE = "b44959e"
LOAD = {"today": "modprobe vfcal", RELEASE: "insmod /released.ko"}
# A plan then takes two steps with a wait between, in which the clock is likely to change.
SLOW_STEPS = "&monitor0 { vfcal,max-step-microvolt = <30000>; vfcal,settling-time-us = <10000>; };"
pytestmark = [pytest.mark.parametrize("driver", LOAD),
              pytest.mark.parametrize("kernel", [KERNELS[0], *(
                  pytest.param(kernel, marks=pytest.mark.soak) for kernel in KERNELS[1:])])]


@pytest.fixture(scope="session")
def released_module(tmp_path_factory):
    @cache
    def build(kernel):
        source = subprocess.run(["sh", "-c", f"git archive {RELEASE} Kbuild driver"], cwd=TOP,
                                capture_output=True)
        if source.returncode:
            pytest.skip(f"the driver of {RELEASE} is built from git's history, which is not here")
        folder = tmp_path_factory.mktemp("released")
        subprocess.run(["tar", "-x", "-C", folder], input=source.stdout, check=True)
        subprocess.run(["make", "-s", "-C", BUILT / kernel / "kernel/build", f"M={folder}",
                        "ARCH=arm64", "CONFIG_DEBUG_INFO_BTF_MODULES=",
                        "CROSS_COMPILE=" + os.environ.get("CROSS_COMPILE", "aarch64-linux-gnu-")],
                       check=True)
        return (folder / "vfcal.ko").read_bytes()

    return build


@pytest.fixture
def boot(board, tmp_path, released_module, driver, kernel):
    def boot(power, khz, **machine):
        files = {"/released.ko": released_module(kernel)} if driver == RELEASE else {}
        guest = Guest(Machine(board, tmp_path, kernel, files=files, power=power, **machine))
        guest.set_frequency(khz)
        guest.run(LOAD[driver])
        return guest

    return boot


def lowered(uv):
    return plan((-100, 200, *below_stock(uv)))


def blocked_stacks(guest):
    """The kernel's stack of each task that is in an uninterruptible wait."""
    stacks = guest.run("""for task in /proc/[0-9]*; do
        read -r pid name state rest <$task/stat && [ $state = D ] && cat $task/stack && echo
        done; true""")
    return [stack for stack in stacks.split("\n\n") if stack]


def deadlock_within(guest, changes):
    """The stacks of the tasks in a deadlock, or nothing once the clock has changed that often."""
    def outcome():
        done = clock_changes(guest)
        time.sleep(1)
        if clock_changes(guest) >= goal:
            return [[]]
        stacks = blocked_stacks(guest) if clock_changes(guest) == done else []
        time.sleep(2 * bool(stacks))
        if stacks and stacks == blocked_stacks(guest) and clock_changes(guest) == done:
            return [stacks]

    goal = clock_changes(guest) + changes
    return wait_for(f"{changes} changes of clock", outcome, 300)[0]


@pytest.mark.parametrize("power, takes_the_clock_lock", [
    pytest.param("pwm", "rockchip_pwm", marks=pytest.mark.soak),
    ("axp806", "mv64xxx_i2c_runtime")])
def test_deadlock(boot, driver, power, takes_the_clock_lock):
    """The clock changes while plans move a PWM, or while another driver uses the PMIC."""
    with boot(power, SPEEDS[0], changes=SLOW_STEPS) as guest:
        suspend_i2c_at_once(guest)
        guest.run(f"echo '{lowered(0)}' >/tmp/high; echo '{lowered(50000)}' >/tmp/low")
        plans = f"for plan in high low; do dd if=/tmp/$plan of={DEVICE}/plan bs=4096; done"
        assert write(guest, "plan", lowered(50000)) is None
        for script in SWITCH, plans if power == "pwm" else traffic(guest):
            guest.run(f"(while :; do {script}; done) >/dev/null 2>&1 &")
        stacks = deadlock_within(guest, 300 if driver == "today" else 20000)
        print(clock_changes(guest), "changes", *stacks, sep="\n\n")
        if driver == "today":
            assert not stacks and not guest.get("violations")
        else:
            assert any("vfcal_clock_event" in stack for stack in stacks)
            assert any("clk_prepare_lock" in stack and takes_the_clock_lock in stack
                       for stack in stacks)


def test_stranded_clock(boot, driver):
    """The regulator drops the writes of one speed-up, and then works again."""
    def clock_after_asking(khz):
        guest.attempt(f"echo {khz} >{POLICY}/scaling_setspeed")
        return clock_khz(guest)

    with boot("supply", SPEEDS[0]) as guest:
        assert write(guest, "plan", lowered(50000)) is None
        guest.set("fault", "regulator-ignores")
        clock_after_asking(SPEEDS[-1])
        guest.set("fault", "none")
        if driver == "today":
            wait_for("every OPP", lambda: list(map(clock_after_asking, SPEEDS)) == SPEEDS)
            assert not guest.get("violations")
        else:
            guest.run("rmmod vfcal")
            assert set(map(clock_after_asking, SPEEDS)) == {PARKING_MHZ * 1000}


def test_pwm_read_back(boot, driver):
    """On a Rock Pi S's regulator, the stock 1,125,000 uV of this OPP reads as 1,124,540."""
    with boot("pwm", SPEEDS[3], rails=[ROCK_PI_S], changes=ROCK_PI_S_FLOOR) as guest:
        assert (STOCK[3], rail_uv(guest)) == (1125000, 1124540)
        if driver == "today":
            assert write(guest, "plan", lowered(50000)) is None
            for khz, uv in zip(SPEEDS, below_stock(50000)):
                guest.set_frequency(khz)
                assert clock_khz(guest) == khz and uv <= rail_uv(guest) < uv + 5130
            assert (read(guest, "state"), read(guest, "rail_delays")) == ("plan", "0")
            assert write(guest, "plan", "stock") is None
            assert not guest.get("violations")
        else:
            assert "cannot hold the rail at stock" in guest.console()
            assert guest.attempt(f"test -e {DEVICE}/plan").status


def test_oversized_step(boot, driver):
    """A plan lands at the top OPP, the clock goes from end to end, and the plan is withdrawn."""
    def largest_during(action, *arguments):
        guest.set("largest-step-v", 0)
        assert action(*arguments) is None
        return largest_step_uv(guest)

    with boot("supply", SPEEDS[-1]) as guest:
        steps_uv = [largest_during(write, guest, "plan", lowered(75000))]
        assert rail_uv(guest) == STOCK[-1] - 75000
        steps_uv += [largest_during(guest.set_frequency, SPEEDS[0]),
                     largest_during(guest.set_frequency, SPEEDS[-1]),
                     largest_during(write, guest, "plan", "stock")]
        print(steps_uv)
        if driver == "today":
            assert 0 < min(steps_uv) and max(steps_uv) <= STEP_LIMIT_UV
            assert not guest.get("violations")
        else:
            assert min(steps_uv[:3]) > STEP_LIMIT_UV
