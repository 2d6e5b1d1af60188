# SPDX-License-Identifier: GPL-2.0-only
"""Test the driver's trials through sysfs, and the chip that fails in them."""
import functools

import pytest

from guest import DEVICE, POLICY, Guest, wait_for
from machine import Machine
from support import read_csv
from support.guest_rig import (SPEEDS, STOCK, below_stock, numbers, plan, rail_uv, rails_uv, read,
                               write)

# The typical chip's workloads need far more than this at the highest OPP.
FAR_SHORT = f"opp {SPEEDS[-1]} 950000"
# It knows nothing of the emulator, and runs almost only in user mode.
SUMS = """awk 'BEGIN { while (1) {
    s = 0; for (i = 0; i < 5000; i++) s = (s * 31 + i) % 1000003; print s; fflush() } }'"""


def start(guest, what, ms=60000):
    return write(guest, "trial", f"ms {ms} {what} end")


def runs(guest):
    return round(guest.get("now-clock-mhz") * 1000), rail_uv(guest)


def state(guest):
    return read(guest, "trial").split()[0]


@pytest.fixture
def loaded(booted):
    booted.run("modprobe vfcal")
    yield booted
    booted.run(f"modprobe -r vfcal; echo {SPEEDS[-1]} >{POLICY}/scaling_max_freq")
    booted.check_console()
    assert booted.get("violations") == 0 and not booted.get("in-trial")


def test_a_trial_holds_the_clock_keeps_its_steps_and_ends_by_itself(loaded):
    loaded.set_frequency(SPEEDS[1])
    loaded.set("largest-step-v", 0)
    assert state(loaded) == "none" and start(loaded, FAR_SHORT) is None
    assert runs(loaded) == (SPEEDS[-1], 950000) and read(loaded, "state") == "trial"
    assert write(loaded, "trial_khz", SPEEDS[0]) is None and runs(loaded) == (SPEEDS[0], 950000)
    for name, text in ("plan", plan((0, 90, *STOCK))), ("park", 1):
        assert write(loaded, name, text) == start(loaded, FAR_SHORT) == "Device or resource busy"
    assert write(loaded, "trial", "stop") is None and runs(loaded) == (SPEEDS[1], STOCK[1])
    assert read(loaded, "trial") == "requested 0 0"

    assert start(loaded, "table " + " ".join(map(str, below_stock(150000))), ms=200) is None
    wait_for("the trial's end", lambda: not loaded.get("in-trial"))
    assert state(loaded) == "expired" and loaded.get("largest-step-v") <= 0.0501
    assert rails_uv(loaded) == STOCK


def test_a_limit_on_the_clock_wins_and_is_timed(loaded):
    assert start(loaded, FAR_SHORT) is None
    loaded.run(f"echo {SPEEDS[2]} >{POLICY}/scaling_max_freq")
    wait_for("the limit", lambda: int(read(loaded, "trial").split()[2]) > 100)
    assert runs(loaded)[0] == SPEEDS[2] and state(loaded) == "running"


def test_a_trial_is_refused_under_the_floor_and_when_off(loaded):
    floor_uv, = numbers(loaded, "floor_uv")
    assert start(loaded, f"opp {SPEEDS[0]} {floor_uv - 1}") == "Invalid argument"
    loaded.run("modprobe -r vfcal; modprobe vfcal off=1")
    assert start(loaded, FAR_SHORT) == "Operation not permitted"


@pytest.mark.parametrize("booted", ["6.12"], indirect=True)
def test_the_referee_judges_again_after_cpufreq_has_ended_a_trial(loaded):
    assert start(loaded, FAR_SHORT) is None
    loaded.run("modprobe -r cpufreq-dt")
    assert state(loaded) == "no-cpufreq" and rail_uv(loaded) == STOCK[-1]
    assert not loaded.get("in-trial")
    loaded.run("modprobe cpufreq-dt")


def sums_after(guest, disturb):
    """Its parent sleeps, so whatever becomes of the program, nothing else runs meanwhile."""
    guest.run(f""": >/tmp/sums
        ({SUMS} >/tmp/sums & echo $! >/tmp/pid; exec busybox sleep 999) >/dev/null 2>&1 &
        until [ -s /tmp/sums ]; do usleep 50000; done; usleep 200000""")
    disturb()
    return set(guest.run("""usleep 300000; pid=$(cat /tmp/pid)
        ! grep -q zombie /proc/$pid/status || echo crashed
        kill -KILL $pid; cat /tmp/sums""").split())


def test_a_short_rail_corrupts_a_program_and_then_hangs_until_the_watchdog(board, tmp_path):
    def strike():
        before = guest.get("wrong-results")
        guest.set("rail-error-v", -0.2)
        wait_for("an error", lambda: guest.get("wrong-results") > before)
        guest.set("rail-error-v", 0)

    right = {str(functools.reduce(lambda s, i: (s * 31 + i) % 1000003, range(5000)))}
    with Guest(Machine(board, tmp_path, power="tcs4525", fails=True), hang_share=0) as guest:
        guest.run("modprobe vfcal")
        assert start(guest, f"opp {SPEEDS[-1]} {STOCK[-1] - 50000}", ms=600000) is None
        assert sums_after(guest, lambda: None) == right and guest.get("wrong-results") == 0
        wait_for("a wrong result", lambda: sums_after(guest, strike) != right)

        guest.set("hang-share", 1)
        assert guest.follow(f"""echo stop >{DEVICE}/trial; modprobe -r sbsa_gwdt
            modprobe sbsa_gwdt timeout=2; exec 3>/dev/watchdog
            while echo >&3; do usleep 200000; done &
            echo ms 1000 {FAR_SHORT} end >{DEVICE}/trial; sleep 60""", print) is None
        assert guest.get("hangs") == 1
        low_uv = rail_uv(guest)
        guest.restart()
        trace = read_csv(guest.machine.trace())
        boot = trace[max(i for i, row in enumerate(trace) if row["in_trial"] == "1") + 1]
        assert round(float(boot["voltage_v"]) * 1e6) == low_uv < STOCK[-1] - 50000
        assert rails_uv(guest) == STOCK and guest.get("violations") == 0
