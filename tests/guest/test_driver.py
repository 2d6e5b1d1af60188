# SPDX-License-Identifier: GPL-2.0-only
"""Test the driver's sysfs files, with no daemon."""
import pytest

from guest import DEVICE, POLICY, wait_for
from support import read_csv
from support.guest_rig import (CHIPS, DRIVER, NAME, NEIGHBOUR, SPEEDS, STOCK, below_stock,
                               in_background, numbers, plan, rail_uv, rails_uv, read, write)

LOW = plan((-40, 125, *below_stock(50000)))


@pytest.fixture
def guest(guest, booted):
    guest.run("modprobe vfcal")
    guest.set_frequency(SPEEDS[0])
    return guest


def truth(voltage_v):
    return next(row for row in read_csv(CHIPS / "typical.csv")
                if [float(row[name]) for name in ("age_years", "temperature_c", "voltage_v")]
                == [0, 40, voltage_v])


def ring_counts(row, prefix):
    return [float(mhz) * 4096 / 24 for name, mhz in row.items() if name.startswith(prefix)]


def test_loading_changes_nothing(guest):
    assert numbers(guest, "opp_khz") == SPEEDS
    assert numbers(guest, "stock_uv") == rails_uv(guest) == STOCK
    assert read(guest, "state") == read(guest, "plan") == "stock"


def test_instruments_read_the_chip(guest):
    guest.set("age-years", 0)
    now, fused = truth(STOCK[0] / 1e6), truth(guest.board.nominal_v)
    for name, prefix in ("path_counts", "ro_path"), ("tv_counts", "ro_tv"):
        assert numbers(guest, name) == pytest.approx(ring_counts(now, prefix), rel=0.002)
        assert numbers(guest, "fuses/" + name) == pytest.approx(ring_counts(fused, prefix), abs=1)
    assert abs(numbers(guest, "fuses/fmax_khz")[0] - 1e3 * float(fused["fmax_mhz"])) <= 1
    assert numbers(guest, "hwmon/hwmon*/temp1_input")[0] == pytest.approx(40000, abs=3000)

    edge = (2000 - float(now["delay_ps"])) / float(now["step_ps"])
    for code, passes in (round(edge) - 1, 1), (round(edge) + 1, 0):
        assert write(guest, "self_test", f"2000 {code}") is None
        assert numbers(guest, "self_test") == [2000, code, passes]
    counts = []
    for code in 126, 127, 128:
        write(guest, "line_count", code)
        counts.append(numbers(guest, "line_count")[1])
    assert counts[0] > counts[1] < counts[2], "the line dips from 127 to 128"


@pytest.mark.parametrize("opp", [0, 4])
def test_a_plan_takes_effect_on_the_running_opp(guest, opp):
    guest.set_frequency(SPEEDS[opp])
    assert write(guest, "plan", LOW) is None
    assert rail_uv(guest) == numbers(guest, "rail_uv")[0] == STOCK[opp] - 50000
    assert read(guest, "plan") == LOW
    assert write(guest, "plan", "stock") is None
    assert rail_uv(guest) == STOCK[opp]


def test_the_referee_catches_a_plan_that_is_too_low(guest):
    write(guest, "plan", plan((-40, 125, *[950000] * 5)))
    assert guest.get("violations") == guest.excused
    guest.set_frequency(SPEEDS[-1])
    assert guest.get("violations") > guest.excused
    write(guest, "plan", "stock")
    guest.excused = guest.get("violations")


def test_the_lease_ends_by_itself(guest):
    write(guest, "plan", plan((-40, 125, *below_stock(50000)), lease_s=2))
    wait_for("stock", lambda: rail_uv(guest) == STOCK[0], 20)
    assert read(guest, "cause") == "lease-expired"
    assert rails_uv(guest) == STOCK


def test_bands_and_their_caps_follow_the_temperature(guest):
    guest.set_frequency(SPEEDS[4])
    write(guest, "stock_cap_khz", SPEEDS[1])
    write(guest, "plan", plan((30, 46, *below_stock(50000)),
                              (46, 56, *below_stock(25000), "cap", SPEEDS[3])))
    for temperature_c, opp, uv in (40, 4, 50000), (51, 3, 25000), (61, 1, 0), (40, 4, 50000):
        guest.reach_temperature(temperature_c, 10)
        wait_for("the band", lambda: (guest.get("now-clock-mhz") * 1000, rail_uv(guest))
                 == (SPEEDS[opp], STOCK[opp] - uv), 10)


@pytest.mark.parametrize("leave", [f"echo {NAME} >{DRIVER}/unbind", "rmmod vfcal"])
def test_leaving_restores_stock(guest, leave):
    guest.set_frequency(SPEEDS[3])
    write(guest, "plan", LOW)
    assert rail_uv(guest) < STOCK[3]
    guest.run(leave)
    assert rail_uv(guest) == STOCK[3]
    assert rails_uv(guest) == STOCK
    guest.run(f"modprobe vfcal; [ -e {DRIVER}/{NAME} ] || echo {NAME} >{DRIVER}/bind")
    assert numbers(guest, "stock_uv") == STOCK


def test_a_pinned_clock_still_gets_a_raise(guest):
    write(guest, "plan", LOW)
    assert rail_uv(guest) < STOCK[0]
    guest.run(f"echo {SPEEDS[0]} >{POLICY}/scaling_max_freq")
    write(guest, "plan", "stock")
    found = rail_uv(guest)
    guest.run(f"echo {SPEEDS[-1]} >{POLICY}/scaling_max_freq")
    assert found == STOCK[0]


