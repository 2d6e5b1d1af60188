# SPDX-License-Identifier: GPL-2.0-only
"""Calibrate and steer on real boards' OPP tables, from the guest kernels' own packages."""
import re
from pathlib import PurePosixPath

import pytest

from guest import DEVICE, Guest, wait_for
from power import Rail
from real_tree import fastest_bin, node_source, steerable_domain, verdict
from stage import packaged_trees, stage_domain
from support import read_csv
from support.guest_rig import numbers, read, status, stop_daemon, write
from support.referee import Chip
from tour import move_to, walk_opps
from tour_block import SETTLING_S


def table(text):
    """From MHz:mV, as the kernel's .dtsi files have them."""
    return {int(mhz) * 1000: int(mv) * 1000 for mhz, mv in re.findall(r"(\d+):(\d+)", text)}


def case(name, kernel, tree, cpu, power, text, marks=pytest.mark.soak):
    return pytest.param(kernel, tree, cpu, power, table(text), id=name, marks=marks)


CASES = [
    case("rk3399-little", "6.1", "rockchip/rk3399-rockpro64", 0, "tcs4525",
         "408:825 600:825 816:850 1008:925 1200:1000 1416:1125"),
    case("rk3399-big", "6.1", "rockchip/rk3399-rockpro64", 4, "tcs4525",
         "408:825 600:825 816:825 1008:875 1200:950 1416:1025 1608:1100 1800:1200"),
    case("rk3328", "6.1", "rockchip/rk3328-rock64", 0, "tcs4525",
         "408:950 600:950 816:1000 1008:1100 1200:1225 1296:1300"),
    case("rk3566", "6.12", "rockchip/rk3566-quartz64-a", 0, "tcs4525",
         "408:850 600:850 816:850 1104:900 1416:1025 1608:1100 1800:1150"),
    case("a64", "6.1", "allwinner/sun50i-a64-pine64-plus", 0, "axp806",
         "648:1040 816:1100 912:1120 960:1160 1008:1200 1056:1240 1104:1260 1152:1300"),
    case("h616", "6.12", "allwinner/sun50i-h616-orangepi-zero2", 0, "axp806",
         "480:900 720:900 936:900 1008:950 1104:1000 1200:1050 1320:1100 1416:1100 1512:1100",
         marks=()),
    case("sm1", "6.1", "amlogic/meson-sm1-odroid-c4", 0, "pwm",
         "1000:770 1200:780 1404:790 1500:800 1608:810 1704:850 1800:900 1908:950", marks=()),
    case("imx8mm", "6.1", "freescale/imx8mm-evk", 0, "tcs4525", "1200:850 1600:950 1800:1000"),
]


def opp_core(guest):
    return guest.run("cd /sys/kernel/debug/opp; grep -r . cpu0/ | sort")


def lowest_v(trace, khz):
    return min(float(row["voltage_v"]) for row in trace
               if (float(row["frequency_mhz"]) * 1000, float(row["temperature_c"])) == (khz, 40))


@pytest.mark.parametrize("kernel, tree, cpu, power, stock_uv", CASES)
def test_a_real_table_is_lowered_and_restored(kernel, tree, cpu, power, stock_uv, tmp_path):
    # This fails unless doctor calls the domain steerable.
    domain = steerable_domain(packaged_trees(kernel) / f"{tree}.dtb", cpu)
    machine = stage_domain(domain, tmp_path, kernel).machine
    assert machine.power == power
    with Guest(machine) as guest:
        before = opp_core(guest)
        guest.start_daemon()
        wait_for("a settled plan", lambda: status(guest)["settled"] == "1", SETTLING_S)
        walk_opps(guest)
        move_to(guest, 70)
        assert read(guest, "steerable") == "1"
        assert dict(zip(numbers(guest, "opp_khz"), numbers(guest, "stock_uv"))) == stock_uv
        assert "u_volt_target" in before and opp_core(guest) != before
        stop_daemon(guest, "KILL")
        guest.run("modprobe -r vfcal")
        assert opp_core(guest) == before
        assert guest.get("violations") == 0

    trace = read_csv(tmp_path / "trace.csv")
    assert Chip(machine.board.chip).margins_v(trace).min() > 0
    floor_v = min(stock_uv.values()) / 1e6
    for khz, uv in stock_uv.items():
        # A PWM regulator has no step at the floor itself.
        assert floor_v - 0.002 < lowest_v(trace, khz) < max(floor_v, uv / 1e6 - 0.05) + 0.004, khz


def test_doctor_and_driver_refuse_a_real_tree_for_the_same_cause(tmp_path):
    tree = packaged_trees("6.1") / "allwinner/sun50i-h6-tanix-tx6.dtb"
    said = verdict(tree, 0)
    domain = fastest_bin(tree, said["cpus"])
    machine = stage_domain(domain, tmp_path, "6.1").machine
    # Its supply is a fixed regulator, which needs no emulated device.
    machine.power = "supply"
    machine.rails = [Rail(domain.min_uv, 1_200_000, domain.min_uv, 480_000)]
    regulator = node_source(tree, PurePosixPath("/regulator-vdd-cpu-gpu"))
    machine.changes = f"""/ {{ fixed: {regulator} }};
        &fixed {{ /delete-property/ vin-supply; }};
        &cpu0 {{ cpu-supply = <&fixed>; }};
        &cpu1 {{ cpu-supply = <&fixed>; }};
        &monitor0 {{ /delete-property/ vdd-supply; }};"""
    with Guest(machine) as guest:
        guest.run(f"modprobe vfcal; until [ -e {DEVICE}/steerable ]; do usleep 20000; done")
        assert read(guest, "steerable") == said["steerable"] == "0"
        assert read(guest, "refusal").startswith(f"{said['refusal']}: {said['cause']}")
        assert said["refusal"] == "fixed-rail"
        assert write(guest, "park", "1") == "Operation not supported"
