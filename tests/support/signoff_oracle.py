# SPDX-License-Identifier: GPL-2.0-only
"""The least clock period of a laid-out design, by a search over OpenSTA's worst slack."""
import gzip
import re
from pathlib import Path

from support.design_oracles import tool

# OpenSTA takes minutes over cells that its library lacks.
PHYSICAL = re.compile(r"^\s*(sky130_\w+__(fill|tap|decap)\w*|WELLTAP)\s[^;]*;", re.M)
PLAIN_SDC = """create_clock -name clk -period $period [get_ports -quiet {clk}]
set_input_delay 0 -clock clk [all_inputs]
set_output_delay 0 -clock clk [all_outputs]
"""
SEARCH = """set low 0.01
set high 500.0
constrain $high
if {[sta::worst_slack -max] > 1e6} { puts "least none"; exit }
while {$high / $low > 1.0001} {
    set middle [expr {sqrt($low * $high)}]
    constrain $middle
    if {[sta::worst_slack -max] < -1e-6} { set low $middle } else { set high $middle }
}
puts "least $high"
"""


def text_of(path):
    data = Path(path).read_bytes()
    return (gzip.decompress(data) if str(path).endswith(".gz") else data).decode()


def plain(path, folder):
    """OpenSTA 2.0 reads no gzipped Liberty."""
    if path.suffix != ".gz":
        return path
    copy = folder / path.stem
    if not copy.exists():
        copy.write_text(text_of(path))
    return copy


def opensta(verilog, libraries, folder, commands):
    text = PHYSICAL.sub("", text_of(verilog))
    top = re.findall(r"^\s*module\s+(\w+)", text, re.M)[-1]
    (folder / "oracle.v").write_text(text)
    (folder / "oracle.tcl").write_text(
        "".join(f"read_liberty {{{plain(library, folder)}}}\n" for library in libraries)
        + f"read_verilog {{{folder / 'oracle.v'}}}\nlink_design {top}\n{commands}")
    return tool("sta", "-no_splash", "-no_init", "-exit", folder / "oracle.tcl")


def least_period_ps(verilog, libraries, folder, sdc=PLAIN_SDC, spef=None):
    """The constraints take their period from $period, in ns. None if they time no path."""
    wires = f"read_spef {{{plain(spef, folder)}}}\n" if spef else ""
    report = opensta(verilog, libraries, folder,
                     f"proc constrain {{period}} {{\n{sdc}\n}}\n{wires}{SEARCH}")
    least = re.search(r"^least (\S+)", report, re.M)
    assert least, report[-2000:]
    return None if least[1] == "none" else 1e3 * float(least[1])
