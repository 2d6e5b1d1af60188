# SPDX-License-Identifier: GPL-2.0-only
"""Run the ordinary driver and daemon against the Verilog of rtl/."""
import subprocess
import sys

import pytest

from guest import Guest
from machine import Machine
from support import TOP, read_csv
from support.guest_rig import CHIPS, DRIVER, SPEEDS, STEP_UV, STOCK, rails_uv, status
from verilog import library, library_for, verilog_options

FPGA = """/delete-node/ &monitor0;
    &i2c0 { fpga@2a { compatible = "vfcal,i2c-bridge"; reg = <0x2a>;
        monitor { compatible = "vfcal,monitor-v1"; clocks = <&osc24m>; clock-names = "ref"; };
    }; };"""


def plan_uv(machine):
    with Guest(machine) as guest:
        guest.start_daemon()
        assert guest.vfcal("calibrate")[0]["state"] == "plan"
        rails = rails_uv(guest)
        assert not guest.get("violations")
        return rails, float(guest.vfcal("history --last 1")[0]["raw_ps"])


def test_the_plan_is_the_same_through_the_verilog(board, tmp_path):
    options = verilog_options(library_for(board.chip, board.profile))
    modelled, modelled_ps = plan_uv(Machine(board, tmp_path))
    real, real_ps = plan_uv(Machine(board, tmp_path, options=options))
    assert all(ours < stock - 50000 for ours, stock in zip(real, STOCK))
    assert real == pytest.approx(modelled, abs=STEP_UV)
    assert real_ps == pytest.approx(modelled_ps, rel=0.01)


@pytest.mark.soak
def test_the_demo_runs_on_the_verilog(tmp_path):
    said = subprocess.check_output([sys.executable, TOP / "qemu/demo.py", "--monitor=rtl",
                                    "--board=imx8mm-evk", "--output", tmp_path], text=True)
    assert "the Verilog of rtl/" in said and "Referee: 0 violations" in said
    assert min(float(row["voltage_v"]) for row in read_csv(tmp_path / "trace.csv")
               if float(row["frequency_mhz"]) == 1800) < 0.96


@pytest.mark.parametrize("kernel", ["6.1", pytest.param("6.12", marks=pytest.mark.soak)])
def test_rings_and_a_counter_are_monitored_over_i2c(board, kernel, tmp_path):
    options = [*verilog_options(library("rings", 4, 0), wishbone=True),
               "-device", "vfcal-i2c-bridge,address=0x2a,base=0x0b000000"]
    chip, = (row for row in read_csv(CHIPS / "typical.csv")
             if (row["age_years"], row["temperature_c"]) == ("0", "40")
             and round(float(row["voltage_v"]) * 1e6) == STOCK[-1])
    with Guest(Machine(board, tmp_path, kernel, power="supply", changes=FPGA, options=options,
                       files={"/etc/vfcal.conf": b""})) as guest:
        guest.set("age-years", 0)
        guest.set_frequency(SPEEDS[-1])
        guest.start_daemon()
        assert guest.run(f"cat {DRIVER}/*monitor/rings") == "4 0"
        assert guest.attempt(f"cat {DRIVER}/*monitor/hwmon/*/temp1_input").status
        reading, = guest.vfcal("measure")
        for ring in (f"ro_path{n}_mhz" for n in range(4)):
            assert float(reading[ring]) == pytest.approx(float(chip[ring]), rel=0.002)
        assert status(guest)["alarm"] == "0" and rails_uv(guest) == STOCK
