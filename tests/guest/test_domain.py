# SPDX-License-Identifier: GPL-2.0-only
"""
Test a domain that an owner attaches, with no monitor, a single-valued table and a PMIC with two
step sizes.
"""
import pytest

from guest import POLICY, Guest, wait_for
from machine import Machine
from support.guest_rig import DRIVER, SPEEDS, STOCK, plan, rail_uv, rails_uv
from support.power_paths import DEVICES, clock_khz, largest_step_uv

DOMAIN = f"{DRIVER}/vfcal-cpu.0"
# The AXP806 has 10 mV steps up to 1.1 V, and 20 mV steps above.
TABLE = [950000, 1000000, 1080000, 1140000, 1240000]
SINGLE_VALUED = "".join(f"&{{/opp-table-0/opp-{khz}000}} {{ opp-microvolt = <{uv}>; }};\n"
                        for khz, uv in zip(SPEEDS, TABLE))
WANTED = [950000, 951000, 1021000, 1085000, 1161000]
ROUNDED = [950000, 960000, 1030000, 1090000, 1180000]
LOW = plan((-40, 125, *WANTED))


def opp_core(guest):
    """Each OPP's range, and each consumer's request and vote, as the kernel shows them."""
    return guest.run("""cd /sys/kernel/debug; grep . opp/cpu0/opp:*/supply-0/u_volt_*
        grep cpu0-cpu regulator/regulator_summary""")


def put(guest, name, text):
    result = guest.attempt(f"printf '%s' '{text}' >/tmp/text; cat /tmp/text >{name}")
    return result.errors.strip().rsplit(": ", 1)[-1] if result.status else None


def get(guest, name):
    return guest.run(f"cat {DOMAIN}/{name}")


@pytest.fixture(scope="module", params=["6.1", pytest.param("6.12", marks=pytest.mark.soak)])
def booted(request, board, tmp_path_factory):
    with Guest(Machine(board, tmp_path_factory.mktemp("guest"), request.param, power="axp806",
                       monitor="none", changes=SINGLE_VALUED)) as guest:
        yield guest


@pytest.fixture
def guest(watched):
    watched.set_frequency(SPEEDS[1])
    watched.set_frequency(SPEEDS[0])
    watched.run("modprobe vfcal")
    yield watched
    watched.run(f"modprobe -r vfcal; echo {SPEEDS[-1]} >{POLICY}/scaling_max_freq")
    watched.reach_temperature(40, 1e6)


def attach(guest, words="0"):
    assert put(guest, f"{DRIVER}/attach", words) is None


def test_the_defaults_come_from_the_tree_and_the_regulator(guest):
    attach(guest, "1")
    assert [get(guest, name) for name in (
        "steerable", "cpus", "monitor", "thermometer", "rail_check", "floor_uv", "ceiling_uv",
        "rail_step_uv")] == ["1", "0-1", "none", "cpu0-thermal", "none", "950000", "1240000", "0"]
    assert get(guest, "rail_voltages_uv") == "800000 1100000 10000\n1120000 1300000 20000"
    assert rails_uv(guest) == TABLE
    assert guest.attempt(f"ls {DOMAIN}/path_counts || ls {DOMAIN}/fuses").status
    assert put(guest, f"{DOMAIN}/plan", plan((-40, 125, 940000, *TABLE[1:]))) == "Invalid argument"


def test_attaching_twice_or_wrongly_is_refused(guest):
    for words in "", "cpu0", "0 floor_uv=0", "0 floor=1", "0 floor_uv=9 ceiling_uv=8", "0 zone=":
        assert put(guest, f"{DRIVER}/attach", words + "\n") == "Invalid argument"
    assert put(guest, f"{DRIVER}/attach", "4000000000") == "No such device"
    assert put(guest, f"{DRIVER}/detach", "0") == "No such device"
    attach(guest, "0 floor_uv=900000 max_step_uv=30000")
    assert (get(guest, "floor_uv"), get(guest, "max_step_uv")) == ("900000", "30000")
    assert put(guest, f"{DRIVER}/attach", "1") == "File exists"
    guest.run("rmmod vfcal; modprobe vfcal attach=7,1")
    assert get(guest, "steerable") == "1"


def test_a_plan_takes_the_regulators_voltages_in_bounded_steps(guest):
    attach(guest, "0 max_step_uv=30000")
    guest.set("largest-step-v", 0)
    assert put(guest, f"{DOMAIN}/plan", LOW) is None
    assert rails_uv(guest) == ROUNDED == [int(uv) for uv in get(guest, "target_uv").split()]
    guest.set_frequency(SPEEDS[0])
    guest.set_frequency(SPEEDS[-1])
    assert put(guest, f"{DRIVER}/detach", "0") is None
    assert rail_uv(guest) == TABLE[-1] and 0 < largest_step_uv(guest) <= 30000