def test_only_root_measures_or_writes(guest):
    for script in ("cat path_counts", "cat tv_counts", "echo 1 >park", "echo stock >plan",
                   "echo 1000 0 >self_test", "echo 408000 >stock_cap_khz"):
        assert "Permission denied" in guest.attempt(f"su nobody -c 'cd {DEVICE}; {script}'").errors
    assert guest.run(f"su nobody -c 'cat {DEVICE}/state'") == "stock"


def test_bad_writes_leave_the_plan_whole(guest):
    write(guest, "plan", LOW)
    bad = [("plan", text) for text in (
        " ", LOW[:-4], LOW + " more", LOW.replace("900000", "700000"),
        LOW.replace("1175000", "1400000"), LOW.replace("950000", "890000"),
        LOW.replace("900000 ", ""), LOW.replace("600", "0", 1), LOW.replace("600", "9" * 30, 1),
        LOW + " " * 5000, plan((0, 10, *STOCK), (20, 30, *STOCK)),
        plan(*((c, c + 1, *STOCK) for c in range(17))))]
    bad += [("self_test", "1001 0"), ("self_test", "1000 256"), ("self_test", "9" * 99),
            ("line_count", "-1"), ("park", "maybe"), ("stock_cap_khz", "1"),
            ("stock_cap_khz", "-408000")]
    for name, text in bad:
        assert write(guest, name, text), (name, text)
    assert read(guest, "plan") == LOW


def test_concurrent_writes_never_mix(guest):
    plans = [LOW, plan((-40, 0, *STOCK), (0, 125, *below_stock(25000))), "stock"]
    for i, text in enumerate(plans):
        guest.run(f"echo '{text}' >/tmp/plan{i}")
    with (in_background(guest, "a", f"cat /tmp/plan0 >{DEVICE}/plan; cat {DEVICE}/tv_counts"),
          in_background(guest, "b", f"cat /tmp/plan1 >{DEVICE}/plan; echo 1 >{DEVICE}/park"),
          in_background(guest, "c", f"cat /tmp/plan2 >{DEVICE}/plan; echo 0 >{DEVICE}/park")):
        seen = {read(guest, "plan") for _ in range(30)}
    assert len(seen) > 1 and seen <= set(plans)


def test_a_sweep_parks_only_rises_and_is_not_for_ever(guest):
    guest.set_frequency(SPEEDS[4])
    assert write(guest, "sweep_uv", 1000000) == "Operation not permitted"
    write(guest, "park", 1)
    assert guest.get("now-clock-mhz") * 1000 == SPEEDS[0]
    assert write(guest, "sweep_uv", STOCK[0] - 6250)
    assert write(guest, "sweep_uv", STOCK[4] + 6250)
    assert write(guest, "sweep_uv", 1100000) is None
    assert rail_uv(guest) == 1100000
    assert write(guest, "sweep_uv", 1050000)
    wait_for("the end of the sweep", lambda: guest.get("now-clock-mhz") * 1000 == SPEEDS[4], 30)


def test_a_reading_is_taken_again_if_a_neighbour_moves_the_rail_and_moves_it_back(guest):
    """A pipe stands in for the file once, so that the rings are counted just during the swing."""
    guest.set("age-years", 0)
    guest.run(f"""cd {DEVICE}; mkfifo /tmp/counts; mount --bind /tmp/counts path_counts
        (umount -l path_counts; echo {STOCK[3]} >{NEIGHBOUR}; cat path_counts >/tmp/fast
         echo 800000 >{NEIGHBOUR}; cat /tmp/fast) >/tmp/counts &""")
    first = guest.vfcal("measure")[0]
    fast = [int(count) for count in guest.run("cat /tmp/fast").split()]
    true = ring_counts(truth(STOCK[0] / 1e6), "ro_path")
    assert fast[0] > 1.1 * true[0]
    assert float(first["voltage_v"]) == STOCK[0] / 1e6
    assert ring_counts(first, "ro_path") == pytest.approx(true, rel=0.002)


def test_only_a_request_that_moves_the_rail_counts_as_a_change(guest):
    def changes_after(uv):
        guest.run(f"echo {uv} >{NEIGHBOUR}")
        return numbers(guest, "rail_changes")[0]

    first = changes_after(STOCK[1])
    assert [changes_after(uv) - first for uv in (STOCK[2], 850000, 800000)] == [1, 2, 2]


@pytest.mark.parametrize("fault", ["regulator-ignores", "regulator-refuses"])
def test_the_clock_does_not_rise_on_a_short_rail(guest, fault):
    guest.set("fault", fault)
    guest.attempt(f"echo {SPEEDS[4]} >{POLICY}/scaling_setspeed")
    assert guest.get("now-clock-mhz") * 1000 == SPEEDS[0]
    guest.set("fault", "none")
    wait_for("recovery", lambda: read(guest, "cap_khz") == "0", 20)
    assert rails_uv(guest) == STOCK


def test_the_energy_model_follows_the_plan(guest):
    if guest.machine.kernel == "6.1":
        pytest.skip("Linux 6.1 cannot update an energy model")
    power = f"cat /sys/kernel/debug/energy_model/cpu0/ps:{SPEEDS[4]}/power"
    before = int(guest.run(power))
    write(guest, "plan", LOW)
    assert int(guest.run(power)) / before == pytest.approx((1175 / 1225) ** 2, rel=0.005)
