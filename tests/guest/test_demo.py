# SPDX-License-Identifier: GPL-2.0-only
"""Test the demo as a user runs it, and the launcher's own checks."""
import re
import subprocess
import sys

import pytest

from board import Failure, compile_tree
from guest import Guest
from machine import Machine
from power import PARKING_MHZ
from real_tree import find_tree, steerable_domain
from stage import packaged_trees
from support import EXAMPLES, TOP, read_csv
from support.guest_rig import CHIPS, SPEEDS, STOCK_UV
from support.referee import Chip, column


# Named, masked, disabled, turbo and suspend OPPs, triplets, and a rate that is not in whole kHz.
ODD_TREE = """/dts-v1/; / { model = "An odd board"; compatible = "rockchip,rk3328";
    cpus { #address-cells = <1>; #size-cells = <0>;
        cpu@0 { device_type = "cpu"; reg = <0>; clocks = <&clock>; cpu-supply = <&rail>; %s }; };
    clock: clock { compatible = "fixed-clock"; #clock-cells = <0>; clock-frequency = <1>; };
    rail: rail { compatible = "acme,buck";
        regulator-min-microvolt = <700000>; regulator-max-microvolt = <1200000>; };
    table: table { compatible = "operating-points-v2"; opp-shared;
        a { opp-hz = /bits/ 64 <100000000>; opp-microvolt = <800000>; opp-suspend;
            opp-supported-hw = <7 1>; };
        b { opp-hz = /bits/ 64 <666666666>; opp-microvolt = <850000 850000 1200000>;
            opp-supported-hw = <7 1>; };
        c { opp-hz = /bits/ 64 <900000000>; opp-microvolt = <900000>; status = "disabled"; };
        d { opp-hz = /bits/ 64 <1200000000>; opp-microvolt = <1000000>;
            opp-microvolt-good = <950000>; opp-supported-hw = <6 1>; };
        e { opp-hz = /bits/ 64 <1500000000>; opp-microvolt = <1000000>; opp-supported-hw = <1 1>; };
        f { opp-hz = /bits/ 64 <2400000000>; opp-microvolt = <1150000>; turbo-mode;
            opp-supported-hw = <4 3>; }; }; };"""
ODD_TABLE = {100_000: 800_000, 666_666: 850_000, 1_200_000: 950_000, 2_400_000: 1_150_000}


def demo(folder, **variables):
    return subprocess.run([sys.executable, TOP / "qemu/demo.py", "--output", folder,
                           *(f"--{name}={value}" for name, value in variables.items())],
                          capture_output=True, text=True)


def output_of_demo(folder, **variables):
    done = demo(folder, **variables)
    assert done.returncode == 0 and "Referee: 0 violations" in done.stdout, done.stderr
    return done.stdout


def lowest_uv(folder):
    """The lowest voltage at which each frequency ran, by kHz."""
    trace = [row for row in read_csv(folder / "trace.csv")
             if float(row["frequency_mhz"]) != PARKING_MHZ]
    return {round(float(row["frequency_mhz"]) * 1e3): round(float(row["voltage_v"]) * 1e6)
            for row in sorted(trace, key=lambda row: -float(row["voltage_v"]))}


def odd_tree(folder, table="operating-points-v2 = <&table>;"):
    return compile_tree(ODD_TREE % table, folder / "odd.dtb")


def test_a_wearing_chip_starts_below_stock_and_rises(tmp_path):
    output_of_demo(tmp_path, chip=CHIPS / "wearing.csv")
    lowest = {}
    for row in read_csv(tmp_path / "trace.csv"):
        if float(row["temperature_c"]) == 40:
            key = float(row["age_years"]), int(row["frequency_mhz"]) * 1000
            lowest[key] = min(lowest.get(key, 9), float(row["voltage_v"]))
    for khz in SPEEDS:
        assert lowest[0.02, khz] < STOCK_UV[khz] / 1e6 - 0.03
        assert lowest[0.02, khz] < lowest[1, khz] <= lowest[10, khz]


@pytest.mark.soak
def test_an_odd_table_runs_on_a_made_up_chip(tmp_path):
    output = output_of_demo(tmp_path, board=odd_tree(tmp_path))
    assert "made up" in output and "opp-microvolt-good and opp-supported-hw <0x4 0x1>" in output
    lowest = lowest_uv(tmp_path)
    assert set(lowest) == set(ODD_TABLE)
    assert all(lowest[khz] <= max(800_000, uv - 40_000) for khz, uv in ODD_TABLE.items())
    assert Chip(tmp_path / "made-up-chip.csv").margins_v(read_csv(tmp_path / "trace.csv")).min() > 0


