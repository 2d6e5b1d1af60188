# SPDX-License-Identifier: GPL-2.0-only
"""Test rtl/ by itself: its conformance, its promises to the logic, and its form for an iCE40."""
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from support import CHECKED, TOP, run
from verilog import library

HERE = Path(__file__).parent
SOURCES = sorted((TOP / "rtl").glob("*.v"))


def icarus(folder, *arguments):
    """Return the bench's lines of a name and a number, and all that it printed."""
    subprocess.run(["iverilog", "-g2005", "-o", folder / "bench", *arguments], check=True)
    printed = subprocess.check_output(["vvp", "-n", folder / "bench"], text=True, timeout=300)
    lines = [line.split() for line in printed.splitlines()]
    return {words[0]: int(words[1]) for words in lines if len(words) == 2}, printed


def spoilt(folder, right, wrong):
    text = "".join(path.read_text() for path in SOURCES)
    assert text.count(right) == 1
    (folder / "spoilt.v").write_text(text.replace(right, wrong))
    return folder / "spoilt.v"


@pytest.mark.slow
@pytest.mark.parametrize("bus", ["apb", "wishbone"])
def test_the_verilog_passes_the_conformance_suite(bus, tmp_path):
    done = run("unit/test_conformance", TOP, bus, library("whole", 2, 1),
               library("no_self_test", 2, 1), cwd=tmp_path)
    assert "PASSED" in done.stderr


@pytest.mark.soak
@pytest.mark.parametrize("module, right, wrong, test", [
    ("registers", "temperature_mc > window_high", "temperature_mc >= window_high", "the_window"),
    ("sequencer", "ring < 3 * SENSORS", "ring <= 3 * SENSORS", "random_accesses"),
    ("loader", "LAST = CHAIN_LENGTH - 1", "LAST = CHAIN_LENGTH - 2", "a_count_takes"),
    ("launcher", "{armed, launch, capture}", "{armed, armed, capture}", "the_self_test_passes"),
])
def test_the_conformance_suite_notices_a_wrong_block(module, right, wrong, test, tmp_path):
    for folder in "rtl", "mk", "tools/sim":
        shutil.copytree(TOP / folder, tmp_path / folder)
    source = tmp_path / f"rtl/vfcal_{module}.v"
    source.write_text(source.read_text().replace(right, wrong))
    built = "build/rtl/whole-2-1.so"
    subprocess.run(["make", "-f", "mk/rtl.mk", built], cwd=tmp_path, check=True)
    done = subprocess.run([CHECKED / "unit/test_conformance", TOP, "apb", tmp_path / built,
                           library("no_self_test", 2, 1)], cwd=tmp_path, capture_output=True)
    assert f"[  FAILED  ] {test}".encode() in done.stderr


def test_the_buses_ignore_what_is_not_a_whole_access(tmp_path):
    seen, _ = icarus(tmp_path, "-s", "bus_bench", HERE / "bus_bench.v", *SOURCES)
    assert seen == {"for_another_device": 0, "without_strobe": 0, "withdrawn": 0,
                    "burst_writes": 3, "burst_acks": 3, "bad_acks": 1, "bad_errors": 0,
                    "partial_writes": 0, "partial_acks": 1}


@pytest.mark.parametrize("seed", [1, 2])
def test_the_logic_is_borrowed_safely(seed, tmp_path):
    seen, printed = icarus(tmp_path, f"-Phandover_bench.SEED={seed}", "-s", "handover_bench",
                           HERE / "handover_bench.v", *SOURCES)
    assert seen["breaches"] == 0 and seen["loans"] > 50 and seen["captures"] > 20, printed


@pytest.mark.parametrize("right, wrong, promise", [
    (".clk(!system_clk)", ".clk(system_clk)", "whole pulses in service"),
    ("want && !granted", "want", "four phases"),
    ("if (granted)", "if (1)", "no test without a grant"),
    ("test_mode && (shift_clk || line_pulses)", "shift_clk || line_pulses", "system's clock"),
])
def test_an_unsafe_handover_is_noticed(right, wrong, promise, tmp_path):
    _, printed = icarus(tmp_path, "-s", "handover_bench", HERE / "handover_bench.v",
                        spoilt(tmp_path, right, wrong))
    assert promise in printed


def test_the_fpga_counts_its_rings_over_i2c(tmp_path):
    """A gate of 600 cycles is 50 us, and a ring's period is 2 ns for each of its stages."""
    seen, _ = icarus(tmp_path, "-s", "ice40_bench", HERE / "ice40_bench.v", HERE / "ice40_lut.v",
                     *SOURCES, *(TOP / "rtl/ice40").glob("*.v"))
    for ring, stages in enumerate([11, 17, 23, 29]):
        assert seen.pop(f"count{ring}") == pytest.approx(50000 / (2 * stages), abs=1.5)
    assert seen == {"id": 0x5646434d, "rings": 4, "temp": 0x80000000, "line_status": 4,
                    "refused_ours": 0, "refused_others": 6, "gate": 600}


@pytest.mark.slow
def test_the_fpga_builds_with_its_rings_whole():
    subprocess.run(["make", "-f", "mk/rtl.mk", "fpga"], cwd=TOP, check=True)
    built = TOP / "build/rtl/ice40"
    cells = json.loads((built / "routed.json").read_text())["modules"]["top"]["cells"]
    assert sum(".oscillator.stage[" in name for name in cells) == 11 + 17 + 23 + 29
    assert (built / "vfcal.bin").stat().st_size > 30000
