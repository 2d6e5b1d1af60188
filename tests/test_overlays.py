# SPDX-License-Identifier: GPL-2.0-only
"""Apply the PVTM overlays to every tree that Debian ships for their SoCs."""
import re
import subprocess

import pytest

from support import TOP
from support.fleet_servers import fetched

OVERLAYS = TOP / "dts/overlays"
# For each node: how many CPUs, the first of them, and the names of its clocks and resets.
NODES = {
    "rk3399": {"/syscon@ff770000/pvtm-little": (4, 0, "SCLK_PVTM_CORE_L", "SRST_PVTM_CORE_L"),
               "/syscon@ff770000/pvtm-big": (2, 0x100, "SCLK_PVTM_CORE_B", "SRST_PVTM_CORE_B")},
    "rk3568": {"/pvtm@fde00000": (4, 0, "CLK_CORE_PVTM PCLK_CORE_PVTM",
                                  "SRST_CORE_PVTM SRST_P_CORE_PVTM")},
    "rk3588": {"/pvtm@fda40000": (2, 0x400, "CLK_BIGCORE0_PVTM PCLK_BIGCORE0_PVTM", ""),
               "/pvtm@fda50000": (2, 0x600, "CLK_BIGCORE1_PVTM PCLK_BIGCORE1_PVTM", ""),
               "/pvtm@fda60000": (4, 0, "CLK_LITCORE_PVTM PCLK_LITCORE_PVTM", "")},
}
TREES = {"rk3399": "rk3399*.dtb", "rk3568": "rk356[68]*.dtb", "rk3588": "rk3588*.dtb"}
CASES = [("6.1", "rk3399"), ("6.1", "rk3568"), *(("6.12", soc) for soc in NODES)]


def output(*command):
    return subprocess.check_output(command, text=True, stderr=subprocess.STDOUT)


def cells(tree, node, name):
    return [int(word) for word in output("fdtget", "-tu", "-d", "", tree, node, name).split()]


def compiled(name, folder):
    assert not output("dtc", "-I", "dts", "-O", "dtb", "-o", folder / name,
                      OVERLAYS / f"{name}.dtso")
    return folder / name


@pytest.mark.parametrize("kernel, soc", CASES)
def test_they_apply_and_name_the_right_parts(kernel, soc, tmp_path):
    linux, tree = fetched("kernel", kernel), tmp_path / "tree.dtb"
    header, = linux.glob(f"usr/src/*-common/include/dt-bindings/clock/*{soc}-cru.h")
    numbers = dict(re.findall(r"^#define (\w+)\s+(\d+)$", header.read_text(), re.M))
    overlays = [compiled(f"{soc}-labels", tmp_path), compiled(f"{soc}-pvtm", tmp_path)]
    trees = sorted((linux / "dtbs/rockchip").glob(TREES[soc]))
    assert len(trees) >= 5
    for original in trees:
        output("fdtoverlay", "-i", original, "-o", tree, *overlays)
        source = output("dtc", "-q", "-O", "dts", tree)
        cru, = cells(tree, output("fdtget", tree, "/__symbols__", "cru").strip(), "phandle")
        assert re.search(rf'"rockchip,{soc}-cru";[^}}]*phandle = <{cru:#04x}>', source)
        cpus = re.findall(r"\tcpu@(\w+) \{[^}]*?phandle = <(\w+)>", source)
        for node, (n_cpus, first, clocks, resets) in NODES[soc].items():
            for name, wanted in ("clocks", clocks), ("resets", resets):
                assert cells(tree, node, name) == [cell for word in wanted.split()
                                                   for cell in (cru, int(numbers[word]))]
            cluster = [int(phandle, 16) for reg, phandle in cpus if int(reg, 16) >= first]
            assert cells(tree, node, "cpus") == cluster[:n_cpus], original


@pytest.mark.parametrize("soc", NODES)
def test_they_follow_the_binding(soc, tmp_path):
    original = min((fetched("kernel", "6.12") / "dtbs/rockchip").glob(TREES[soc]))
    tree, node = tmp_path / "tree.dtb", min(NODES[soc])
    output("fdtoverlay", "-i", original, "-o", tree, compiled(f"{soc}-labels", tmp_path),
           compiled(f"{soc}-pvtm", tmp_path))

    def complaints():
        return [line for line in output("dt-validate", "-s", TOP / "dts/bindings", "-l", "vfcal,",
                                        tree).splitlines() if "pvtm" in line]

    assert not complaints()
    output("fdtput", "-d", tree, node, "clock-names")
    assert complaints()
