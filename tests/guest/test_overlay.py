# SPDX-License-Identifier: GPL-2.0-only
"""Export an overlay in the guest and boot with it. Then read the sensors of a real kernel."""
import pytest

from board import compile_tree, output_of
from guest import Guest
from machine import Machine
from support.guest_rig import STOCK, configure, rails_uv, refusal


def test_the_guest_boots_with_its_own_overlay_and_lasts_ten_years(board, tmp_path):
    base = compile_tree(board.tree_source(), tmp_path / "base.dtb")
    with Guest(Machine(board, tmp_path, tree=base)) as guest:
        assert "module is not loaded" in guest.run("vfcal doctor --format csv")
        configure(guest, mode="monitor")
        guest.start_daemon()
        assert "can,vfcal export" in guest.run("vfcal doctor --format csv")
        table = guest.vfcal("export overlay -o /tmp/chip.dtbo")
        (tmp_path / "chip.dtbo").write_bytes(bytes.fromhex(guest.run("xxd -p /tmp/chip.dtbo")))
    wanted = [round(float(row["voltage_v"]) * 1e6) for row in table]
    # Ten years' guard can leave no room at the slow OPPs, whose need rises most in the cold.
    saved_uv = [stock - ours for ours, stock in zip(wanted, STOCK, strict=True)]
    assert min(saved_uv) >= 0 and min(saved_uv[2:]) >= 25000

    output_of("fdtoverlay", "-i", base, "-o", tmp_path / "chip.dtb", tmp_path / "chip.dtbo")
    with Guest(Machine(board, tmp_path, tree=tmp_path / "chip.dtb")) as guest:
        guest.set("age-years", 10)
        for temperature_c in -40, 125:
            guest.reach_temperature(temperature_c, 1e6)
            assert rails_uv(guest) == wanted
        assert not guest.get("violations")
        guest.run("modprobe vfcal")
        seen = guest.run("vfcal doctor --format csv")
        assert f"only for chip {table[0]['chip']}" in seen and "another chip" not in seen
        assert "boot without it" in refusal(guest, "vfcal export overlay -o /tmp/again.dtbo")

        # A ring that is only read finds the CPU's regulator, its OPPs and the thermometer.
        guest.run("""mount -t debugfs none /sys/kernel/debug; echo 5000000 >/tmp/r
            printf '[board]\nring_file=/tmp/r\ntemperature_sensor=hwmon:vfcal/temp1\n' >/tmp/c""")
        rings = guest.vfcal("table --config /tmp/c --device generic")
        assert [float(row["voltage_v"]) * 1e6 for row in rings] == pytest.approx(wanted, abs=51)
        assert rings[-1]["ring_mhz"] == "5.0000"
        assert abs(float(rings[-1]["temperature_c"]) - 125) < 4
