# SPDX-License-Identifier: GPL-2.0-only
"""Test vfcald and vfcal on the real driver and GPIO lines."""
import pytest

from guest import DEVICE, wait_for
from support import RELEASE, read_csv, rows
from support.guest_rig import (CHIPS, DAEMON, DRIVER, IN_SWEEP, SPEEDS, STEP_UV, STOCK,
                               await_status, configure, in_background, log, numbers, rail_uv,
                               rails_uv, read, refusal, start_settled, status, stop_daemon,
                               switching)


def targets_uv(table):
    return [round(float(row["target_v"]) * 1e6) for row in table]


def test_the_default_only_monitors(guest):
    first = len(read_csv(guest.machine.folder / "trace.csv"))
    guest.run("rm -f /etc/vfcal.conf")
    assert guest.attempt(f"test -e {DRIVER}").status
    guest.start_daemon()
    assert "monitor" in guest.vfcal("calibrate")[0]["cause"]
    assert [float(row["voltage_v"]) * 1e6 for row in guest.vfcal("measure")] == STOCK
    assert rails_uv(guest) == STOCK
    trace = read_csv(guest.machine.folder / "trace.csv")[first:]
    assert min(float(row["voltage_v"]) for row in trace) == STOCK[0] / 1e6
    assert "needs a profile" in refusal(guest, "vfcal apply")


def test_apply_agrees_with_the_simulator_and_restarts_do_not_drift(guest):
    simulated = targets_uv(rows("vfcal", "apply", f"--device=sim:{CHIPS}/typical.csv", "--years=0",
                                "--profile", guest.board.profile, build=RELEASE))
    assert all(ours < stock - 75000 for ours, stock in zip(simulated, STOCK))
    for signal in "KILL", "TERM":
        found = targets_uv(start_settled(guest))
        assert rails_uv(guest) == found == pytest.approx(simulated, abs=STEP_UV)
        assert len(guest.run("vfcal status").splitlines()) <= 24
        stop_daemon(guest, signal)
    assert rails_uv(guest) == STOCK


def test_revert_holds_with_or_without_the_daemon(guest):
    start_settled(guest)
    stop_daemon(guest, "KILL")
    assert "not running" in status(guest)["warning"]
    guest.run("vfcal revert")
    assert rails_uv(guest) == STOCK
    guest.start_daemon()
    assert "reverted" in guest.vfcal("calibrate")[0]["cause"]
    assert guest.vfcal("apply")[0]["state"] == "plan"
    assert [row["message"] for row in guest.vfcal("history --events")
            if row["kind"] == "request"] == ["revert", "apply"]


def test_gpio_lines(guest):
    start_settled(guest, interval_s=2)
    guest.set("busy", True, "/machine")
    assert "busy" in refusal(guest, "vfcal calibrate")
    before = status(guest)["calibrations"]
    wait_for("an overdue calibration", lambda: float(status(guest)["since_s"]) > 4)
    assert status(guest)["calibrations"] == before
    guest.set("busy", False, "/machine")
    wait_for("the deferred calibration", lambda: status(guest)["calibrations"] != before)

    guest.set_frequency(SPEEDS[4])
    guest.set("safe-mode", True, "/machine")
    wait_for("stock", lambda: read(guest, "state") == "stock")
    assert "safe-mode" in status(guest)["cause"] and rail_uv(guest) == STOCK[4]
    guest.set("safe-mode", False, "/machine")
    await_status(guest, state="plan")

    assert not guest.get("alarm", "/machine")
    guest.set("fault", "ring-dead")
    wait_for("the alarm", lambda: guest.get("alarm", "/machine"))
    guest.set("fault", "none")
    wait_for("the alarm's end", lambda: not guest.get("alarm", "/machine"))


def test_an_unconfirmed_plan_ends_even_if_the_daemon_is_frozen(guest):
    configure(guest, mode="monitor")
    guest.start_daemon()
    guest.run(f"""vfcal apply --confirm-within 5 >/dev/null 2>&1 &
        until grep -q plan {DEVICE}/state; do :; done; kill -STOP {DAEMON}; kill $!""")
    wait_for("stock", lambda: read(guest, "state") == "stock", 30)
    guest.run(f"kill -CONT {DAEMON}")
    await_status(guest, cause="reverted")


def test_a_daemon_that_dies_or_freezes_in_a_sweep(guest):
    start_settled(guest, interval_s=1)
    with switching(guest):
        for signal, delay_us in ("STOP", 0), ("KILL", 5000):
            guest.run(f"{IN_SWEEP}; usleep {delay_us}; kill -{signal} {DAEMON}")
            wait_for("the sweep's end", lambda: read(guest, "park") == "0", 30)
            if signal == "STOP":
                guest.run(f"kill -CONT {DAEMON}")
                assert guest.vfcal("calibrate")[0]["state"] == "plan"
        guest.start_daemon()
        await_status(guest, state="plan")


def test_a_second_daemon_is_refused_and_a_second_sweeper_waits(guest):
    start_settled(guest)
    assert "another vfcald" in refusal(guest, "vfcald")
    guest.run("printf '[paths]\\nrun_dir=/tmp/none\\nstate_dir=/tmp/none' >/tmp/alone.conf")
    with in_background(guest, "measuring",
                       "vfcal measure --config /tmp/alone.conf; echo $? >>/tmp/statuses"):
        assert guest.vfcal("calibrate")[0]["state"] == "plan"
    assert set(guest.run("cat /tmp/statuses").split()) == {"0"}


def test_privileges(guest):
    configure(guest)
    guest.start_daemon()
    lines = guest.run(f"cat /proc/{DAEMON}/status").splitlines()
    fields = dict(line.split(":\t") for line in lines)
    assert [int(fields[name], 16) for name in ("CapEff", "CapPrm", "CapBnd")] == [0, 0, 0]
    assert fields["NoNewPrivs"] == "1"
    assert "State:" in guest.run("su nobody -c 'vfcal status'")
    for command in "revert", "apply", "calibrate", "measure":
        assert "sudo" in refusal(guest, f"su nobody -c 'vfcal {command}'")
    stop_daemon(guest)
    assert "root" in refusal(guest, "su nobody -c vfcald")
    assert "sudo" in refusal(guest, "su nobody -c 'vfcal measure'")


def test_what_is_missing_or_bad_gets_one_line_and_stock(guest):
    configure(guest)
    assert "module is not loaded" in refusal(guest, "vfcal status")
    hidden = "mount -t tmpfs none /lib/modules; vfcald; code=$?; umount /lib/modules; exit $code"
    assert "no vfcal module" in refusal(guest, hidden)
    configure(guest, mode="fast")
    assert "vfcal.conf:2: mode is 'fast'; give monitor or apply" in refusal(guest, "vfcald")
    configure(guest)
    assert "no GPIO line" in refusal(guest, "sed -i s/BUSY/NONE/ /etc/vfcal.conf; vfcald")

    guest.run("head -c 999 /etc/vfcal/profile.json >/tmp/profile.json")
    configure(guest, profile="/tmp/profile.json")
    guest.start_daemon()
    assert "vfcal fit" in await_status(guest, cause="not valid JSON")["cause"]
    assert len(log(guest).splitlines()) == 1
    assert numbers(guest, "target_uv") == rails_uv(guest) == STOCK
    guest.run("cp /etc/vfcal/profile.json /tmp/profile.json")
    await_status(guest, state="plan")
