# SPDX-License-Identifier: GPL-2.0-only
"""OpenSTA, Icarus Verilog and Yosys, as independent checks on vfcal-design."""
import re
import subprocess
from pathlib import Path

# OpenSTA 2.0 loses paths when it holds more than eight.
CORNERS_A_RUN = 7


def tool(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600,
                          **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def module_name(verilog):
    return re.search(r"^module\s+(\w+)", Path(verilog).read_text(), re.M)[1]


def opensta_script(verilog, libraries, constants=()):
    """One run with a corner for each library. A port called CK or clk is the clock."""
    corners = [f"c{i}" for i in range(len(libraries))]
    clock = re.search(r"input (CK|clk);", Path(verilog).read_text())
    return "\n".join([
        f"define_corners {' '.join(corners)}",
        *(f"read_liberty -corner {c} {{{lib}}}" for c, lib in zip(corners, libraries)),
        f"read_verilog {{{verilog}}}",
        f"link_design {module_name(verilog)}",
        "set_cmd_units -time ns",
        f"create_clock -name clock -period 100 {f'[get_ports {clock[1]}]' if clock else ''}",
        "set_input_delay 0 -clock clock [all_inputs]",
        "set_output_delay 0 -clock clock [all_outputs]",
        *(f"set_case_analysis 0 [get_ports {port}]" for port in constants),
        *(f"report_checks -corner {c} -path_group clock -format end -digits 5" for c in corners),
        ""])


def opensta_ps(verilog, libraries, folder, constants=()):
    """The shortest clock period at each corner."""
    script = Path(folder) / "timing.tcl"
    report = ""
    for first in range(0, len(libraries), CORNERS_A_RUN):
        batch = libraries[first:first + CORNERS_A_RUN]
        script.write_text(opensta_script(verilog, batch, constants))
        report += tool("sta", "-no_splash", "-exit", script)
    slacks = re.findall(r"(\S+) \((?:MET|VIOLATED)\)", report)
    assert len(slacks) == len(libraries), report[-2000:]
    return [1e3 * (100 - float(slack)) for slack in slacks]


def opensta_power_mw(verilog, library, folder):
    script = Path(folder) / "power.tcl"
    script.write_text(opensta_script(verilog, [library]) + "report_power -digits 6\n")
    total = re.search(r"^Total(.*)", tool("sta", "-no_splash", "-exit", script), re.M)[1]
    return dict(zip(["internal", "switching", "leakage"],
                    (1e3 * float(watts) for watts in total.split()[:3])))
