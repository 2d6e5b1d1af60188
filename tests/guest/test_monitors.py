# SPDX-License-Identifier: GPL-2.0-only
"""Test vfcald and vfcal on the real driver's other kinds of device."""
import pytest

from guest import Guest
from machine import CONFIG, Machine
from pvtm import with_pvtm
from support.guest_rig import DRIVER, SPEEDS, STOCK, rails_uv, refusal, status, stop_daemon

MONITOR_ONLY = "&monitor0 { /delete-property/ cpus; /delete-property/ interrupts; };"
LOW_CEILING = f"&monitor0 {{ vfcal,ceiling-microvolt = <{STOCK[-2]}>; }};"


def voltages_uv(table, name="voltage_v"):
    return [round(float(row[name]) * 1e6) for row in table]


def rests_at_stock(guest, cause):
    """The configuration asks for a plan, and cannot have one."""
    now = status(guest)
    assert cause in now["cause"] and cause in refusal(guest, "vfcal apply")
    assert (now["alarm"], guest.get("alarm", "/machine")) == ("0", False)
    assert rails_uv(guest) == STOCK and not guest.get("violations")


def test_a_block_with_no_self_test_lowers_the_voltages_through_a_pwm(board, tmp_path):
    with Guest(Machine(board, tmp_path, power="pwm",
                       options=["-global", "vfcal-monitor.self-test=off"])) as guest:
        guest.start_daemon()
        table = guest.vfcal("calibrate")
        assert (table[0]["state"], table[0]["warning"], table[0]["aging_ps"]) == ("plan", "", "")
        assert table[0]["rail_check"] == "ring"
        planned = voltages_uv(table, "target_v")
        assert all(ours < stock - 50000 for ours, stock in zip(planned, STOCK))
        # The status has five decimals. A voltage that the PWM lacked would be mV away.
        assert rails_uv(guest) == pytest.approx(planned, abs=15)
        assert "delay_ps" not in guest.vfcal("export log")[0]
        assert guest.vfcal("aging")[0]["raw_ps"]
        assert not guest.get("violations")


@pytest.mark.soak
def test_a_block_with_no_fuses_takes_its_first_calibration_for_them(board, tmp_path):
    with Guest(Machine(board, tmp_path, options=["-global", "vfcal-monitor.fuses=off"],
                       files={"/etc/machine-id": b"0123456789abcdef0123456789abcdef\n"})) as guest:
        guest.start_daemon()
        readings = guest.vfcal("measure")
        assert all(row["delay_ps"] for row in readings) and "unnamed" not in readings[0]["chip"]
        assert guest.vfcal("calibrate")[0]["state"] == "plan"
        assert all(ours < stock for ours, stock in zip(rails_uv(guest), STOCK))
        assert all(float(row["safe_mhz"]) < float(row["fmax_mhz"]) for row in guest.vfcal("table"))
        assert guest.vfcal("aging")[0]["raw_ps"]
        assert not guest.get("violations")


def test_a_block_with_no_domain_and_no_interrupt_gives_its_table(board, tmp_path):
    with Guest(Machine(board, tmp_path, changes=MONITOR_ONLY)) as guest:
        guest.set_frequency(SPEEDS[2])
        guest.start_daemon()
        assert len(guest.vfcal("measure")) == 1
        assert all(float(row["safe_mhz"]) < float(row["fmax_mhz"]) for row in guest.vfcal("table"))
        assert guest.vfcal("history")[0]["corrected_ps"]
        rests_at_stock(guest, "no-domain")


def test_a_refused_table_can_still_be_exported(board, tmp_path):
    with Guest(Machine(board, tmp_path, changes=LOW_CEILING)) as guest:
        guest.set_frequency(SPEEDS[2])
        guest.start_daemon()
        overlay = guest.vfcal("export overlay --lifetime-years 1 -o /tmp/chip.dtbo")
        assert "lowered" in {row["change"] for row in overlay}
        rests_at_stock(guest, guest.run(f"cat {DRIVER}/*/refusal"))


def test_pvtm_rings_are_swept_and_steer_nothing_untuned(board, tmp_path):
    source = Machine(board, tmp_path, power="supply", monitor="none").tree_source()
    tree, options = with_pvtm(source, tmp_path)
    with Guest(Machine(board, tmp_path, power="supply", monitor="none", tree=tree,
                       options=options)) as guest:
        guest.start_daemon()
        assert "use a profile of this design" in refusal(guest, "vfcal calibrate")
        assert rails_uv(guest) == STOCK
        stop_daemon(guest)
        guest.run("sed -i /^profile/d /etc/vfcal.conf")
        guest.start_daemon()
        table = guest.vfcal("table")
        speeds = [float(row["ring_mhz"]) for row in table]
        assert voltages_uv(table) == STOCK and speeds == sorted(set(speeds))
        assert float(guest.vfcal("export log")[0]["temperature_c"]) == pytest.approx(40, abs=3)
        rests_at_stock(guest, "a ring is not Fmax")
        assert "vfcal tune" in status(guest)["cause"]


def test_a_policy_is_attached_only_on_request(board, tmp_path):
    def start(settings):
        guest.run(f"echo '{CONFIG}[board]\n{settings}' >/etc/vfcal.conf")
        guest.start_daemon()

    with Guest(Machine(board, tmp_path, power="supply", monitor="none")) as guest:
        assert "found no monitor" in refusal(guest, "vfcald")
        assert guest.attempt(f"test -e {DRIVER}").status
        assert "attach = 0" in " ".join(row["detail"] for row in guest.vfcal("doctor"))
        guest.run("echo '[board]\nattach = 0' >/etc/vfcal.conf; mkdir -p /etc/modprobe.d; "
                  "echo blacklist vfcal >/etc/modprobe.d/off.conf")
        assert "blacklisted" in refusal(guest, "vfcald")
        guest.run("rm /etc/modprobe.d/off.conf")
        start("attach = 1, 7\nfloor_mv = 800")
        now = status(guest)
        assert (now["device"], float(now["floor_v"])) == ("vfcal-cpu.0", 0.8)
        assert float(now["temperature_c"]) == pytest.approx(40, abs=3)
        assert "cannot attach CPU 7" in guest.attempt("vfcal status").errors
        stop_daemon(guest)
        start("attach = 0")
        assert voltages_uv([status(guest)], "floor_v") == STOCK[:1]
        rests_at_stock(guest, "no monitor")
