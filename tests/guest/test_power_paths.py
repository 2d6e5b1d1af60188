# SPDX-License-Identifier: GPL-2.0-only
"""Test the emulated power paths under mainline's drivers alone, with no vfcal."""
import pytest

from board import TOP
from guest import POLICY, Guest, wait_for
from machine import Machine
from power import PATHS
from support.guest_rig import CHIPS, SPEEDS, STOCK, rail_uv, rails_uv
from support.power_paths import (BOARDS, DEVICES, boot_path, clock_changes, clock_khz,
                                 largest_step_uv, traffic)

# What each gives for the stock table: 950, 1000, 1075, 1125 and 1225 mV.
GIVES_UV = {"supply": STOCK, "tcs4525": STOCK,
            "axp806": [950000, 1000000, 1080000, 1140000, 1240000],
            "pwm": [950120, 1001420, 1073240, 1124540, 1227140]}
ZONE = "/sys/class/thermal/thermal_zone0"


@pytest.fixture(scope="module", params=BOARDS, ids="-".join)
def booted(request, board, tmp_path_factory):
    with boot_path(board, tmp_path_factory.mktemp("guest"), *request.param) as guest:
        yield guest


@pytest.fixture
def guest(watched):
    watched.set_frequency(SPEEDS[0])
    return watched


def reported_uv(guest):
    return int(guest.run("cat $(dirname $(grep -lx vdd0 /sys/class/regulator/*/name))/microvolts"))


def test_the_rail_follows_the_table_and_the_clock_parks_on_the_way(guest):
    before = clock_changes(guest)
    assert rails_uv(guest) == GIVES_UV[guest.machine.power]
    assert clock_changes(guest) - before == len(SPEEDS) - 1
    assert reported_uv(guest) == rail_uv(guest)
    path, rail = PATHS[guest.machine.power], guest.machine.domain_rails()[0]
    assert set(GIVES_UV[guest.machine.power]) <= set(path.voltages_uv(rail))


def test_the_largest_step_is_recorded(guest):
    guest.set("largest-step-v", 0)
    guest.set_frequency(SPEEDS[-1])
    gives_uv = GIVES_UV[guest.machine.power]
    assert largest_step_uv(guest) == gives_uv[-1] - gives_uv[0]


def test_other_loads(guest):
    before_uv = rail_uv(guest)
    guest.run(f"{traffic(guest)}; ! test -e /tmp/traffic.failed")
    assert rail_uv(guest) == before_uv
    guest.run(f"echo 1000000 1300000 >{DEVICES}/neighbour0/request_uv")
    assert rail_uv(guest) == GIVES_UV[guest.machine.power][1]
    guest.run(f"echo 830000 1340000 >{DEVICES}/neighbour0/request_uv")


@pytest.mark.parametrize("fault, fails, lies", [
    ("regulator-ignores", [], ["pwm", "axp806"]),
    ("regulator-refuses", ["supply", "axp806", "tcs4525"], ["pwm"]),
])
def test_what_the_kernel_sees_of_a_stuck_rail(guest, fault, fails, lies):
    before_uv = rail_uv(guest)
    guest.set("fault", fault)
    failed = guest.attempt(f"echo 1100000 1300000 >{DEVICES}/neighbour0/request_uv").status
    seen = bool(failed), reported_uv(guest) != before_uv, rail_uv(guest)
    guest.set("fault", "none")
    guest.run(f"echo 830000 1340000 >{DEVICES}/neighbour0/request_uv")
    assert seen == (guest.machine.power in fails, guest.machine.power in lies, before_uv)


def test_the_thermal_zone_follows_the_die_and_throttles(guest):
    guest.reach_temperature(-12.5, 1e6)
    wait_for("the cold", lambda: guest.run(f"cat {ZONE}/temp") == "-12500")
    guest.reach_temperature(122, 1e6)
    wait_for("the cooling", lambda: int(guest.run(f"cat {POLICY}/scaling_max_freq")) < SPEEDS[-1])
    guest.reach_temperature(40, 1e6)
    wait_for("its end", lambda: int(guest.run(f"cat {POLICY}/scaling_max_freq")) == SPEEDS[-1])


@pytest.mark.parametrize("power", ["axp806", *(pytest.param(power, marks=pytest.mark.soak)
                                               for power in PATHS if power != "axp806")])
def test_two_domains_have_a_rail_and_a_clock_each(board, tmp_path, power):
    fast = """/delete-node/ &{/opp-table-1/opp-816000000}; &opps1 { opp-2400000000 {
        opp-hz = /bits/ 64 <2400000000>; opp-microvolt = <1300000>; }; };"""
    with Guest(Machine(board, tmp_path, power=power, second_chip=CHIPS / "slow.csv", changes=fast,
                       source=(TOP / "dts/vfcal-virt-dual.dts").read_text(),
                       monitor="none")) as guest:
        guest.set_frequency(SPEEDS[1])
        guest.run("echo performance >/sys/devices/system/cpu/cpufreq/policy1/scaling_governor")
        assert (clock_khz(guest), rail_uv(guest)) == (600000, 1000000)
        assert (clock_khz(guest, "/machine/die1"), rail_uv(guest, "/machine/die1")) == (
            2400000, 1300000)
        assert guest.get("violations", "/machine/die1") and not guest.get("violations")
