# SPDX-License-Identifier: GPL-2.0-only
"""The example of docs/rings.md, from a netlist to a calibrated guest."""
import re
import subprocess
import sys

import pytest

from support import TOP, read_csv


@pytest.mark.soak
def test_from_the_netlist_to_a_calibrated_chip(tmp_path):
    page = (TOP / "docs/rings.md").read_text()
    commands = re.search(r"## From a netlist to a booted guest.*?```sh\n(.*?)```", page, re.S)[1]
    # Make would rebuild the image under the other tests' guests, so run what it runs.
    commands = re.sub(r"make demo CHIP=(\S+) LOT=(\S+)",
                      rf"{sys.executable} qemu/demo.py --chip \1 --lot \2 --output build/mac",
                      commands).replace("build/mac", str(tmp_path))
    done = subprocess.run(["sh", "-ec", commands], cwd=TOP, capture_output=True, text=True)
    assert done.returncode == 0 and "Referee: 0 violations" in done.stdout, done.stderr
    assert read_csv(tmp_path / "rings/rings.csv") == read_csv(tmp_path / "lot/rings.csv")

    stock_v = {row["frequency_mhz"]: float(row["voltage_v"])
               for row in read_csv(tmp_path / "lot/opp.csv")}
    trace = read_csv(tmp_path / "trace.csv")
    assert {row["frequency_mhz"] for row in trace} == set(stock_v)
    for mhz, voltage_v in stock_v.items():
        new_v, worn_v = (min(float(row["voltage_v"]) for row in trace
                             if (row["frequency_mhz"], float(row["age_years"]),
                                 float(row["temperature_c"])) == (mhz, age_years, 40))
                         for age_years in (0.02, 10))
        assert new_v < voltage_v - 0.03 and new_v < worn_v <= voltage_v
