# SPDX-License-Identifier: GPL-2.0-only
"""Cut the power, and boot again on a real file system that loses what was not synced."""
import dataclasses

import pytest

from guest import DEVICE, Guest, wait_for
from machine import Machine, make_disk
from support import EXAMPLES
from support.guest_rig import (DRIVER, IN_SWEEP, NAME, SPEEDS, STATE, STOCK, await_status,
                               configure, log, rails_uv, read, refusal, start_settled,
                               stop_daemon, write)


@pytest.fixture
def machine(board, tmp_path):
    return Machine(board, tmp_path, disk=make_disk(tmp_path / "disk"))


def test_power_loss_on_trial_then_off_trial_then_a_cold_boot(machine):
    with Guest(machine, temperature_c=100) as guest:
        guest.run(f"vfcald 2>/dev/null & until grep -qs plan {DEVICE}/state; do :; done")

    with Guest(dataclasses.replace(machine, kernel="6.12"), temperature_c=100) as guest:
        configure(guest, trial_s=1, interval_s=3)
        guest.start_daemon()
        await_status(guest, on_trial="0", state="plan", settled="1", trial_guard_mv="12.5")
        warm = guest.vfcal("status")
        assert "went down while a plan was on trial" in log(guest)
        assert not guest.get("alarm", "/machine")
        guest.run(IN_SWEEP)
        guest.qmp("stop")

    with Guest(machine, temperature_c=-35) as guest:
        assert rails_uv(guest) == STOCK
        cold = start_settled(guest)
        assert cold[0]["state"] == "plan"
        assert rails_uv(guest)[0] > float(warm[0]["target_v"]) * 1e6
        assert len(guest.vfcal("history")) >= 3
        assert not guest.get("violations")


def test_a_cap_outlives_fallback_reboot_rebind_and_the_state(machine):
    machine.board = dataclasses.replace(machine.board, chip=EXAMPLES / "n45/short-chip.csv")
    with Guest(machine, age_years=0.3) as guest:
        assert "needs more than stock" in start_settled(guest, trial_s=1)[0]["shortfall"]
        guest.run("vfcal revert")
        cap_khz = int(read(guest, "cap_khz"))
        assert 0 < cap_khz < SPEEDS[-1] and guest.get("alarm", "/machine")

    with Guest(machine, age_years=0.3) as guest:
        guest.set("fault", "ring-dead")
        guest.start_daemon()
        guest.set_frequency(SPEEDS[-1])
        assert guest.get("now-clock-mhz") * 1000 == cap_khz
        assert str(cap_khz) in guest.run(f"cat {STATE}")

        # Nothing asks the daemon meanwhile, and it cannot measure.
        guest.set("busy", True, "/machine")
        guest.run(f"echo {NAME} >{DRIVER}/unbind")
        guest.run(f"sleep 2; echo {NAME} >{DRIVER}/bind")
        wait_for("the cap", lambda: int(read(guest, "cap_khz")) == cap_khz, 60)

        stop_daemon(guest)
        guest.run(f"echo damaged >{STATE}; rm /var/lib/vfcal/cap-*")
        guest.set("busy", False, "/machine")
        guest.start_daemon()
        await_status(guest, cause="dead")
        assert int(read(guest, "cap_khz")) == cap_khz


def test_the_kernel_command_line_switches_it_off(board, tmp_path):
    with Guest(Machine(board, tmp_path, arguments="vfcal.off")) as guest:
        assert "vfcal.off" in start_settled(guest)[0]["cause"]
        assert "vfcal.off" in refusal(guest, "vfcal apply") and "vfcal.off" in log(guest)
        assert write(guest, "plan", "lease_s 9 band 0 99000 " + " ".join(map(str, STOCK)) + " end")
        assert rails_uv(guest) == STOCK
