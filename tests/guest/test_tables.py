# SPDX-License-Identifier: GPL-2.0-only
"""Each form of OPP table works, or is refused by name; and a second domain."""
import pytest

from board import TOP, compile_tree
from guest import Guest
from machine import Machine
from support.guest_rig import (CHIPS, DRIVER, KERNELS, SPEEDS, STOCK, numbers, plan, rail_uv,
                               rails_uv, read, status, write)

TREE = '/include/ "vfcal-virt.dts"\n'


def opp(mhz, text):
    return f"&{{/opp-table-0/opp-{mhz}000000}} {{ {text} }};\n"


def boot(board, folder, changes, **machine):
    tree = compile_tree(TREE + changes, folder / "changed.dtb")
    return Guest(Machine(board, folder, tree=tree, **machine))


def test_named_voltages_hardware_masks_turbo_and_suspend_opps(board, tmp_path):
    changes = "".join(opp(khz // 1000, "opp-supported-hw = <3>;") for khz in SPEEDS) + f"""
        {opp(408, "opp-suspend;")}
        {opp(600, "opp-microvolt-slow = <1025000 1025000 1300000>;")}
        {opp(816, "opp-supported-hw = <1>;")}
        {opp(1200, "turbo-mode;")}
        &opps0 {{ opp-816000000-2 {{ opp-hz = /bits/ 64 <816000000>; opp-supported-hw = <2>;
            opp-microvolt = <1087500 1087500 1300000>; }}; }};"""
    stock = [950000, 1025000, 1087500, 1125000, 1225000]
    with boot(board, tmp_path, changes,
              arguments="vfcal_supply.opp_name=slow vfcal_supply.opp_hw=2") as guest:
        guest.run("echo 1 >/sys/devices/system/cpu/cpufreq/boost")
        guest.start_daemon()
        table = guest.vfcal("calibrate")
        assert numbers(guest, "stock_uv") == stock
        assert [row["note"] for row in table] == ["", "", "", "", "turbo"]
        assert all(ours < theirs - 50000 for ours, theirs in zip(rails_uv(guest), stock))
        guest.run("vfcal revert")
        assert rails_uv(guest) == stock
        assert not guest.get("violations")


V1 = "/delete-property/ operating-points-v2; operating-points = <816000 1075000 408000 950000>;"


@pytest.mark.parametrize("changes, name", [
    (opp(600, "opp-microvolt = <1000000 1000000 1300000>, <900000 900000 900000>;"),
     "several-supplies"),
    ("&opps0 { /delete-property/ opp-shared; };", "not-shared"),
    ("&monitor0 { vfcal,max-step-microvolt = <5000>; };", "wide-gap"),
    # Linux starts cpufreq-dt on such a table only for the machines that it lists.
    pytest.param(f"&cpu0 {{ {V1} }}; &cpu1 {{ {V1} }};", "cpufreq-driver", marks=pytest.mark.soak),
    pytest.param("&monitor0 { vfcal,floor-microvolt = <1000000>; };", "outside-limits",
                 marks=pytest.mark.soak),
], ids=["supplies", "unshared", "gap", "v1", "floor"])
def test_other_forms_are_refused_by_name_and_the_monitor_still_works(board, tmp_path, changes,
                                                                     name):
    with boot(board, tmp_path, changes) as guest:
        guest.run("modprobe vfcal")
        assert read(guest, "steerable") == "0" and read(guest, "refusal").startswith(name + ": ")
        assert name in guest.run("dmesg")
        for file, text in ("plan", plan((-40, 125, *STOCK))), ("park", 1):
            assert write(guest, file, text) == "Operation not supported"
        assert min(numbers(guest, "path_counts")) > 0


@pytest.mark.parametrize("kernel", KERNELS)
def test_two_domains(board, tmp_path, kernel):
    tree = compile_tree((TOP / "dts/vfcal-virt-dual.dts").read_text(), tmp_path / "dual.dtb")
    second, die = "b002000.monitor", "/machine/die1"
    with Guest(Machine(board, tmp_path, kernel, tree, second_chip=CHIPS / "slow.csv")) as guest:
        guest.start_daemon()
        table = guest.vfcal("calibrate")
        lowest = {row["device"]: float(row["target_v"]) for row in table
                  if row["frequency_mhz"] == "408"}
        assert len(table) == 7 and lowest["b000000.monitor"] < lowest[second] < STOCK[0] / 1e6
        guest.run("echo performance >/sys/devices/system/cpu/cpufreq/policy1/scaling_governor")
        assert rail_uv(guest, die) < 1075000
        guest.run(f"vfcal revert --device {second}")
        assert rail_uv(guest, die) == 1075000 and status(guest)["state"] == "plan"

        # The domain's only CPU goes, and comes back.
        guest.run(f"vfcal apply --device {second}")
        guest.run("echo 0 >/sys/devices/system/cpu/cpu1/online")
        guest.attempt("vfcal calibrate")
        assert status(guest)["state"] == "plan"
        guest.run("echo 1 >/sys/devices/system/cpu/cpu1/online")
        assert {row["state"] for row in guest.vfcal("calibrate")} == {"plan"}
        guest.run(f"echo {second} >{DRIVER}/unbind")
        assert rail_uv(guest, die) == 1075000
        assert not guest.get("violations") and not guest.get("violations", die)
