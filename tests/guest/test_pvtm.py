# SPDX-License-Identifier: GPL-2.0-only
"""Test Rockchip's PVTM, through the real overlays and Debian's own clock and reset drivers."""
from dataclasses import dataclass, replace

import numpy as np
import pytest

from guest import Guest, wait_for
from machine import Machine
from pvtm import PVTM, with_pvtm
from support import read_csv, write_csv
from support.guest_rig import CHIPS, DRIVER, SPEEDS, STOCK_UV, below_stock, in_background, plan

POLICIES = "/sys/devices/system/cpu/cpufreq"
# Seven standard deviations of the emulated noise. No two rings of a chip are this close.
TOLERANCE = 0.002


@dataclass
class Cluster:
    device: str
    n_rings: int
    gate: tuple[int, int]  # the register and bit that stop its reference clock


CLUSTERS = {
    "rk3399": [Cluster("ff770000.syscon:pvtm-little", 4, (0xff760300, 7)),
               Cluster("ff770000.syscon:pvtm-big", 6, (0xff760304, 7))],
    "rk3568": [Cluster("fde00000.pvtm", 7, (0xfdd20304, 10))],
    "rk3588": [Cluster("fda60000.pvtm", 7, (0xfd818808, 0)),
               Cluster("fda40000.pvtm", 7, (0xfd810800, 12))],
}
BOARDS = [("rk3399", "6.1"), ("rk3568", "6.12"),
          *(pytest.param(pair, marks=pytest.mark.soak)
            for pair in [("rk3399", "6.12"), ("rk3568", "6.1"), ("rk3588", "6.12")])]


def with_seven_rings(name, folder):
    rows = read_csv(CHIPS / name)
    for row in rows:
        row.update({f"ro_path{4 + i}_mhz": float(row[f"ro_path{i}_mhz"]) / 3 for i in range(3)})
    return write_csv(folder / name, rows)


@pytest.fixture(scope="module", params=BOARDS, ids="-".join)
def booted(request, board, tmp_path_factory):
    """The rail is a PMIC's, whose driver answers from a cache."""
    (soc, kernel), folder = request.param, tmp_path_factory.mktemp("pvtm")
    clusters = CLUSTERS[soc]
    chips = [with_seven_rings(name, folder) for name in ("typical.csv", "fast.csv")]
    machine = Machine(replace(board, chip=chips[0]), folder, kernel, power="axp806", monitor="none")
    if len(clusters) > 1:
        machine.second_chip, machine.source = chips[1], '/include/ "vfcal-virt-dual.dts"'
    machine.tree, machine.options = with_pvtm(machine.tree_source(), folder, soc)
    with Guest(machine) as guest:
        guest.clusters, guest.chips = clusters, chips
        yield guest


@pytest.fixture
def guest(watched):
    watched.run("modprobe vfcal")
    yield watched
    watched.set("stalled", False, PVTM)
    watched.set("fault", "none")
    watched.run("modprobe -r vfcal")


def read(guest, cluster, name):
    return guest.run(f"cat {DRIVER}/{cluster.device}/{name}")


def set_speed(guest, cpu, khz):
    return guest.attempt(f"cd {POLICIES}/policy{cpu}; echo userspace >scaling_governor; "
                         f"echo {khz} >scaling_setspeed")