@pytest.mark.parametrize("opp", [0, 3])
def test_the_opp_core_is_left_as_it_was_even_on_a_pinned_clock(guest, opp):
    guest.run(f"echo {SPEEDS[opp]} >{POLICY}/scaling_max_freq")
    guest.set_frequency(SPEEDS[opp])
    before = opp_core(guest)
    attach(guest, "0 floor_uv=900000")
    assert put(guest, f"{DOMAIN}/plan", plan((-40, 125, *(uv - 40000 for uv in TABLE)))) is None
    assert rail_uv(guest) == TABLE[opp] - 40000 and opp_core(guest) != before
    guest.run("rmmod vfcal")
    assert opp_core(guest) == before and "vfcal" not in guest.run("ls /sys/class/regulator/*/")
    assert (rail_uv(guest), clock_khz(guest)) == (TABLE[opp], SPEEDS[opp])


def test_the_zone_chooses_the_band_even_after_a_jump(guest):
    attach(guest)
    guest.set_frequency(SPEEDS[-1])
    put(guest, f"{DOMAIN}/plan", plan((20, 50, *ROUNDED), (50, 80, *ROUNDED[:-1], 1200000)))
    for temperature_c, uv in (70, 1200000), (95, TABLE[-1]), (30, ROUNDED[-1]):
        guest.reach_temperature(temperature_c, 1e6)
        wait_for("the band", lambda: rail_uv(guest) == uv)
    assert get(guest, "state") == "plan"


def test_with_no_temperature_only_a_plan_for_all_temperatures_is_taken(guest):
    attach(guest, "0 zone=absent")
    assert put(guest, f"{DOMAIN}/plan", LOW) == "Input/output error"
    assert get(guest, "cause") == "thermometer-fault"
    assert put(guest, f"{DOMAIN}/plan", plan((-100, 200, *WANTED))) is None
    assert rails_uv(guest) == ROUNDED


def test_a_neighbour_keeps_its_say_and_one_that_blocks_ends_the_plan(guest):
    neighbour = f"{DEVICES}/neighbour0/request_uv"
    attach(guest)
    put(guest, f"{DOMAIN}/plan", LOW)
    put(guest, neighbour, "1050000 1300000")
    assert rails_uv(guest) == [max(uv, 1050000) for uv in ROUNDED]
    guest.set_frequency(SPEEDS[0])
    put(guest, neighbour, "800000 1050000")
    guest.attempt(f"echo {SPEEDS[-1]} >{POLICY}/scaling_setspeed")
    wait_for("the cap", lambda: get(guest, "cap_khz") == str(SPEEDS[0]))
    assert (get(guest, "cause"), clock_khz(guest)) == ("rail-fault", SPEEDS[0])
    put(guest, neighbour, "800000 1300000")
    wait_for("recovery", lambda: get(guest, "cap_khz") == "0")
    assert rails_uv(guest) == TABLE


def test_another_driver_that_edits_the_table_gets_it(guest):
    """It stays edited, so this comes last."""
    attach(guest)
    put(guest, f"{DOMAIN}/plan", LOW)
    guest.run(f"modprobe vfcal-opp-editor hz={SPEEDS[2]}000 uv=1100000 max_uv=1100000")
    wait_for("the refusal", lambda: get(guest, "refusal").startswith("opp-edited"))
    assert get(guest, "cause") == "opp-edited"
    assert rails_uv(guest) == [*TABLE[:2], 1100000, *TABLE[3:]]


def test_a_ring_catches_a_pmic_that_only_pretends_and_measured_powers_stay(board, tmp_path):
    powers = "".join(f"&{{/opp-table-0/opp-{khz}000}} {{ opp-microwatt = <{khz // 2}>; }};\n"
                     for khz in SPEEDS)
    model = "cat /sys/kernel/debug/energy_model/cpu0/ps:*/power"
    device = f"{DRIVER}/b000000.monitor"
    with Guest(Machine(board, tmp_path, "6.12", power="tcs4525", changes=powers)) as guest:
        before = guest.run(model)
        guest.set_frequency(SPEEDS[0])
        guest.run("modprobe vfcal")
        assert put(guest, f"{device}/plan", plan((-40, 125, *(uv - 50000 for uv in STOCK)))) is None
        assert guest.run(model) == before and guest.run(f"cat {device}/rail_check") == "ring"

        guest.set("fault", "regulator-ignores")
        guest.attempt(f"echo {SPEEDS[-1]} >{POLICY}/scaling_setspeed")
        wait_for("the cap", lambda: guest.run(f"cat {device}/cap_khz") == str(SPEEDS[0]))
        assert clock_khz(guest) == SPEEDS[0] and rail_uv(guest) == STOCK[0] - 50000
        guest.set("fault", "none")
        wait_for("recovery", lambda: guest.run(f"cat {device}/cap_khz") == "0")
        assert rails_uv(guest) == STOCK and not guest.get("violations")
