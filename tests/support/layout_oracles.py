# SPDX-License-Identifier: GPL-2.0-only
"""Laid-out netlists in a form that the other oracles take, and OpenSTA's checks of them."""
import re
import shutil

from support.signoff_oracle import PHYSICAL, PLAIN_SDC, opensta, text_of

SUPPLY = r"\.(VGND|VNB|VPB|VPWR|VDD|VSS)\((\w+)\)"


def instances(verilog):
    """Each instance's cell and its power connections, by name."""
    text = re.sub(r"\(\*.*?\*\)|//.*", "", text_of(verilog))
    return {name.lstrip("\\"): (cell, dict(re.findall(SUPPLY, pins))) for cell, name, pins in
            re.findall(r"(?<=;)\s*(\w+)\s+(\S+)\s+\(\s*(\.[^;]*|\));", text)}


def without_power(verilog, path):
    text = re.sub(rf",\s*{SUPPLY}|{SUPPLY},\s*", "", PHYSICAL.sub("", text_of(verilog)))
    path.write_text(text)
    return path


def plain_library(library, cells, path):
    """Only @cells, and in the spelling that scan_oracle.read_cells() knows."""
    text = re.sub(r'\b(cell|pin)\s*\(\s*"?(\w+)"?\s*\)', r"\1 (\2)", text_of(library))
    text = re.sub(r"(\w) *: *", r"\1 : ", text).replace("IQ_N", "IQN")
    head, *groups = re.split(r"(?=\bcell \()", text[:text.rindex("}")])
    path.write_text(head + "".join(g for g in groups if g[6:g.index(")")] in cells) + "}\n")
    return path


def for_simulation(original, library, folder):
    """@original, @library and what insert wrote in @folder, as ring_oracles takes them."""
    copy = shutil.copytree(folder, folder / "bare")
    netlists = [without_power(original, copy / "original.v"),
                without_power(folder / "with-rings.v", copy / "with-rings.v")]
    cells = {cell for netlist in netlists for cell, _ in instances(netlist).values()}
    return netlists[0], plain_library(library, cells, copy / "cells.lib"), copy


def hold_slacks_ps(verilog, library, folder, more="", source="[all_registers -clock_pins]"):
    """By endpoint, for the paths from @source."""
    report = opensta(verilog, [library], folder, f"set period 100\n{PLAIN_SDC}{more}\n"
                     f"report_checks -path_delay min -from {source} -group_count 9999 "
                     "-format end -digits 5\n")
    assert "Error" not in report, report
    return {end: 1e3 * float(slack) for end, slack in
            re.findall(r"^(\S+) \(.*\s(\S+) \((?:MET|VIOLATED)\)", report, re.M)}


def limits_broken(verilog, library, folder):
    """The pins at which OpenSTA finds more slew than the library allows."""
    report = opensta(verilog, [library], folder, f"set period 100\n{PLAIN_SDC}"
                     "report_check_types -max_transition -all_violators\n")
    assert "Error" not in report, report
    return re.findall(r"^(\S+) .*VIOLATED", report, re.M)
