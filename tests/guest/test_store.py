# SPDX-License-Identifier: GPL-2.0-only
"""Test the daemon with a store and a wall clock that cannot be trusted."""
import pytest

from support.guest_rig import (HISTORY, STATE, STOCK, await_status, configure, log, numbers,
                               refusal, start_settled, status, stop_daemon)

# Nothing here depends on the kernel.
pytestmark = pytest.mark.parametrize("booted", ["6.12"], indirect=True)


@pytest.mark.parametrize("spoil, mend, cause", [
    ("cat /dev/zero >/var/lib/vfcal/filler", "rm /var/lib/vfcal/filler", "No space left"),
    ("mount -o remount,ro /var/lib/vfcal", "mount -o remount,rw /var/lib/vfcal", "Read-only"),
])
def test_no_plan_without_a_trial_mark(guest, spoil, mend, cause):
    guest.attempt(f"mount -t tmpfs -o size=256k none /var/lib/vfcal; {spoil}")
    configure(guest)
    guest.start_daemon()
    assert "on trial" in await_status(guest, state="stock", cause=cause)["cause"]
    assert cause in log(guest) and numbers(guest, "target_uv") == STOCK
    guest.run(mend)
    await_status(guest, state="plan")
    stop_daemon(guest)
    guest.run("umount /var/lib/vfcal")


@pytest.mark.parametrize("spoil, cause", [
    ("s/}//", "not valid JSON"),
    ('s/"chip_id":"./"chip_id":"X/', "another chip"),
])
def test_a_state_that_cannot_be_trusted_is_kept_and_means_stock(guest, spoil, cause):
    configure(guest)
    guest.start_daemon()
    await_status(guest, state="plan")
    stop_daemon(guest)
    spoilt = guest.run(f"sed -i '{spoil}' {STATE}; cat {STATE}")
    for _ in range(2):
        guest.start_daemon()
        assert cause in guest.vfcal("calibrate")[0]["cause"] and cause in log(guest)
        stop_daemon(guest)
    assert guest.run(f"cat {STATE}.kept-*") == spoilt
    guest.start_daemon()
    assert guest.vfcal("apply")[0]["state"] == "plan"


def test_a_damaged_history_is_kept_and_the_plan_goes_on(guest):
    start_settled(guest)
    guest.run(f"yes | head -c 9000 >{HISTORY}")
    assert "not a database" in refusal(guest, "vfcal history")
    now = guest.vfcal("calibrate")[0]
    assert now["state"] == "plan" and "history.db.kept-1" in now["warning"]
    assert guest.run(f"wc -c <{HISTORY}.kept-1") == "9000"
    assert guest.vfcal("history")


def test_a_profile_of_another_design_means_stock(guest):
    guest.run("sed s/ro_path3_mhz/unused/ /etc/vfcal/profile.json >/tmp/foreign.json")
    configure(guest, profile="/tmp/foreign.json")
    guest.start_daemon()
    await_status(guest, state="stock", cause="use a profile of this design")
    guest.run("cp /etc/vfcal/profile.json /tmp/foreign.json")
    await_status(guest, state="plan")


def test_the_wall_clock_steers_nothing(guest):
    guest.run("date -s @100000")
    before = start_settled(guest)[0]
    for time_s in 4000000000, 86400:
        guest.run(f"date -s @{time_s}")
        now = status(guest)
        assert (now["state"], now["calibrations"]) == ("plan", before["calibrations"])
        assert 0 <= float(before["lease_s"]) - float(now["lease_s"]) < 600
        before = guest.vfcal("calibrate")[0]
    assert [row["time"][:4] for row in guest.vfcal("history --last 3")] == ["1970", "2096", "1970"]