def pmic_v(uv):
    """The AXP806's next voltage up."""
    step_uv = 10000 if uv <= 1100000 else 20000
    return -(-uv // step_uv) * step_uv / 1e6


def settle(guest, cpu, khz):
    """A new chip at 40 C, for which the chip file has rows. Returns the counts that it gives."""
    die = f"/machine/die{cpu}"
    set_speed(guest, cpu, khz)
    wait_for(f"{khz} kHz", lambda: guest.get("now-clock-mhz", die) * 1000 == khz)
    guest.set("age-years", 0, die)
    volts = pmic_v(STOCK_UV[khz])
    wait_for(f"{volts} V", lambda: guest.get("now-regulator-v", die) == pytest.approx(volts))
    rows = np.genfromtxt(guest.chips[cpu], delimiter=",", names=True)
    rows = rows[(rows["age_years"] == 0) & (rows["temperature_c"] == 40)]
    mhz = [np.interp(volts, rows["voltage_v"], rows[f"ro_path{ring}_mhz"])
           for ring in range(guest.clusters[cpu].n_rings)]
    return pytest.approx([value * 4096 / 24 for value in mhz], rel=TOLERANCE)


def counts(guest, cluster):
    return [int(word) for word in read(guest, cluster, "path_counts").split()]


def test_each_ring_follows_its_clusters_rail(guest):
    for cpu, cluster in enumerate(guest.clusters):
        for khz in SPEEDS[2], SPEEDS[0]:
            expected = settle(guest, cpu, khz)
            assert counts(guest, cluster) == expected
    assert not guest.get("enabled", PVTM)


def test_it_shows_only_what_it_has(guest):
    for cpu, cluster in enumerate(guest.clusters):
        said = {name: read(guest, cluster, name) for name in
                ("monitor", "ref_hz", "gate_cycles", "steerable", "rail_check", "thermometer")}
        assert said == {"monitor": "pvtm", "ref_hz": "24000000", "gate_cycles": "4096",
                        "steerable": "1", "rail_check": "ring", "thermometer": f"cpu{cpu}-thermal"}
        files = guest.run(f"ls {DRIVER}/{cluster.device}/").split()
        assert not {"tv_counts", "self_test", "line_count", "fuses"} & set(files)


def test_clusters_count_at_the_same_time(guest):
    """RK3399's share a control register. With one cluster, two readers share a counter."""
    expected = settle(guest, 0, SPEEDS[0])
    with in_background(guest, "other", f"cat {DRIVER}/{guest.clusters[-1].device}/path_counts"):
        lines = guest.run(f"for i in $(seq 10); do cat {DRIVER}/{guest.clusters[0].device}/"
                          "path_counts; done").splitlines()
    assert [[int(word) for word in line.split()] for line in lines] == [expected] * 10


def fails_in_time(guest, cluster):
    return "timed out" in guest.attempt(f"cat {DRIVER}/{cluster.device}/path_counts").errors


def test_a_count_that_never_ends_times_out(guest):
    expected = settle(guest, 0, SPEEDS[0])
    guest.set("stalled", True, PVTM)
    assert all(fails_in_time(guest, cluster) for cluster in guest.clusters)
    assert not guest.get("enabled", PVTM)
    guest.set("stalled", False, PVTM)
    assert counts(guest, guest.clusters[0]) == expected


def test_the_clocks_run_only_while_it_is_bound(guest):
    def stopped():
        return [int(guest.run(f"devmem {cluster.gate[0]:#x}"), 16) >> cluster.gate[1] & 1
                for cluster in guest.clusters]

    assert not any(stopped())
    guest.run("modprobe -r vfcal")
    assert all(stopped())


def test_a_ring_confirms_each_raise_under_a_plan(guest):
    # The floor is the lowest stock voltage.
    cluster, planned = guest.clusters[0], [STOCK_UV[SPEEDS[0]], *below_stock(30000)[1:]]
    settle(guest, 0, SPEEDS[0])
    guest.run(f"echo '{plan((-100, 200, *planned))}' >/tmp/plan; "
              f"dd if=/tmp/plan of={DRIVER}/{cluster.device}/plan bs=65536 status=none")
    for i in -1, 0:
        set_speed(guest, 0, SPEEDS[i])
        wait_for("the plan's voltage", lambda: guest.get("now-regulator-v") ==
                 pytest.approx(pmic_v(planned[i])), 30)
    assert read(guest, cluster, "cause") == "none"

    guest.set("fault", "regulator-ignores")
    set_speed(guest, 0, SPEEDS[-1])
    wait_for("the fault", lambda: read(guest, cluster, "cause") == "rail-fault", 30)
    assert guest.get("now-regulator-v") == pytest.approx(pmic_v(planned[0]))
    assert guest.get("now-clock-mhz") * 1000 == SPEEDS[0]
    guest.set("fault", "none")
    wait_for("the top OPP", lambda: guest.get("now-clock-mhz") * 1000 == SPEEDS[-1], 30)


def test_without_the_ring_that_fault_goes_unseen(guest):
    settle(guest, 0, SPEEDS[0])
    guest.run("modprobe -r vfcal")
    guest.set("fault", "regulator-ignores")
    set_speed(guest, 0, SPEEDS[-1])
    wait_for("a violation", lambda: guest.get("violations") > guest.excused)
    set_speed(guest, 0, SPEEDS[0])
    guest.excused = guest.get("violations")


def test_measure(guest):
    expected = settle(guest, 0, SPEEDS[0])
    row = guest.vfcal(f"measure --device {guest.clusters[0].device}")[0]
    assert [float(value) * 4096 / 24 for name, value in row.items()
            if name.startswith("ro_")] == expected