def check_tuning(output, folder, chip):
    """The chip was short in a trial and never outside one, and the plan is below stock."""
    trace = read_csv(folder / "trace.csv")
    in_trial = column(trace, "in_trial") == 1
    margins_v = Chip(chip).margins_v(trace)
    assert margins_v[in_trial].min() < 0 < margins_v[~in_trial].min()
    assert re.search(r"trials and [1-4] resets?:", output)
    voltages = output.split("Voltage in force")[1].split("\n\n")[0]
    _, stock_v, _, planned_v, *_ = voltages.splitlines()[-1].split()
    assert float(planned_v) < float(stock_v) - 0.03


@pytest.mark.soak
def test_a_board_with_a_pvtm_is_tuned_and_its_rings_follow_voltage(tmp_path):
    output = output_of_demo(tmp_path, monitor="pvtm")
    check_tuning(output, tmp_path, CHIPS / "typical.csv")
    chip = {float(row["voltage_v"]): float(row["ro_path0_mhz"])
            for row in read_csv(CHIPS / "typical.csv")
            if (row["age_years"], row["temperature_c"]) == ("10", "40")}
    worn = [line.split() for line in output.splitlines() if line.split()[:2] == ["10", "40"]]
    assert len(worn) == len(STOCK_UV)
    for _, _, _, volts, ring0, *_ in worn:
        assert float(ring0) == pytest.approx(chip[float(volts)], rel=0.005)


@pytest.mark.soak
def test_with_no_monitor_a_real_table_is_tuned(tmp_path):
    """It is that of an RK3399's big cluster."""
    output = output_of_demo(tmp_path, monitor="none")
    check_tuning(output, tmp_path, tmp_path / "made-up-chip.csv")
    assert min(lowest_uv(tmp_path).values()) == 825_000


def test_a_table_is_selected_as_the_opp_core_would(tmp_path):
    domain = steerable_domain(odd_tree(tmp_path), 0)
    assert (domain.opp_name, domain.opp_hw, domain.stock_uv()) == ("good", [4, 1], ODD_TABLE)
    old = odd_tree(tmp_path, "operating-points = <1000000 1100000 500000 900000>;")
    assert list(steerable_domain(old, 0).stock_uv().items()) == [(500_000, 900_000),
                                                                 (1_000_000, 1_100_000)]


@pytest.mark.parametrize("name", ["rockchip/rk3399-rockpro64.dtb", "rockchip/rk3399-rockpro64",
                                  "rk3399-rockpro64.dtb", "rk3399-rockpro64"])
def test_a_packaged_tree_is_found_by_name(name):
    trees = packaged_trees("6.1")
    assert find_tree(name, trees) == trees / "rockchip/rk3399-rockpro64.dtb"


@pytest.mark.parametrize("variables, words", [
    ({"chip": EXAMPLES / "n45/opp.csv"}, "opp.csv"),
    ({"board": "rk3399-rokpro64"}, "did you mean rk3399-rockpro64"),
    ({"board": EXAMPLES / "n45/opp.csv"}, "opp.csv"),
    ({"board": "sun50i-h6-tanix-tx6"}, "fixed-rail"),
    ({"board": "rk3399-rockpro64", "cpu": 6}, "CPU 6 has no OPP table"),
    ({"board": "rk3399-rockpro64", "cpu": "big"}, "CPU=big"),
    ({"board": "rk3399-rockpro64", "opp": "opp.csv"}, "choose one"),
    ({"board": "rk3399-rockpro64", "lot": "lot.csv"}, "needs a CHIP"),
    ({"cpu": 4}, "give BOARD too"),
    ({"monitor": "vhdl"}, "MONITOR=vhdl"),
])
def test_a_bad_variable_gets_one_line(variables, words, tmp_path):
    done = demo(tmp_path, **variables)
    said = [line for line in done.stderr.splitlines() if not line.startswith("Learning")]
    assert done.returncode == 1 and len(said) == 1 and words in said[0], done.stderr


def test_a_guest_that_hangs_or_crashes_fails(board, tmp_path):
    with pytest.raises(Failure, match="Kernel panic"), Guest(Machine(board, tmp_path)) as guest:
        with pytest.raises(Failure, match="hangs"):
            guest.run("sleep 2; echo c >/proc/sysrq-trigger", timeout_s=0.1)
        guest.receive(60)
